//! `--order-reset`: the user's command that puts files and databases back before a trial.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{ExitStatus, Stdio};
use std::time::{Duration, Instant};

use crate::api::temp_dir;
use crate::base::{Refusal, refuse};
use crate::os::Inheritance;
use crate::protocol::TERMINATE_GRACE;

const SLOT: &str = "{slot}";
const LONGEST_PAUSE: Duration = Duration::from_millis(5);
/// How much of the end of its output an error shows.
const MOST_LINES: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Reset<'a>(pub(super) &'a str);

impl Reset<'_> {
    /// Whether it resets only what belongs to one slot, and so may run while other trials do.
    pub(super) fn is_per_slot(self) -> bool {
        self.for_slot(0) != self.0
    }

    /// Runs the command with the variables of the trial's tests, so that it can fill their temporary
    /// folder. `pause` is called to pass the time.
    pub(super) fn run(
        self,
        slot: usize,
        inheritance: &Inheritance,
        pause: &mut dyn FnMut(Duration),
    ) -> Result<(), Refusal> {
        let command = self.for_slot(slot);
        let own =
            temp_dir::create("reset", 16).or_else(|error| refuse!("--order-reset: {error}"))?;
        let log = own.join("output");
        let status = match run_in_shell(&command, inheritance, &log, pause) {
            Ok(status) if status.success() => return Ok(()),
            Ok(status) => status,
            Err(error) => refuse!("--order-reset could not be started ({error}): {command}"),
        };
        let output = fs::read(&log).unwrap_or_default();
        let shown = last_lines(&String::from_utf8_lossy(&output));
        refuse!("--order-reset failed ({status}): {command}{shown}")
    }

    fn for_slot(self, slot: usize) -> String {
        let (mut command, mut rest) = (String::new(), self.0);
        while let Some((before, after)) = rest.split_once(SLOT) {
            command += before;
            // `${slot}` is a variable of the shell's.
            match before.ends_with('$') {
                true => command += SLOT,
                false => command += &slot.to_string(),
            }
            rest = after;
        }
        command + rest
    }
}

/// Returns the end of a reset's output, indented to follow an error.
pub(super) fn last_lines(output: &str) -> String {
    let skipped = output.lines().count().saturating_sub(MOST_LINES);
    let lines = output.lines().skip(skipped);
    lines.flat_map(|line| ["\n    ", line]).collect()
}

/// The output goes to a file, since a server that the command starts would keep a pipe open.
fn run_in_shell(
    command: &str,
    inheritance: &Inheritance,
    log: &Path,
    wait: &mut dyn FnMut(Duration),
) -> io::Result<ExitStatus> {
    let log = File::create(log)?;
    let mut shell = crate::os::shell(command);
    inheritance.pass_to(&mut shell);
    let mut child = shell
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log)
        .spawn()?;
    let (mut pause, mut terminated) = (Duration::from_micros(100), None);
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(status);
        }
        let is_overdue = match crate::os::interrupts() {
            Some(it) if it.is_repeated => true,
            Some(it) if it.first.is_urgent() => {
                terminated.get_or_insert_with(Instant::now).elapsed() > TERMINATE_GRACE
            }
            _ => false,
        };
        if is_overdue {
            child.kill()?;
        }
        wait(pause);
        pause = LONGEST_PAUSE.min(pause * 2);
    }
}

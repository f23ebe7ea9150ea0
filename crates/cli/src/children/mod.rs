//! The processes that the tool starts, none of which may outlive it.

#[cfg(unix)]
#[path = "unix.rs"]
mod system;
#[cfg(windows)]
#[path = "windows.rs"]
mod system;

use std::io;
use std::process::{Child, ChildStdin, Command, ExitStatus};
use std::time::{Duration, Instant};

use procession_os as os;
pub(crate) use system::watchdog;

/// How long a process that must hurry has before it is killed. A harness takes up to five seconds for
/// each call of the user's code.
const GRACE: Duration = Duration::from_secs(12);

/// Starts processes, and sees to it that they end if the tool is killed.
pub(crate) struct Children(system::Guard);

/// A process, with all that it starts.
pub(crate) struct ProcessGroup {
    child: Child,
    /// How many interrupts have been passed on to it.
    told: usize,
    /// Since when it has had to hurry.
    hurried: Option<Instant>,
}

impl Children {
    pub(crate) fn new() -> io::Result<Self> {
        system::Guard::new().map(Self)
    }

    /// Has this folder removed if the tool is killed.
    pub(crate) fn guard_folder(&mut self, folder: &std::path::Path) {
        self.0.add_folder(folder);
    }

    /// `is_shielded` keeps the terminal's Ctrl-C from it where the system would deliver that itself.
    pub(crate) fn start(
        &mut self,
        command: &mut Command,
        is_shielded: bool,
    ) -> io::Result<ProcessGroup> {
        let child = self.0.start(command, is_shielded)?;
        Ok(ProcessGroup {
            child,
            told: 0,
            hurried: None,
        })
    }

    /// Forgets a process that has ended. After an interrupt, whatever it has left running is killed.
    pub(crate) fn release(&mut self, mut group: ProcessGroup) {
        if os::interrupts().is_some() {
            system::kill(&mut group.child);
        }
        self.0.forget(&group.child);
    }
}

impl ProcessGroup {
    pub(crate) fn child(&mut self) -> &mut Child {
        &mut self.child
    }

    /// Returns how the process has ended, if it has.
    pub(crate) fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.child.try_wait()
    }

    pub(crate) fn take_input(&mut self) -> Option<ChildStdin> {
        self.child.stdin.take()
    }

    /// Passes on the interrupts that the tool has had, and kills the group if it does not heed them.
    pub(crate) fn pass_on_interrupts(&mut self) {
        let Some(interrupts) = os::interrupts() else {
            return;
        };
        if self.told < 1 + usize::from(interrupts.is_repeated) {
            self.told += 1;
            system::interrupt(&self.child, interrupts.first);
        }
        if interrupts.are_pressing()
            && self.hurried.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            system::kill(&mut self.child);
        }
    }
}

/// Continues a sentence that starts with the name of a process that has ended or could not start.
pub(crate) fn describe_end(status: &io::Result<ExitStatus>) -> String {
    match status {
        Ok(status) => match status.code() {
            Some(code) => format!("exited with code {code}"),
            None => format!("was killed ({status})"),
        },
        Err(error) => format!("could not start ({error})"),
    }
}

//! The one interface to a worker process: start it, write to it, read from it, wait and kill.

use std::io::{self, PipeReader, Read, Write};
use std::os::fd::{AsFd, AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use super::channel::{readable, set_inherited};
use super::family::{self, Family, MARK, has_ended};
use super::{census, signals};
use crate::{CAPTURED, Exit, Inheritance, Streams, WORKER};

/// How often the system is asked about a worker whose socket is open, as a forked child may keep it.
const ASKING_INTERVAL: Duration = Duration::from_millis(50);

/// How long a process that has closed its socket may take to end.
const LAST_MOMENT: Duration = Duration::from_millis(500);

/// A copy of this binary. Until it has been waited for, its id cannot go to another process, so
/// signalling it is safe.
pub struct Process {
    pub(super) id: u32,
    family: Family,
    /// Commands go down this socket. Nothing comes back on it but its end.
    control: UnixStream,
    /// Its messages, and its output if that is captured, until they end.
    output: Option<PipeReader>,
    has_output: bool,
    has_hung_up: bool,
    asked: Instant,
    is_waited_for: bool,
}

impl Process {
    /// Starts a worker that loads the binary. One that inherits its streams finds its channels on other
    /// descriptors, so no other thread may be starting a process at the same time.
    pub(crate) fn start(streams: Streams, inheritance: &Inheritance) -> io::Result<Self> {
        signals::keep_statuses_of_children();
        let (control, their_control) = UnixStream::pair()?;
        let (output, their_output) = io::pipe()?;
        let theirs: [OwnedFd; 2] = [their_control.into(), their_output.into()];
        let (mut command, mark) = (own_command(inheritance)?, Family::new_mark());
        command.env(MARK, &mark);
        let child = match (streams, theirs) {
            (Streams::Captured, [control, output]) => {
                command.env(WORKER, CAPTURED).stdin(control);
                command.stdout(output.try_clone()?).stderr(output).spawn()?
            }
            (Streams::Inherited, theirs) => {
                let [control, output] = theirs.each_ref().map(AsRawFd::as_raw_fd);
                set_inherited(control, true);
                set_inherited(output, true);
                command.env(WORKER, format!("{control} {output}")).spawn()?
            }
        };
        Ok(Self::new(child.id(), streams, mark, control, output))
    }

    /// Takes charge of this child, whose family has this mark.
    pub(super) fn new(
        id: u32,
        streams: Streams,
        mark: String,
        control: UnixStream,
        output: PipeReader,
    ) -> Self {
        Self {
            id,
            family: Family::of_child(id, streams == Streams::Captured, mark),
            control,
            output: Some(output),
            has_output: false,
            has_hung_up: false,
            asked: Instant::now(),
            is_waited_for: false,
        }
    }

    /// A failure to send means that it has died, which [`Self::has_ended`] will show.
    pub fn send(&mut self, bytes: &[u8]) {
        let _ = self.control.write_all(bytes);
    }

    /// Takes output that [`wait_for_news`] has seen, or that it left behind. It never blocks.
    pub fn read(&mut self, buffer: &mut [u8]) -> usize {
        let Some(output) = &mut self.output else {
            return 0;
        };
        let is_left = || self.is_waited_for && readable(&[output.as_fd()], Duration::ZERO)[0];
        if !std::mem::take(&mut self.has_output) && !is_left() {
            return 0;
        }
        let count = output.read(buffer).unwrap_or(0);
        self.output.take_if(|_| count == 0);
        count
    }

    /// Whether it has ended, or is about to. It is not waited for.
    pub fn has_ended(&mut self) -> bool {
        if self.asked.elapsed() >= ASKING_INTERVAL {
            self.asked = Instant::now();
            self.has_hung_up |= has_ended(libc::P_PID, self.id).unwrap_or(true);
        }
        self.has_hung_up
    }

    /// Whether what traces this process traces that one too.
    pub fn is_traced(&self) -> bool {
        census::tracer(Some(self.id)).is_some()
    }

    /// Kills it and all that it started.
    pub fn kill(&mut self) -> Exit {
        self.family.kill();
        // It may not have made its group yet.
        family::kill(self.id.cast_signed());
        self.wait()
    }

    /// How it ended, once [`Self::has_ended`] has said that it has.
    pub fn end(&mut self, kills_what_it_started: bool) -> Exit {
        let (start, mut pause) = (Instant::now(), Duration::from_micros(10));
        while has_ended(libc::P_PID, self.id) == Some(false) {
            if start.elapsed() > LAST_MOMENT {
                return match self.kill() {
                    Exit::Other(_) => Exit::Replaced,
                    status => status,
                };
            }
            std::thread::sleep(pause);
            pause = ASKING_INTERVAL.min(pause * 2);
        }
        if kills_what_it_started {
            self.kill()
        } else {
            self.wait()
        }
    }

    fn wait(&mut self) -> Exit {
        self.is_waited_for = true;
        match reap(self.id) {
            Ok(status) => match status.signal() {
                None => Exit::Exited(status.code()),
                Some(libc::SIGABRT) => Exit::Aborted,
                Some(libc::SIGSEGV) => Exit::Segfaulted,
                Some(_) => Exit::Other(status.to_string()),
            },
            Err(error) => Exit::Other(format!("something unknown ({error})")),
        }
    }
}

impl Drop for Process {
    /// No worker outlives the value that stands for it.
    fn drop(&mut self) {
        if !self.is_waited_for {
            self.kill();
        }
    }
}

/// Returns the command that starts this binary again, with the same arguments.
pub(super) fn own_command(inheritance: &Inheritance) -> io::Result<Command> {
    let (mut command, mut arguments) =
        (Command::new(census::own_executable()?), std::env::args_os());
    inheritance.pass_to(&mut command);
    command
        .arg0(arguments.next().unwrap_or_default())
        .args(arguments);
    Ok(command)
}

/// Waits for this child to end. From then on its id may go to another process.
pub(super) fn reap(id: u32) -> io::Result<ExitStatus> {
    let mut status = 0;
    // SAFETY: The call fills in `status`.
    while unsafe { libc::waitpid(id.cast_signed(), &mut status, 0) } < 0 {
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(ExitStatus::from_raw(status))
}

/// Waits until one of them has output or has ended, an interrupt comes, or time is up.
pub fn wait_for_news(processes: &mut [&mut Process], patience: Duration) {
    let mut sources = Vec::new();
    for process in &*processes {
        // A pipe that has ended would always be ready, so the socket stands in.
        let control = process.control.as_fd();
        sources.extend([
            process.output.as_ref().map_or(control, AsFd::as_fd),
            control,
        ]);
    }
    let ready = readable(&sources, patience);
    for (process, ready) in processes.iter_mut().zip(ready.chunks(2)) {
        process.has_output = ready[0];
        process.has_hung_up |= ready[1];
    }
}

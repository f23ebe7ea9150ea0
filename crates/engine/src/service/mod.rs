//! A child process that a fixture or a class owns.

mod lines;
mod relay;
mod roster;

use std::fmt::{self, Debug, Display};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use relay::{Missed, Relay};
pub(crate) use roster::catch_up;

use crate::base::duration;
use crate::os::Daemon;
use crate::threads;
use crate::waiting::TimeLimit;

/// How long a service has between SIGTERM and the kill.
const GRACE: Duration = Duration::from_secs(5);

/// A child process for a fixture or a class to own.
///
/// - What it prints is captured as its owner's output is.
/// - If it ends before its drop, the failures that follow say so.
/// - The drop sends SIGTERM to its process group, waits up to five seconds, and kills it with all that
///   it started. On Windows the kill comes at once.
/// - The terminal's Ctrl-C does not reach it, and it is killed if the process that owns it ends.
///
/// ```no_run
/// use procession::Service;
/// use std::process::Command;
///
/// struct Cache(Service);
///
/// #[procession::fixture(scope = run)]
/// impl Cache {
///     #[new]
///     fn start() -> std::io::Result<Self> {
///         let service = Service::start(Command::new("redis-server").args(["--port", "7777"]))?;
///         service.wait_for("Ready to accept connections", "10s")?;
///         Ok(Self(service))
///     }
/// }
/// # fn main() {}
/// ```
pub struct Service {
    relay: Arc<Relay>,
    thread: Option<JoinHandle<()>>,
    id: u32,
    /// The id of the process that has started it.
    owner: u32,
}

impl Service {
    /// Starts the program, and returns at once.
    ///
    /// This replaces the command's standard streams and its process group, or on Windows its creation
    /// flags. The program's input is empty.
    ///
    /// # Errors
    ///
    /// If the program cannot be started. The error names it.
    pub fn start(command: &mut Command) -> io::Result<Self> {
        Self::spawn(command).map_err(|cause| {
            let program = command.get_program().display();
            let folder = command.get_current_dir();
            let place = folder.map_or_else(String::new, |it| format!(" in {}", it.display()));
            let text = format!("cannot start the service `{program}`{place}: {cause}");
            error(cause.kind(), text)
        })
    }

    fn spawn(command: &mut Command) -> io::Result<Self> {
        // One pipe for both streams keeps their order.
        let (output, theirs) = io::pipe()?;
        command.stdout(theirs.try_clone()?).stderr(theirs);
        let started = Daemon::start(command.stdin(Stdio::null()));
        // The command would keep the pipe open after the program has ended.
        command.stdout(Stdio::inherit()).stderr(Stdio::inherit());
        let (daemon, program) = (started?, command.get_program());
        let name = Path::new(program).file_name().unwrap_or(program);
        let mut service = Self {
            id: daemon.id(),
            relay: Arc::new(Relay::new(name.display().to_string(), daemon, output)),
            thread: None,
            owner: std::process::id(),
        };
        roster::add(&service.relay);
        let relay = Arc::clone(&service.relay);
        service.thread = Some(threads::spawn("service", Box::new(move || relay.run()))?);
        Ok(service)
    }

    /// Returns the first line with this text that the program has printed, without its line ending. It
    /// waits for one for as long as `limit`, which is a text such as `"10s"` or a [`Duration`].
    ///
    /// Both of the program's streams count. Of what it has printed before this call, the first and the
    /// last 256 KiB are searched.
    ///
    /// # Errors
    ///
    /// At once if the program has ended without such a line, and otherwise when the time is up. The
    /// error has its status and its last lines. It is an error too if `limit` cannot be read.
    pub fn wait_for(&self, text: &str, limit: impl TimeLimit) -> io::Result<String> {
        let limit = (limit.read()).map_err(|why| error(ErrorKind::InvalidInput, why))?;
        if text.contains('\n') {
            let why = format!("no line can hold {text:?}: wait for one line at a time");
            return Err(error(ErrorKind::InvalidInput, why));
        }
        let found = self.relay.wait_for(text, limit);
        found.map_err(|Missed { status, last_lines }| {
            let (kind, what) = match status {
                Some(status) => (
                    ErrorKind::UnexpectedEof,
                    format!("has ended ({status}) without printing {text:?}"),
                ),
                None => (
                    ErrorKind::TimedOut,
                    format!("has not printed {text:?} within {}", duration::exact(limit)),
                ),
            };
            let name = &self.relay.name;
            error(kind, format!("the service `{name}` {what}; {last_lines}"))
        })
    }

    /// Returns the program's process id.
    pub fn id(&self) -> u32 {
        self.id
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // A child that the user's code has forked has only a copy of this value.
        if self.owner != std::process::id() {
            return std::mem::forget(self.thread.take());
        }
        self.relay.stop(GRACE);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
        roster::remove(&self.relay);
    }
}

impl Debug for Service {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Service"))
            .field("program", &self.relay.name)
            .field("id", &self.id)
            .finish()
    }
}

fn error(kind: ErrorKind, text: String) -> io::Error {
    io::Error::new(kind, Verbatim(text))
}

/// A failure shows the `Debug` text of an error, which for a `String` has its lines run together.
struct Verbatim(String);

impl Debug for Verbatim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl Display for Verbatim {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for Verbatim {}

//! The *template*: a process that has loaded this binary and does nothing but fork workers.
//!
//! A fork costs less than loading the binary again does. The template has one thread, and
//! has run none of the user's code but its static constructors. If those have left something
//! that forks would lack or share, there is no template, and each worker loads the binary.

mod fitness;
mod mail;
mod server;
mod sibling;

use std::ffi::OsString;
use std::io::{self, PipeReader, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::family::{Family, MARK, has_ended, kill};
use super::process::{Process, own_command, reap};
use super::signals;
use crate::{Inheritance, Streams, WORKER};
use mail::ForkRequest;

/// The value of [`WORKER`] for a template that has loaded the binary itself.
const TEMPLATE: &str = "template";

/// A template that takes longer than this to fork a worker is given up.
const PATIENCE: Duration = Duration::from_secs(5);

/// A run that has needed this many workers is likely to need more, so from then on one is kept ready.
const FEW: usize = 8;

/// Starts workers, as forks where that is possible. Any thread may use it.
pub struct Spawner(Mutex<Option<Template>>);

/// The supervisor's end of a template.
struct Template {
    id: u32,
    socket: UnixStream,
    /// What it was started with, beside what the supervisor has.
    inheritance: Inheritance,
    /// A number that the last fork made from its `HashMap` seeds.
    last_draw: Option<u64>,
    /// How many workers it has been asked for.
    asked: usize,
    /// The next worker, which is forked while the supervisor does other things.
    ahead: Option<PendingFork>,
}

/// A worker that the template has been told to fork.
struct PendingFork {
    streams: Streams,
    mark: String,
    control: UnixStream,
    output: PipeReader,
}

impl Spawner {
    /// Makes the template, as a copy of this process. Call it before this process has changed anything
    /// that a test could see, and before it has made a `HashMap` with random seeds.
    ///
    /// **This call also returns in each worker that is forked.** There, as in a worker that has loaded
    /// the binary, [`worker_channels`](crate::worker_channels) returns the worker's channels.
    pub fn at_start() -> Self {
        let template = match std::env::var_os(WORKER) {
            None if fitness::can_be_copied() => Template::fork().ok().flatten(),
            Some(role) if role == TEMPLATE => {
                // Forks get their variables from the supervisor, which would not know of such a change.
                let is_fit = fitness::can_be_copied() && !fitness::has_changed_variables();
                match io::stdin().as_fd().try_clone_to_owned() {
                    Ok(socket) if is_fit => server::serve(socket.into()),
                    _ => signals::exit_now(0),
                }
                None
            }
            _ => None,
        };
        Self(Mutex::new(template))
    }

    /// Returns one that has each worker load the binary.
    pub fn without_forks() -> Self {
        Self(Mutex::new(None))
    }

    /// Starts a worker with the changes that the setups have made, and with these further variables.
    pub fn start(
        &self,
        streams: Streams,
        of_setups: &Inheritance,
        variables: &Inheritance,
    ) -> io::Result<Process> {
        let mut template = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // The loader and the static constructors must see those changes too, as in a new process.
        if template
            .take_if(|it| it.inheritance != *of_setups)
            .is_some()
        {
            *template = Template::load(of_setups).ok();
        }
        match template.as_mut().map(|it| it.start(streams, variables)) {
            Some(Ok(process)) => return Ok(process),
            _ => *template = None,
        }
        drop(template);
        Process::start(streams, &of_setups.with_variables(variables))
    }
}

impl Template {
    /// Forks this process. It returns `None` in each worker that the new template forks.
    fn fork() -> io::Result<Option<Self>> {
        let (socket, theirs) = UnixStream::pair()?;
        // SAFETY: This process has one thread, so its copy may go on to do anything.
        match unsafe { libc::fork() } {
            -1 => Err(io::Error::last_os_error()),
            0 => {
                drop(socket);
                server::serve(theirs);
                Ok(None)
            }
            id => Ok(Some(Self::new(
                id.cast_unsigned(),
                socket,
                Inheritance::default(),
            ))),
        }
    }

    /// Starts the binary anew, as a template.
    fn load(inheritance: &Inheritance) -> io::Result<Self> {
        let (socket, theirs) = UnixStream::pair()?;
        let mut command = own_command(inheritance)?;
        command.env(WORKER, TEMPLATE).stdin(OwnedFd::from(theirs));
        command.stdout(Stdio::null()).stderr(Stdio::null());
        Ok(Self::new(
            command.spawn()?.id(),
            socket,
            inheritance.clone(),
        ))
    }

    fn new(id: u32, socket: UnixStream, inheritance: Inheritance) -> Self {
        Self {
            id,
            socket,
            inheritance,
            last_draw: None,
            asked: 0,
            ahead: None,
        }
    }

    fn start(&mut self, streams: Streams, variables: &Inheritance) -> io::Result<Process> {
        // A worker that is kept ready enters its folder too early, if a test then replaces that folder.
        let is_usual = streams == Streams::Captured
            && *variables == Inheritance::default()
            && self.inheritance.directory.is_none();
        let pending = match self.ahead.take_if(|_| is_usual) {
            Some(pending) => pending,
            None => self.request(streams, variables)?,
        };
        let (process, draw) = pending.accept()?;
        // A static constructor has drawn the seeds of `HashMap`, which all forks would share.
        let shares_seeds = self.last_draw.replace(draw) == Some(draw);
        // A worker that was kept ready may have been killed meanwhile, and no test is to blame for that.
        if shares_seeds || has_ended(libc::P_PID, process.id) != Some(false) {
            return Err(io::ErrorKind::Unsupported.into());
        }
        self.asked += 1;
        if is_usual && self.asked >= FEW {
            self.ahead = self.request(streams, variables).ok();
        }
        Ok(process)
    }

    fn request(&self, streams: Streams, variables: &Inheritance) -> io::Result<PendingFork> {
        let ((control, their_control), (output, their_output)) = (UnixStream::pair()?, io::pipe()?);
        let mark = Family::new_mark();
        let mut inheritance = self.inheritance.with_variables(variables);
        inheritance.set(MARK, &mark);
        let request = ForkRequest {
            is_captured: streams == Streams::Captured,
            environment: environment(&inheritance),
            directory: inheritance.directory,
        };
        mail::send(
            &self.socket,
            &request,
            [their_control.as_fd(), their_output.as_fd()],
        )?;
        Ok(PendingFork {
            streams,
            mark,
            control,
            output,
        })
    }
}

impl PendingFork {
    /// Waits for the fork. It answers with its id, and once it is ready, with its draw.
    fn accept(mut self) -> io::Result<(Process, u64)> {
        let (mut id, mut draw) = ([0; 4], [0; 8]);
        self.control.set_read_timeout(Some(PATIENCE))?;
        self.control.read_exact(&mut id)?;
        let is_ready = self.control.read_exact(&mut draw);
        let id = u32::from_ne_bytes(id);
        let process = Process::new(id, self.streams, self.mark, self.control, self.output);
        is_ready.map(|()| (process, u64::from_ne_bytes(draw)))
    }
}

impl Drop for Template {
    fn drop(&mut self) {
        // Dropping its process kills the worker that nobody has asked for.
        drop(self.ahead.take().map(PendingFork::accept));
        kill(self.id.cast_signed());
        let _ = reap(self.id);
    }
}

/// Returns the variables of a child of this process, each as `NAME=value` and a zero byte.
fn environment(inheritance: &Inheritance) -> OsString {
    let mut entries = OsString::new();
    for (name, value) in inheritance.all_variables() {
        entries.extend([&*name, "=".as_ref(), &value, "\0".as_ref()]);
    }
    entries
}

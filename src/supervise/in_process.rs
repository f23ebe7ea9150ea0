//! Workers that are threads, for when there can be only one process.
//!
//! The main thread is then the worker that plans and runs the tests, and the supervisor has a thread
//! of its own. The two talk as processes do, through memory. A thread cannot be killed, so a worker
//! that hangs or calls `exit` is left where it is, and the supervisor ends the process itself once
//! the reports are written.

use std::cell::Cell;
use std::collections::VecDeque;
use std::io::{self, Read};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};

use super::link::Endpoint;
use crate::base::frames::Pipe;
use crate::os::{self, Exit, exit};
use crate::settings::Settings;
use crate::suite::Suite;
use crate::{threads, worker};

/// The handler of `exit` is given nothing, so this belongs to the process.
static LOCAL: Mutex<LocalThreads> = Mutex::new(LocalThreads {
    supervisor: None,
    exits: [None, None],
    has_lost_one: false,
});
thread_local!(static OWN_ROLE: Cell<ThreadRole> = const { Cell::new(ThreadRole::Main) });

struct LocalThreads {
    /// The supervisor's process and thread, until the run has its result.
    supervisor: Option<(u32, Thread)>,
    /// How the worker in each [`ThreadRole`] has ended.
    exits: [Option<Exit>; 2],
    /// A thread will never come back from the user's code.
    has_lost_one: bool,
}

#[derive(Clone, Copy)]
enum ThreadRole {
    Main,
    Keeper,
}

/// The supervisor's end of the channels to a thread.
pub(super) struct LocalWorker {
    role: ThreadRole,
    commands: Sender<Vec<u8>>,
    messages: Inflow,
}

/// The thread's own end.
struct WorkerEnd {
    role: ThreadRole,
    commands: Inflow,
    messages: Outflow,
}

struct Inflow {
    source: Receiver<Vec<u8>>,
    unread: VecDeque<u8>,
}

/// Sends bytes to the supervisor, and wakes its thread.
struct Outflow(Sender<Vec<u8>>);

fn local() -> MutexGuard<'static, LocalThreads> {
    LOCAL.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wake_supervisor() {
    if let Some((_, thread)) = &local().supervisor {
        thread.unpark();
    }
}

/// Makes this thread the first worker, and hands the way to it to `supervise` on another thread.
/// Returns the exit code, unless a worker is lost and the process has to end at once.
pub(super) fn run(
    settings: &Settings,
    suite: &'static Suite,
    supervise: Box<dyn FnOnce(Endpoint) -> u8 + Send + '_>,
) -> u8 {
    let family = os::Family::from_now_on();
    // A test that starts its own binary has a use for the code that is given to `exit`.
    if !settings.surroundings.is_own_child {
        os::at_exit(on_exit);
    }
    let (link, own_end) = connect(ThreadRole::Main);
    let mut code = exit::FAILED;
    let supervisor = || {
        local().supervisor = Some((std::process::id(), thread::current()));
        code = supervise(Endpoint::Thread(link));
        let mut local = local();
        local.supervisor = None;
        if local.has_lost_one {
            family.kill();
            os::exit_now(code);
        }
    };
    let work = || own_end.serve(suite);
    if let Err(error) = threads::run_beside(threads::OWN_NAME, Box::new(supervisor), Box::new(work))
    {
        exit::say(format_args!(
            "error: neither a process nor a thread could be started: {error}"
        ));
    }
    code
}

/// Starts the worker that keeps the setups and `run` fixtures. On a thread of their own they can
/// still be dropped when the main thread hangs in a test.
pub(super) fn start_keeper(
    suite: &'static Suite,
) -> io::Result<(Endpoint, thread::JoinHandle<()>)> {
    let (link, own_end) = connect(ThreadRole::Keeper);
    let thread = threads::spawn("setup", Box::new(move || own_end.serve(suite)))?;
    Ok((Endpoint::Thread(link), thread))
}

fn connect(role: ThreadRole) -> (LocalWorker, WorkerEnd) {
    let flow = || {
        let (sink, source) = channel();
        (
            sink,
            Inflow {
                source,
                unread: VecDeque::new(),
            },
        )
    };
    let ((commands, their_commands), (their_messages, messages)) = (flow(), flow());
    let own_end = WorkerEnd {
        role,
        commands: their_commands,
        messages: Outflow(their_messages),
    };
    (
        LocalWorker {
            role,
            commands,
            messages,
        },
        own_end,
    )
}

/// Tells the supervisor that the user's code has called `exit`, and keeps that call from going on.
extern "C" fn on_exit() {
    let mut local = local();
    // A child that a test has forked may exit as it likes.
    if !matches!(local.supervisor, Some((process, _)) if process == std::process::id()) {
        return;
    }
    let role = match local.exits[ThreadRole::Main as usize] {
        None => OWN_ROLE.get(),
        Some(_) => ThreadRole::Keeper,
    };
    local.exits[role as usize].get_or_insert(Exit::Exited(None));
    local.has_lost_one = true;
    drop(local);
    wake_supervisor();
    loop {
        thread::sleep(super::TICK);
    }
}

impl WorkerEnd {
    fn serve(self, suite: &'static Suite) {
        OWN_ROLE.set(self.role);
        let (commands, messages) = (Box::new(self.commands), Box::new(self.messages));
        let served = worker::serve(commands, messages, None, suite);
        let exit = (served.as_ref())
            .map_or_else(|error| Exit::Other(error.to_string()), |_| Exit::SUCCESS);
        local().exits[self.role as usize].get_or_insert(exit);
        wake_supervisor();
        // A leak checker, and gdb, can stumble over a thread that is still there at the end.
        let _ = served.map(thread::JoinHandle::join);
    }
}

impl LocalWorker {
    pub(super) fn send(&self, bytes: Vec<u8>) {
        let _ = self.commands.send(bytes);
    }

    /// Takes what has come, and never blocks.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> usize {
        let Inflow { source, unread } = &mut self.messages;
        source.try_iter().for_each(|bytes| unread.extend(&bytes));
        let count = unread.read(buffer).unwrap_or(0);
        if !unread.is_empty() {
            thread::current().unpark();
        }
        count
    }

    pub(super) fn has_ended(&self) -> bool {
        local().exits[self.role as usize].is_some()
    }

    /// Returns how the worker has ended. If it has not, it is given up.
    pub(super) fn end(&self) -> Exit {
        let mut local = local();
        local.has_lost_one |= local.exits[self.role as usize].is_none();
        local.exits[self.role as usize]
            .get_or_insert(Exit::Exited(None))
            .clone()
    }
}

impl Read for Inflow {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() {
            self.unread = self.source.recv().unwrap_or_default().into();
        }
        self.unread.read(buffer)
    }
}

impl Pipe for Outflow {
    fn largest_write(&self) -> usize {
        32 << 10
    }

    fn write(&self, header: &[u8], content: &[u8]) -> io::Result<()> {
        self.0
            .send([header, content].concat())
            .map_err(io::Error::other)?;
        wake_supervisor();
        Ok(())
    }
}

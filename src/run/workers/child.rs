//! The life of a worker.
//!
//! The main thread runs jobs. A second one listens to the parent, so that a worker can give jobs
//! back, be told to stop, and die with its parent, all while a test runs.

use std::collections::VecDeque;
use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use super::frames::Framer;
use super::message::Command;
use crate::run::executor::Executor;
use crate::run::guard;
use crate::run::job::{Host, Job, Notice};
use crate::suite::{CaseLists, Suite};
use crate::{ambient, exit, os};

/// Marks a worker. It is removed at once, so a test may start this binary again.
pub(super) const MARKER: &str = "__PROCESSION_WORKER";

static QUEUE: Mutex<Queue> = Mutex::new(Queue {
    jobs: VecDeque::new(),
    is_closed: false,
});
static QUEUE_CHANGED: Condvar = Condvar::new();
static FAMILY: OnceLock<os::Family> = OnceLock::new();
static IS_STOPPING: AtomicBool = AtomicBool::new(false);

struct Queue {
    jobs: VecDeque<Job<'static>>,
    is_closed: bool,
}

fn queue() -> MutexGuard<'static, Queue> {
    QUEUE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// If this process is a worker, serves the parent and gives the exit code.
pub(crate) fn serve_if_asked() -> Option<u8> {
    std::env::var_os(MARKER)?;
    os::set_variable(MARKER, None);
    Some(match serve() {
        Ok(()) => exit::PASSED,
        Err(error) => {
            exit::say(format_args!("error: a worker could not start: {error}"));
            exit::FAILED
        }
    })
}

fn serve() -> Result<(), Box<dyn std::error::Error>> {
    FAMILY.get_or_init(os::Family::lead_session);
    let (mut control, pipe) = os::take_channels()?;
    let Some(Command::Hello(hello)) = Command::receive(&mut control) else {
        return Err("it has no parent".into());
    };
    crate::run::spawn("procession", Box::new(move || listen(control)))?;
    let pipe: &'static os::Outlet = Box::leak(Box::new(pipe));
    let seed_read = Framer::seed_read(hello.secret);
    ambient::install(hello.seed, hello.params);
    ambient::on_seed_read(Box::new(move || drop({ pipe }.write_all(&seed_read))));
    guard::watch_panics();

    let mut executor = Executor::new(Suite::collect()?, hello.terms, CaseLists::default());
    let mut host = Parent {
        framer: Framer::new(hello.secret),
        pipe,
    };
    loop {
        let mut job = queue().jobs.pop_front();
        if job.is_none() {
            executor.rest();
            host.flush();
            let is_idle = |queue: &mut Queue| queue.jobs.is_empty() && !queue.is_closed;
            let waited = QUEUE_CHANGED.wait_while(queue(), is_idle);
            job = waited
                .unwrap_or_else(PoisonError::into_inner)
                .jobs
                .pop_front();
        }
        match job {
            Some(job) => executor.run(&job, &mut host),
            None => return Ok(()),
        }
    }
}

fn listen(mut control: UnixStream) {
    while let Some(command) = Command::receive(&mut control) {
        match command {
            Command::Hello(_) => {}
            Command::Run(jobs) => queue().jobs.extend(jobs),
            Command::Stop => IS_STOPPING.store(true, Ordering::Relaxed),
            Command::Quit => queue().is_closed = true,
            Command::Recall => {
                let count = std::mem::take(&mut queue().jobs).len() as u64;
                let _ = control.write_all(&count.to_le_bytes());
            }
        }
        QUEUE_CHANGED.notify_one();
    }
    die();
}

/// The parent is gone, and nothing may outlive it.
fn die() -> ! {
    FAMILY.wait().kill();
    os::exit_now(exit::FAILED)
}

struct Parent {
    framer: Framer,
    pipe: &'static os::Outlet,
}

impl Parent {
    fn flush(&mut self) {
        if self.framer.flush(&mut self.pipe).is_err() {
            die();
        }
    }
}

impl Host for Parent {
    /// Notices wait for the next step, so a plain test costs one write.
    fn notify(&mut self, notice: Notice) {
        self.framer.push(&notice);
        if let Notice::Entered(_) = notice {
            self.flush();
        }
    }

    fn is_stopping(&self) -> bool {
        IS_STOPPING.load(Ordering::Relaxed)
    }
}

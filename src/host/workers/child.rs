//! The life of a worker.
//!
//! The main thread runs attempts. A second one listens to the parent, so that a worker can give
//! attempts back, be told to stop, and die with its parent, all while a test runs.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use super::frames::Framer;
use super::message::{Hello, receive};
use crate::base::ambient::Ambient;
use crate::base::{exit, timer};
use crate::dispatch::{Attempt, Command, Notice};
use crate::execute::{self, Executor, Host, handover};
use crate::os;
use crate::suite::{CaseLists, Suite};

/// Marks a worker. It is removed at once, so a test may start this binary again.
pub(super) const MARKER: &str = "__PROCESSION_WORKER";

static INBOX: Mutex<Inbox> = Mutex::new(Inbox {
    attempts: VecDeque::new(),
    is_closed: false,
});
static INBOX_CHANGED: Condvar = Condvar::new();
static LINK: OnceLock<Link> = OnceLock::new();
static IS_STOPPING: AtomicBool = AtomicBool::new(false);

struct Inbox {
    attempts: VecDeque<Attempt<'static>>,
    is_closed: bool,
}

struct Link {
    family: os::Family,
    pipe: os::Outlet,
    secret: u64,
}

fn inbox() -> MutexGuard<'static, Inbox> {
    INBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Whether this process is a worker. Call it before there is any other thread.
pub(crate) fn take_marker() -> bool {
    let is_worker = std::env::var_os(MARKER).is_some();
    if is_worker {
        os::set_variable(MARKER, None);
    }
    is_worker
}

/// Serves the parent, and gives the exit code.
pub(crate) fn serve(is_compat: bool) -> u8 {
    let served = try_to_serve(is_compat);
    if let Err(error) = &served {
        exit::say(format_args!("error: a worker could not start: {error}"));
    }
    exit::code(served.is_ok(), None)
}

fn try_to_serve(is_compat: bool) -> Result<(), Box<dyn std::error::Error>> {
    let family = os::Family::lead_session();
    let (mut control, pipe) = os::take_channels()?;
    let hello: Hello = receive(&mut control).ok_or("it has no parent")?;
    let secret = hello.secret;
    LINK.get_or_init(|| Link {
        family,
        pipe,
        secret,
    });
    execute::spawn("procession", Box::new(move || listen(control)))?;
    execute::install(
        Ambient {
            seed: hello.seed,
            params: hello.params,
            slot: hello.slot,
            on_seed_read: || send_aside(None),
        },
        hello.rules,
        |verdict| send_aside(Some(Notice::Foretold(verdict))),
    );

    handover::get().provisions = hello.handover.provisions;
    let mut class_cases = hello.handover.class_cases.into_iter();
    let suite = Suite::collect(is_compat, &mut |_, _| {
        Ok(class_cases.next().unwrap_or_default())
    });
    let suite = suite.map_err(|refusal| refusal.to_string())?;
    let mut executor = Executor::new(suite, hello.rules, CaseLists::default(), hello.omission);
    let mut host = Parent(Framer::new(secret));
    loop {
        let mut attempt = inbox().attempts.pop_front();
        if attempt.is_none() {
            host.flush();
            let is_idle = |inbox: &mut Inbox| inbox.attempts.is_empty() && !inbox.is_closed;
            let waited = INBOX_CHANGED.wait_while(inbox(), is_idle);
            let mut inbox = waited.unwrap_or_else(PoisonError::into_inner);
            attempt = inbox.attempts.pop_front();
        }
        let Some(attempt) = attempt else {
            break;
        };
        host.notify(Notice::Began);
        executor.run(&attempt, &mut host);
        if executor.is_spent() && !attempt.continues {
            host.notify(Notice::Spent);
            host.notify(Notice::Ended);
            break;
        }
        host.notify(Notice::Ended);
    }
    executor.finish(&mut host);
    host.flush();
    Ok(())
}

fn listen(mut control: impl Read) {
    while let Some(command) = receive(&mut control) {
        match command {
            Command::Run(attempts) => inbox().attempts.extend(attempts),
            Command::Stop => IS_STOPPING.store(true, Ordering::Relaxed),
            Command::Excuse(time) => timer::excuse(time),
            Command::Quit => inbox().is_closed = true,
            Command::Recall => {
                let count = std::mem::take(&mut inbox().attempts).len();
                send_aside(Some(Notice::Recalled(count)));
            }
        }
        INBOX_CHANGED.notify_one();
    }
    die();
}

fn send_aside(notice: Option<Notice>) {
    let link = LINK.wait();
    let _ = (&link.pipe).write_all(&Framer::aside(link.secret, notice));
}

/// The parent is gone, and nothing may outlive it.
fn die() -> ! {
    LINK.wait().family.kill();
    os::exit_now(exit::FAILED)
}

struct Parent(Framer);

impl Parent {
    fn flush(&mut self) {
        if self.0.flush(&mut &LINK.wait().pipe).is_err() {
            die();
        }
    }
}

impl Host for Parent {
    /// Notices wait for the next step, so a plain test costs one write.
    fn notify(&mut self, notice: Notice) {
        self.0.push(&notice);
        if let Notice::Entered(_) | Notice::Within(_) = notice {
            self.flush();
        }
    }

    fn is_stopping(&self) -> bool {
        IS_STOPPING.load(Ordering::Relaxed)
    }
}

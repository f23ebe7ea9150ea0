//! A worker's end of the conversation.
//!
//! The worker's main thread takes jobs from here. A second thread listens to the supervisor, so that
//! the worker can give attempts back, be told to stop, and end with its supervisor, all while a
//! test runs.

use std::collections::VecDeque;
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use super::{Attempt, Command, Notice, PlanRequest, Provision, TERMINATE_GRACE};
use crate::base::frames::Framer;
use crate::base::wire::{Wire, receive};
use crate::base::worker;
use crate::clues::{Clue, stacks};
use crate::os::{self, AfterStacks, exit};
use crate::threads;

/// A command that is for the worker's main thread.
pub(crate) enum Job {
    Plan(Box<PlanRequest>),
    Build(usize),
    Reset,
    Provide(Vec<Provision>),
    Run(Attempt),
}

pub(crate) struct Uplink {
    framer: Arc<Framer>,
    /// Notices wait here for the next call of the user's code, so a plain test costs one write.
    unsent: Mutex<Vec<u8>>,
    inbox: Mutex<Inbox>,
    inbox_changed: Condvar,
    is_stopping: AtomicBool,
    /// The supervisor has asked for the stacks, and will then kill this worker.
    is_doomed: AtomicBool,
    shares_streams: bool,
    /// It is `None` if the worker is only a thread of the supervisor's process.
    family: Option<os::Family>,
}

#[derive(Default)]
struct Inbox {
    /// These come before any attempt that has not begun.
    jobs: VecDeque<Job>,
    attempts: VecDeque<Attempt>,
    may_proceed: bool,
    is_closed: bool,
    /// The worker has been asked to build a setup or a `run` fixture.
    is_keeper: bool,
    is_orphaned: bool,
}

impl Inbox {
    fn take(&mut self) -> Option<Job> {
        (self.jobs.pop_front()).or_else(|| self.attempts.pop_front().map(Job::Run))
    }
}

/// Sends a notice from any thread, ahead of those that are waiting.
pub(crate) fn send_at_once(notice: &Notice) {
    let mut bytes = Vec::new();
    notice.put(&mut bytes);
    let _ = worker::current().supervisor.send(&bytes);
}

impl Uplink {
    pub(crate) fn new(
        framer: Arc<Framer>,
        shares_streams: bool,
        family: Option<os::Family>,
    ) -> Self {
        Self {
            framer,
            unsent: Mutex::default(),
            inbox: Mutex::default(),
            inbox_changed: Condvar::new(),
            is_stopping: AtomicBool::new(false),
            is_doomed: AtomicBool::new(false),
            shares_streams,
            family,
        }
    }

    /// Waits for the next job. Returns `None` when the worker is to quit.
    pub(crate) fn next_job(&self) -> Option<Job> {
        if let Some(job) = self.inbox().take() {
            return Some(job);
        }
        self.send(&mut self.unsent());
        let is_idle =
            |it: &mut Inbox| it.jobs.is_empty() && it.attempts.is_empty() && !it.is_closed;
        self.wait_while(is_idle).take()
    }

    /// A notice that announces the user's code is delivered before this returns, since that code
    /// may crash.
    pub(crate) fn notify(&self, notice: Notice) {
        // A call that ends just now has been charged already, and what follows it will run elsewhere.
        while self.is_doomed.load(Ordering::Relaxed) {
            std::thread::park();
        }
        let mut unsent = self.unsent();
        notice.put(&mut unsent);
        if let Notice::Entered(_) | Notice::Within(_) | Notice::Evaluating(_) = notice {
            self.send(&mut unsent);
        }
        drop(unsent);
        if self.shares_streams && matches!(notice, Notice::Entered(_)) {
            (self.wait_while(|it| !it.may_proceed && !it.is_orphaned)).may_proceed = false;
        }
    }

    /// Returns whether no further test should start.
    pub(crate) fn is_stopping(&self) -> bool {
        self.is_stopping.load(Ordering::Relaxed)
    }

    /// Returns whether another worker can take over if this one quits.
    pub(crate) fn can_be_replaced(&self) -> bool {
        self.family.is_some()
    }

    /// Sends the worker's last notice.
    pub(crate) fn close(&self) {
        self.notify(Notice::Quitting);
        self.send(&mut self.unsent());
        if self.inbox().is_orphaned {
            self.die();
        }
    }

    /// Takes commands until the supervisor is gone. It is the life of the second thread.
    /// `catch_up` passes on what the worker's services have printed.
    pub(crate) fn listen(&self, commands: &mut dyn Read, catch_up: fn()) {
        while let Some(command) = receive(commands) {
            self.accept(command, catch_up);
            self.inbox_changed.notify_one();
        }
        let mut inbox = self.inbox();
        (inbox.is_orphaned, inbox.is_closed) = (true, true);
        let is_keeper = inbox.is_keeper;
        if is_keeper && self.family.is_some() {
            // The setups and `run` fixtures get a chance to stop their servers and remove their files.
            os::discard_output();
            drop(inbox);
            self.inbox_changed.notify_one();
            std::thread::sleep(TERMINATE_GRACE);
        }
        self.die();
    }

    fn accept(&self, command: Command, catch_up: fn()) {
        let mut inbox = self.inbox();
        match command {
            Command::Plan(request) => inbox.jobs.push_back(Job::Plan(request)),
            Command::Build(fixture) => {
                inbox.is_keeper = true;
                inbox.jobs.push_back(Job::Build(fixture));
            }
            Command::Reset => inbox.jobs.push_back(Job::Reset),
            Command::Provide(provisions) => inbox.jobs.push_back(Job::Provide(provisions)),
            Command::Run(attempts) => inbox.attempts.extend(attempts),
            Command::Recall => {
                let count = std::mem::take(&mut inbox.attempts).len();
                drop(inbox);
                send_at_once(&Notice::Recalled(count));
            }
            Command::CatchUp => {
                drop(inbox);
                catch_up();
                send_at_once(&Notice::CaughtUp);
            }
            Command::Proceed => inbox.may_proceed = true,
            Command::Stop => self.is_stopping.store(true, Ordering::Relaxed),
            Command::ExtendTimeout(time) => worker::current().extend_timeouts(time),
            Command::ShowStacks => self.show_stacks(),
            Command::Quit => inbox.is_closed = true,
        }
    }

    /// Taking stacks may hang, so it gets a thread of its own. This one must notice the supervisor's end.
    fn show_stacks(&self) {
        self.is_doomed.store(true, Ordering::Relaxed);
        let afterwards = match self.family {
            Some(_) => AfterStacks::Killed,
            None => AfterStacks::GoesOn,
        };
        let framer = Arc::clone(&self.framer);
        let show = move || {
            Clue::Threads(stacks::of_threads(threads::OWN_NAME, afterwards)).send_through(&framer);
        };
        if threads::spawn(threads::OWN_NAME, Box::new(show)).is_err() {
            Clue::Threads(String::new()).send_through(&self.framer);
        }
    }

    fn send(&self, unsent: &mut Vec<u8>) {
        if !unsent.is_empty() && self.framer.send(unsent).is_err() && !self.inbox().is_keeper {
            self.die();
        }
        unsent.clear();
    }

    /// Ends the worker and all that it started, since nothing may outlive the supervisor. For a
    /// worker that is only a thread, the supervisor sees to that.
    fn die(&self) {
        if let Some(family) = &self.family {
            family.kill();
            os::exit_now(exit::FAILED);
        }
    }

    fn unsent(&self) -> MutexGuard<'_, Vec<u8>> {
        self.unsent.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while(&self, condition: fn(&mut Inbox) -> bool) -> MutexGuard<'_, Inbox> {
        let waited = self.inbox_changed.wait_while(self.inbox(), condition);
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}

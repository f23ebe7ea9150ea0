//! The host without workers: the main thread is the one worker, and nothing is captured.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use super::guardian::{self, Entry};
use super::session::stall;
use super::{Session, early_exit};
use crate::base::{exit, interrupts, keep, timer};
use crate::dispatch::{Action, Attempt, Command, Input, Notice};
use crate::event::{Subject, Summary};
use crate::execute::{self, Executor, Host, Rules};
use crate::os::{self, Status};
use crate::plan::Plan;
use crate::suite::CaseLists;

const WORKER: usize = 0;
const WATCH: Duration = Duration::from_millis(20);

/// The test's thread, the watchdog and the exit handler share this.
struct Shared {
    /// Whoever takes it ends the run.
    session: Option<Session<'static>>,
    attempts: VecDeque<Attempt<'static>>,
    is_stopping: bool,
    is_quitting: bool,
    /// By the session's clock.
    last_tick: Duration,
    family: os::Family,
}

#[derive(Clone)]
struct InProcess(Arc<Mutex<Shared>>, &'static Plan);

pub(super) fn run(
    session: Session<'static>,
    plan: &'static Plan,
    rules: Rules,
    cases: CaseLists,
) -> Summary {
    let shared = Shared {
        last_tick: session.now(),
        session: Some(session),
        attempts: VecDeque::new(),
        is_stopping: false,
        is_quitting: false,
        family: os::Family::from_now_on(),
    };
    let mut host = InProcess(Arc::new(Mutex::new(shared)), plan);
    let (for_exit, for_watchdog) = (host.clone(), host.clone());
    early_exit::leave_last_words(Some(Box::new(move || for_exit.lock().cut_short())));
    let watchdog = execute::spawn("watchdog", Box::new(move || for_watchdog.watch()));
    if let Err(error) = &watchdog {
        exit::say(format_args!(
            "warning: a hung test cannot be ended, since no thread could be started: {error}"
        ));
    }

    let mut executor = Executor::new(plan.suite, rules, cases, None);
    while let Some(attempt) = host.next_attempt() {
        executor.run(&attempt, &mut host);
        host.notify(Notice::Ended);
    }
    executor.finish(&mut host);
    if let Some(session) = &mut host.lock().session {
        session.tell(Input::Ended(WORKER, Status::SUCCESS));
    }
    early_exit::leave_last_words(None);
    let session = host.lock().session.take();
    // gdb can stumble over a thread that is still there when the process ends.
    if let Ok(watchdog) = watchdog {
        watchdog.thread().unpark();
        let _ = watchdog.join();
    }
    session
        .expect("whoever else takes the session ends the process")
        .close()
}

impl InProcess {
    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_attempt(&self) -> Option<Attempt<'static>> {
        loop {
            let mut shared = self.lock();
            shared.tick();
            if let Some(attempt) = shared.attempts.pop_front() {
                shared
                    .session
                    .as_mut()?
                    .tell(Input::Notice(WORKER, Notice::Began));
                return Some(attempt);
            }
            let session = shared.session.as_ref()?;
            let patience = (!shared.is_quitting && !session.dispatcher.is_done())
                .then(|| session.patience())?;
            drop(shared);
            thread::sleep(patience);
        }
    }

    fn watch(&self) {
        loop {
            thread::park_timeout(WATCH);
            let shared = &mut *self.lock();
            shared.tick();
            match &mut shared.session {
                Some(session) => session.show(false),
                None => return,
            }
        }
    }
}

impl Host for InProcess {
    fn notify(&mut self, notice: Notice) {
        let Some(session) = &mut self.lock().session else {
            return;
        };
        let entered = match &notice {
            Notice::Entered(activity) | Notice::Within(activity) => Some(*activity),
            _ => None,
        };
        session.tell(Input::Notice(WORKER, notice));
        if let Some(activity) = entered {
            session.show(false);
            guardian::announce(activity);
            os::blame_fatal_signals_on(match activity.subject {
                Subject::Test(position) => &self.1.ids[position],
                other => keep(other.id(self.1)),
            });
        }
    }

    fn is_stopping(&self) -> bool {
        self.lock().is_stopping || interrupts::get().is_some()
    }
}

impl Shared {
    fn tick(&mut self) {
        let Some(session) = &mut self.session else {
            return;
        };
        // One reading of the clock serves both, since the process may be stopped between two.
        let now = session.now();
        if let Some(time) = stall(now - std::mem::replace(&mut self.last_tick, now)) {
            session.tell(Input::Stalled(WORKER, time));
        }
        for action in session.tick(now) {
            match action {
                Action::Send(_, Command::Run(attempts)) => self.attempts.extend(attempts),
                Action::Send(_, Command::Excuse(time)) => timer::excuse(time),
                Action::Send(_, Command::Stop) => self.is_stopping = true,
                Action::Send(_, Command::Quit) => self.is_quitting = true,
                Action::Send(_, Command::Recall) => {
                    let count = std::mem::take(&mut self.attempts).len();
                    session.tell(Input::Notice(WORKER, Notice::Recalled(count)));
                }
                // A thread cannot be killed, so a timeout or a second interrupt ends the process.
                Action::Kill(_) => return self.cut_short(),
                _ => {}
            }
        }
    }

    /// Fails what is running, finishes the reports and ends the process.
    fn cut_short(&mut self) {
        if let Some(mut session) = self.session.take() {
            session.tell(Input::Ended(WORKER, Status::Exited(None)));
            let summary = session.close();
            self.family.kill();
            guardian::note(&Entry::Done(summary.exit_code()));
            os::exit_now(summary.exit_code());
        }
    }
}

//! The host without workers: units run one after another on the main thread, uncaptured.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::executor::Executor;
use super::job::{Host, Job, Notice, Terms};
use super::lane::Lane;
use super::{Session, early_exit};
use crate::event::{Chore, Record, Subject, Summary, Verdict};
use crate::suite::CaseLists;
use crate::{exit, os};

const TICK: Duration = Duration::from_millis(20);

/// The test's thread, the watchdog and the exit handler share this. Whoever takes the session
/// ends the run.
struct Shared {
    session: Option<Session>,
    lane: Lane,
    family: os::Family,
}

struct InProcess {
    shared: Arc<Mutex<Shared>>,
    is_to_be_retried: bool,
}

pub(super) fn run(session: Session, terms: Terms, cases: CaseLists) -> Summary {
    let (plan, fail_fast) = (session.ledger.plan, session.ledger.fail_fast);
    let shared = Arc::new(Mutex::new(Shared {
        session: Some(session),
        lane: Lane::default(),
        family: os::Family::from_now_on(),
    }));
    let (for_exit, for_watchdog) = (Arc::clone(&shared), Arc::clone(&shared));
    early_exit::leave_last_words(Some(Box::new(move || {
        lock(&for_exit).cut_short("called exit")
    })));
    os::name_fatal_signals();
    let watchdog = super::spawn("watchdog", Box::new(move || watch(&for_watchdog)));
    if let Err(error) = &watchdog {
        exit::say(format_args!(
            "warning: a hung test cannot be ended, since no thread could be started: {error}"
        ));
    }

    let mut executor = Executor::new(plan.suite, terms, cases);
    let mut host = InProcess {
        shared,
        is_to_be_retried: false,
    };
    let mut part = 0;
    while part < plan.parts.len() && !host.is_stopping() {
        executor.run(
            &Job::new(plan, part, host.is_to_be_retried, fail_fast),
            &mut host,
        );
        part += usize::from(!host.is_to_be_retried);
    }
    drop(executor);
    early_exit::leave_last_words(None);
    let session = lock(&host.shared).session.take();
    // gdb can stumble over a thread that is still there when the process ends.
    if let Ok(watchdog) = watchdog {
        watchdog.thread().unpark();
        let _ = watchdog.join();
    }
    session
        .expect("whoever else takes the session ends the process")
        .close()
}

fn lock(shared: &Mutex<Shared>) -> MutexGuard<'_, Shared> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Host for InProcess {
    fn notify(&mut self, notice: Notice) {
        let Shared {
            session: Some(Session { ledger, .. }),
            lane,
            ..
        } = &mut *lock(&self.shared)
        else {
            return;
        };
        ledger.heed_seed();
        ledger.heed_interrupts();
        let is_entering = matches!(notice, Notice::Entered(_));
        if let Some(ended) = lane.follow(notice, Instant::now(), ledger) {
            self.is_to_be_retried = ended.is_to_be_retried;
        }
        if let (true, Some(subject)) = (is_entering, lane.subject()) {
            // Results must be out before the user's code prints, or crashes.
            ledger.waiting(None);
            os::blame_fatal_signals_on(match subject {
                Subject::Test(slot) => &ledger.plan.ids[slot],
                other => Box::leak(Box::new(other.id(ledger.plan))),
            });
        }
    }

    fn is_stopping(&self) -> bool {
        lock(&self.shared).session.as_mut().is_none_or(|session| {
            session.ledger.heed_interrupts();
            session.ledger.is_stopped()
        })
    }
}

/// A thread cannot be killed, so a timeout or a second interrupt ends the whole process.
fn watch(shared: &Mutex<Shared>) {
    loop {
        thread::park_timeout(TICK);
        let shared = &mut *lock(shared);
        let Some(Session { ledger, .. }) = &mut shared.session else {
            return;
        };
        let is_killed = ledger.heed_interrupts().then(|| super::KILLED.to_owned());
        if let Some(how) = is_killed.or_else(|| shared.lane.watch(Instant::now(), ledger)) {
            shared.cut_short(&how);
        }
        if let Some(session) = &mut shared.session {
            session.ledger.waiting(None);
        }
    }
}

impl Shared {
    /// Fails what is running, finishes the reports and ends the process.
    fn cut_short(&mut self, how: &str) {
        let Some(mut session) = self.session.take() else {
            return;
        };
        let ledger = &mut session.ledger;
        ledger.heed_seed();
        ledger.stop("the process had to end");
        match self.lane.crash(how, ledger) {
            Some((ended, lost)) => {
                for part in ended.part + 1..ledger.plan.unit_of(ended.part).parts.end {
                    ledger.give_up(part, &lost);
                }
            }
            None => ledger.record_afterwards(Record::new(
                Subject::Run(Chore::Process),
                Verdict::failed(format!("the process {how}")),
            )),
        }
        let summary = session.close();
        self.family.kill();
        os::exit_now(summary.exit_code());
    }
}

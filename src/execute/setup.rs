//! Setups and `run` fixtures: built in the main process before the first unit, and dropped after
//! the last.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::handover::{self, Provision};
use super::step::Lifecycle;
use super::{Host, Rules, State, Values, guard};
use crate::api::Instance;
use crate::base::interrupts;
use crate::dispatch::{Activity, Attempt, Notice, TERMINATE_GRACE};
use crate::event::{Code, End, Failure, NotRun, Subject, Verdict};
use crate::os::Interrupt;
use crate::plan::Plan;
use crate::suite::Suite;
use crate::suite::defs::Hook;

/// How long a second interrupt still waits.
const LAST_CHANCE: Duration = Duration::from_millis(300);

/// The setups run and are undone on a thread of their own. Their guards need not be `Send`, and
/// can still be dropped when the main thread hangs in a test.
#[derive(Default)]
pub(crate) struct Setups(Option<Arc<Mailbox>>);

/// The two threads take turns to leave a message here.
#[derive(Default)]
struct Mailbox {
    message: Mutex<Option<Message>>,
    changed: Condvar,
    running: Mutex<Option<Code>>,
}

enum Message {
    Verdict(Verdict),
    Undo,
}

impl Mailbox {
    fn lock(&self) -> MutexGuard<'_, Option<Message>> {
        self.message.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn send(&self, message: Message) {
        *self.lock() = Some(message);
        self.changed.notify_all();
    }

    fn wait_for_undo(&self) {
        drop(self.changed.wait_while(self.lock(), |message| {
            !matches!(message, Some(Message::Undo))
        }));
    }

    fn wait_for_verdict(&self, heeds_terminate: bool) -> Verdict {
        let (mut message, mut since) = (self.lock(), [None; 2]);
        loop {
            if let Some(Message::Verdict(verdict)) =
                message.take_if(|message| matches!(message, Message::Verdict(_)))
            {
                return verdict;
            }
            let mut has_waited =
                |at: usize, time| since[at].get_or_insert_with(Instant::now).elapsed() >= time;
            if match interrupts::get() {
                Some((_, true)) => has_waited(0, LAST_CHANCE),
                Some((Interrupt::Terminate, _)) => {
                    heeds_terminate && has_waited(1, TERMINATE_GRACE)
                }
                _ => false,
            } {
                let code = *self.running.lock().unwrap_or_else(PoisonError::into_inner);
                return Failure::ended(code.unwrap_or(Code::Harness), End::Interrupted).into();
            }
            let waited = self
                .changed
                .wait_timeout(message, Duration::from_millis(20));
            message = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Setups {
    /// Runs them in order, until a setup does not pass. From here on an interrupt winds down.
    pub(crate) fn start(
        plan: &Plan,
        runs_anything: bool,
        announce: fn(Activity),
    ) -> (Self, Verdict) {
        interrupts::catch();
        let (suite, fixtures) = (plan.suite, plan.run_fixtures());
        if fixtures.is_empty() || !runs_anything {
            return (Self(None), Verdict::Passed);
        }
        let mailbox = Arc::new(Mailbox::default());
        let theirs = Arc::clone(&mailbox);
        if let Err(error) = super::spawn(
            "setup",
            Box::new(move || hold(suite, &fixtures, &theirs, announce)),
        ) {
            return (Self(None), NotRun::NoThread(error.to_string()).into());
        }
        let verdict = mailbox.wait_for_verdict(true);
        // A setup that hangs cannot be followed by any drop.
        let hangs = matches!(verdict.failures(), [Failure::Ended { .. }]);
        (Self((!hangs).then_some(mailbox)), verdict)
    }

    /// Drops the guards, last first, unless that has been done.
    pub(crate) fn undo(&mut self) -> Verdict {
        self.0.take().map_or(Verdict::Passed, |mailbox| {
            // A SIGTERM that began the teardown is no reason to cut it short. This is asked before
            // the other thread can start, or one that came during a drop might pass for such.
            let heeds_terminate = interrupts::get().is_none();
            mailbox.send(Message::Undo);
            mailbox.wait_for_verdict(heeds_terminate)
        })
    }
}

/// The host of what runs in the main process.
struct Announcer<'a>(&'a Mailbox, fn(Activity));

impl Host for Announcer<'_> {
    fn notify(&mut self, notice: Notice) {
        if let Notice::Entered(activity) = notice {
            let mut running = self
                .0
                .running
                .lock()
                .unwrap_or_else(PoisonError::into_inner);
            *running = Some(activity.code);
            self.1(activity);
        }
    }

    fn is_stopping(&self) -> bool {
        false
    }
}

fn hold(suite: &'static Suite, fixtures: &[usize], mailbox: &Mailbox, announce: fn(Activity)) {
    let (mut state, mut values) = (State::new(suite, Rules::default(), None), Values::default());
    let (nothing, mut host) = (Attempt::default(), Announcer(mailbox, announce));
    let mut lifecycle = Lifecycle::new(&mut state, &mut values, &nothing, &mut host, None);
    let mut verdict = Verdict::Passed;
    for &fixture in fixtures {
        if suite.fixture(fixture).is_setup {
            verdict = lifecycle.build(fixture, Subject::Setup, &lifecycle.context_of(fixture));
        } else if interrupts::get().is_none() {
            lifecycle.build_for_run(fixture);
        }
        if !verdict.is_passed() {
            break;
        }
    }
    announce(Activity::untimed(Subject::Process, Code::Harness));
    mailbox.send(Message::Verdict(verdict));
    mailbox.wait_for_undo();
    let verdict = lifecycle.end_run_fixtures();
    drop(state);
    mailbox.send(Message::Verdict(verdict));
}

impl Lifecycle<'_> {
    /// Leaves in the handover how it went.
    fn build_for_run(&mut self, fixture: usize) {
        let context = &self.context_of(fixture);
        let mut asked = self.suite.classes[fixture].uses.iter();
        let missing =
            asked.find_map(|&asked| self.fixtures.outcome(asked).filter(|it| !it.is_passed()));
        let mut verdict = missing.cloned().unwrap_or(Verdict::Passed);
        // The report shows the cause, and nothing here is captured.
        guard::quietly(&mut || {
            if verdict.is_passed() {
                verdict = self.build(fixture, Subject::Setup, context);
            }
            if verdict.is_passed() {
                verdict = self.set_up(fixture, Hook::Share, Subject::Setup, context);
            }
        });
        if verdict.is_passed() {
            // One that shares has its entry already, and the first entry counts.
            handover::get()
                .provisions
                .push((fixture, Provision::Built(None)));
            verdict = self.receive(fixture);
        }
        if !verdict.is_passed() {
            let provisions = &mut handover::get().provisions;
            provisions.insert(0, (fixture, Provision::Missing(verdict.clone())));
        }
        self.fixtures.settle(fixture, Some(verdict));
    }

    fn end_run_fixtures(&mut self) -> Verdict {
        let mut verdict = Verdict::Passed;
        while let Some(&Instance { class, .. }) = self.fixtures.instances.last() {
            let context = &mut self.context_of(class);
            self.tear_down(
                class,
                Hook::AfterAll,
                Subject::Teardown,
                context,
                &mut verdict,
            );
            // What it shares lies above it.
            while let Some(instance) = self.fixtures.instances.pop_if(|it| it.class == class) {
                verdict.absorb(self.drop_instance(Some(instance), Subject::Teardown));
            }
        }
        Some(verdict)
            .filter(Verdict::is_failed)
            .unwrap_or(Verdict::Passed)
    }
}

//! `#[procession::setup]`: once before the first unit, and undone after the last.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::guard::{self, Unwound, guarded};
use crate::api::Env;
use crate::base::interrupts;
use crate::dispatch::{Activity, TERMINATE_GRACE};
use crate::event::{Code, End, Failure, NotRun, Subject, Verdict};
use crate::os::{self, Interrupt};
use crate::suite::Suite;
use crate::suite::defs::SetupDef;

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

    fn wait_for_verdict(&self) -> Verdict {
        // SIGTERM is what began a teardown that comes after it, and is no reason to cut that short.
        let was_interrupted = interrupts::get().is_some();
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
                    !was_interrupted && has_waited(1, TERMINATE_GRACE)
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
    /// Runs them in order, until one does not pass. From here on an interrupt winds down.
    pub(crate) fn start(
        suite: &'static Suite,
        runs_anything: bool,
        announce: fn(Activity),
    ) -> (Self, Verdict) {
        interrupts::catch();
        if suite.setups.is_empty() || !runs_anything {
            return (Self(None), Verdict::Passed);
        }
        let mailbox = Arc::new(Mailbox::default());
        let theirs = Arc::clone(&mailbox);
        if let Err(error) = super::spawn(
            "setup",
            Box::new(move || hold(&suite.setups, &theirs, announce)),
        ) {
            return (Self(None), NotRun::NoThread(error.to_string()).into());
        }
        let verdict = mailbox.wait_for_verdict();
        // A setup that hangs cannot be followed by any drop.
        let hangs = matches!(verdict.failures(), [Failure::Ended { .. }]);
        (Self((!hangs).then_some(mailbox)), verdict)
    }

    /// Drops the guards, last first, unless that has been done.
    pub(crate) fn undo(&mut self) -> Verdict {
        self.0.take().map_or(Verdict::Passed, |mailbox| {
            mailbox.send(Message::Undo);
            mailbox.wait_for_verdict()
        })
    }
}

fn hold(setups: &[&SetupDef], mailbox: &Mailbox, announce: fn(Activity)) {
    let enter = |subject, code| {
        *mailbox
            .running
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = Some(code);
        announce(Activity::untimed(subject, code));
    };
    let mut guards = Vec::new();
    let mut verdict = Verdict::Passed;
    for (index, setup) in setups.iter().enumerate() {
        let (mut env, mut result) = (Env(Vec::new()), Err(String::new()));
        enter(Subject::Setup, Code::Setup(index));
        let unwound = guarded(&mut || result = (setup.call)(&mut env));
        guard::end_if_forked(unwound.is_err() || result.is_err());
        verdict = match (unwound, result) {
            (Err(unwound), _) => unwound.into_verdict(Code::Setup(index)),
            (_, Err(error)) => guard::raised(Code::Setup(index), error),
            (_, Ok(guard)) => {
                guards.push(Some(guard));
                env.0
                    .iter()
                    .for_each(|(name, value)| os::set_variable(name, Some(value)));
                continue;
            }
        };
        break;
    }
    enter(Subject::Process, Code::Harness);
    mailbox.send(Message::Verdict(verdict));
    mailbox.wait_for_undo();
    let mut verdict = Verdict::Passed;
    while let Some(mut guard) = guards.pop() {
        enter(Subject::Teardown, Code::Guard(guards.len()));
        let unwound = guarded(&mut || drop(guard.take()));
        guard::end_if_forked(unwound.is_err());
        if let Err(unwound @ Unwound::Panic { .. }) = unwound {
            verdict.absorb(unwound.into_verdict(Code::Guard(guards.len())));
        }
    }
    mailbox.send(Message::Verdict(verdict));
}

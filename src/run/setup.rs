//! `#[procession::setup]`: once before the first unit, and undone after the last.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::guard::{self, Unwound, guarded};
use crate::api::Env;
use crate::event::Verdict;
use crate::os;
use crate::suite::defs::SetupDef;

/// How long a second interrupt still waits.
const LAST_CHANCE: Duration = Duration::from_millis(300);

/// The setups run and are undone on a thread of their own. Their guards need not be `Send`, and
/// can still be dropped when the main thread hangs in a test.
pub(crate) struct Setups(Option<Arc<Mailbox>>);

/// The two threads take turns to leave a message here.
#[derive(Default)]
struct Mailbox {
    message: Mutex<Option<Message>>,
    changed: Condvar,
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
        let (mut message, mut deadline) = (self.lock(), None);
        loop {
            if let Some(Message::Verdict(verdict)) =
                message.take_if(|message| matches!(message, Message::Verdict(_)))
            {
                return verdict;
            }
            if os::interrupts().is_some_and(|(_, count)| count > 1)
                && *deadline.get_or_insert_with(|| Instant::now() + LAST_CHANCE) <= Instant::now()
            {
                return Verdict::failed("a setup was cut short, since the run was interrupted");
            }
            let waited = self
                .changed
                .wait_timeout(message, Duration::from_millis(20));
            message = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl Setups {
    /// Runs them in order, until one does not pass.
    pub(super) fn start(setups: &'static [&'static SetupDef]) -> (Self, Verdict) {
        if setups.is_empty() {
            return (Self(None), Verdict::Passed);
        }
        let mailbox = Arc::new(Mailbox::default());
        let theirs = Arc::clone(&mailbox);
        let verdict = match super::spawn("setup", Box::new(move || hold(setups, &theirs))) {
            Ok(_) => mailbox.wait_for_verdict(),
            Err(error) => {
                return (
                    Self(None),
                    Verdict::failed(format!("no thread could be started for the setup: {error}")),
                );
            }
        };
        (Self(Some(mailbox)), verdict)
    }

    /// Drops the guards, last first, unless that has been done.
    pub(crate) fn undo(&mut self) -> Verdict {
        self.0.take().map_or(Verdict::Passed, |mailbox| {
            mailbox.send(Message::Undo);
            mailbox.wait_for_verdict()
        })
    }
}

fn hold(setups: &[&SetupDef], mailbox: &Mailbox) {
    let mut guards = Vec::new();
    let mut verdict = Verdict::Passed;
    for setup in setups {
        let (mut env, mut result) = (Env(Vec::new()), Err(String::new()));
        let unwound = guarded(&mut || result = (setup.call)(&mut env));
        verdict = match (unwound, result) {
            (Err(unwound), _) => unwound.into_verdict(),
            (_, Err(error)) => guard::failure(error),
            (_, Ok(guard)) => {
                guards.push((setup.def.name, Some(guard)));
                env.0
                    .iter()
                    .for_each(|(name, value)| os::set_variable(name, Some(value)));
                continue;
            }
        };
        verdict = guard::attribute(verdict, &|| format!("the setup `{}`", setup.def.name));
        break;
    }
    mailbox.send(Message::Verdict(verdict));
    mailbox.wait_for_undo();
    let mut verdict = Verdict::Passed;
    while let Some((name, mut guard)) = guards.pop() {
        if let Err(unwound @ Unwound::Panic { .. }) = guarded(&mut || drop(guard.take())) {
            verdict.absorb(guard::attribute(unwound.into_verdict(), &|| {
                format!("dropping the guard of the setup `{name}`")
            }));
        }
    }
    mailbox.send(Message::Verdict(verdict));
}

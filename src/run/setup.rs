//! `#[procession::setup]`: once before the first unit, and undone after the last.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use super::guard::{self, Unwound, guarded};
use crate::api::Env;
use crate::event::Verdict;
use crate::os;
use crate::suite::defs::SetupDef;

/// As much as a main thread has.
const STACK_SIZE: usize = 8 << 20;
/// How long a second interrupt still waits.
const LAST_CHANCE: Duration = Duration::from_millis(300);

/// The setups run and are undone on a thread of their own. Their guards need not be `Send`, and
/// can still be dropped when the main thread hangs in a test.
pub(crate) struct Setups {
    release: Option<Sender<()>>,
    verdicts: Receiver<Verdict>,
}

impl Setups {
    /// Runs them in order, until one does not pass.
    pub(super) fn start(setups: &'static [&'static SetupDef]) -> (Self, Verdict) {
        let (release, released) = mpsc::channel();
        let (tell, verdicts) = mpsc::channel();
        if setups.is_empty() {
            return (
                Self {
                    release: None,
                    verdicts,
                },
                Verdict::Passed,
            );
        }
        let thread = thread::Builder::new()
            .name("setup".to_owned())
            .stack_size(STACK_SIZE);
        let started = thread.spawn(move || hold(setups, &tell, &released));
        let setups = Self {
            release: started.is_ok().then_some(release),
            verdicts,
        };
        let verdict = setups.wait();
        (setups, verdict)
    }

    /// Drops the guards, last first, unless that has been done.
    pub(crate) fn undo(&mut self) -> Verdict {
        match self.release.take() {
            Some(release) => {
                drop(release);
                self.wait()
            }
            None => Verdict::Passed,
        }
    }

    fn wait(&self) -> Verdict {
        let mut deadline = None;
        loop {
            match self.verdicts.recv_timeout(Duration::from_millis(20)) {
                Ok(verdict) => return verdict,
                Err(RecvTimeoutError::Disconnected) => {
                    return Verdict::failed("the thread for the setup is gone");
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if os::interrupts().is_some_and(|(_, count)| count > 1)
                && *deadline.get_or_insert_with(|| Instant::now() + LAST_CHANCE) <= Instant::now()
            {
                return Verdict::failed("a setup was cut short by a second interrupt");
            }
        }
    }
}

fn hold(setups: &[&SetupDef], tell: &Sender<Verdict>, released: &Receiver<()>) {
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
    let _ = tell.send(verdict);
    let _ = released.recv();
    let mut verdict = Verdict::Passed;
    while let Some((name, mut guard)) = guards.pop() {
        if let Err(unwound @ Unwound::Panic { .. }) = guarded(&mut || drop(guard.take())) {
            verdict.absorb(guard::attribute(unwound.into_verdict(), &|| {
                format!("dropping the guard of the setup `{name}`")
            }));
        }
    }
    let _ = tell.send(verdict);
}

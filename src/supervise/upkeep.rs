//! What the keeper is asked between building its fixtures and ending them.

use std::time::{Duration, Instant};

use super::attended::Sign;
use super::keeper::code;
use super::loans::Loans;
use super::reset::last_lines;
use super::{Keeper, Session, TICK};
use crate::base::{Refusal, refuse};
use crate::dispatch::Input;
use crate::os::exit;
use crate::protocol::{Command, Notice};
use crate::report;
use crate::suite::Suite;
use crate::verdict::{Failure, ServiceEnd, Verdict};

/// How long a failure waits for the output of the keeper's services.
const PATIENCE: Duration = Duration::from_secs(1);

impl Keeper {
    /// Has the `#[reset]` hooks called. The error says which did not pass, and what it printed.
    pub(super) fn reset(&mut self, suite: &'static Suite) -> Result<(), Refusal> {
        // What was printed until now belongs to the last trial.
        self.listen(Duration::ZERO);
        let Some(mut worker) = self.worker.take() else {
            return Ok(());
        };
        worker.link.send(&Command::Reset);
        let (verdict, is_alive) = loop {
            match worker.next() {
                Sign::Notice(Notice::WasReset(verdict)) => break (verdict, true),
                Sign::Ended(end) => break (Failure::ended(code(&worker), end).into(), false),
                Sign::Quiet { is_slow: true } => {
                    exit::say(report::slow(
                        &code(&worker).id(suite),
                        false,
                        worker.watch.trail.latest().as_deref(),
                    ));
                }
                Sign::Notice(_) | Sign::Quiet { .. } => {}
            }
        };
        worker.watch.leave(worker.now());
        let (message, output) = (verdict.message(suite), worker.watch.output.take());
        self.worker = is_alive.then_some(worker);
        match verdict {
            Verdict::Passed => Ok(()),
            Verdict::Skipped(_) => refuse!("a `#[reset]` cannot skip a trial: {message}"),
            Verdict::Failed(_) => refuse!("{message}{}", last_lines(&output)),
        }
    }

    /// Does for the fixtures of other processes what [`Self::catch_up`] does, as far as a short wait can.
    pub(super) fn catch_up_with_holders(&mut self, session: &mut Session<'_>) {
        let Some(mut ended) = self.loans.as_mut().and_then(Loans::catch_up) else {
            return;
        };
        session.tell(Input::FixtureOutput(&self.listen(Duration::ZERO).0));
        ended.extend(self.ended_services());
        session.tell(Input::EndedServices(ended));
    }

    /// Returns those of its own services that have ended.
    pub(super) fn ended_services(&self) -> Vec<ServiceEnd> {
        (self
            .worker
            .as_ref()
            .and_then(|it| it.ended_services.clone()))
        .unwrap_or_default()
    }

    /// Gives the dispatcher all that the keeper's services have printed until now, and tells it which
    /// have ended. Their threads may not have run since the request that made a test fail. Returns for
    /// how long the keeper may have been held up.
    pub(super) fn catch_up(&mut self, session: &mut Session<'_>) -> Option<Duration> {
        let worker = self.worker.as_mut()?;
        worker.ended_services.as_ref()?;
        // A keeper that has let one request go unanswered must not hold up every failure.
        if worker.unanswered > 0 {
            return None;
        }
        worker.unanswered += 1;
        worker.link.send(&Command::CatchUp);
        let (start, mut stall) = (Instant::now(), None);
        while self.worker.as_ref()?.unanswered > 0 && start.elapsed() < PATIENCE {
            let (output, held_up) = self.listen(TICK);
            session.tell(Input::FixtureOutput(&output));
            stall = stall.max(held_up);
        }
        let ended = self.worker.as_ref()?.ended_services.clone()?;
        session.tell(Input::EndedServices(ended));
        stall
    }
}

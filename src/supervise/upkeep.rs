//! What the keeper is asked between building its fixtures and ending them.

use std::time::{Duration, Instant};

use super::{Keeper, Session, TICK};
use crate::dispatch::Input;
use crate::protocol::Command;

/// How long a failure waits for the output of the keeper's services.
const PATIENCE: Duration = Duration::from_secs(1);

impl Keeper {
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

//! Which runtime an attempt runs on, and when each runtime stops.

use std::sync::Arc;
use std::time::Duration;

use crate::api::{Flavor, Runtime};
use crate::protocol::{Activity, Attempt, Notice, Uplink};
use crate::suite::Suite;
use crate::verdict::{Code, NotRun, Subject, Verdict};

/// The runtimes of one worker. Each is started when it is first needed.
#[derive(Default)]
pub(super) struct Runtimes {
    /// The single-threaded runtime that the current attempt has asked for.
    of_attempt: Option<Arc<Runtime>>,
    of_unit: Option<Arc<Runtime>>,
    /// The runtime of the `worker` and `run` fixtures.
    of_worker: Option<Arc<Runtime>>,
}

impl Runtimes {
    /// Returns the runtime for the attempt's tests, or `None` if they need none.
    ///
    /// A socket or a task belongs to the runtime on which it was made. A `worker` fixture may keep
    /// one that a test made, as a pool does when it connects on demand. So the tests that can reach
    /// such a fixture run on its runtime.
    pub(super) fn for_attempt(
        &mut self,
        suite: &Suite,
        attempt: &Attempt,
    ) -> Result<Option<Arc<Runtime>>, Verdict> {
        let Some(flavor) = attempt.runtime else {
            return Ok(None);
        };
        let mut tasks = attempt.tasks.iter().filter(|task| task.runs());
        let place = match flavor {
            Flavor::CurrentThread | Flavor::Paused => &mut self.of_attempt,
            _ if tasks.any(|task| suite.reaches_worker_fixture(task.test)) => &mut self.of_worker,
            _ => &mut self.of_unit,
        };
        start(place, flavor).map(Some)
    }

    /// Returns the runtime for the fixtures that last as long as this worker.
    pub(super) fn for_worker(&mut self) -> Result<Arc<Runtime>, Verdict> {
        start(&mut self.of_worker, Flavor::MultiThread)
    }

    /// Returns that runtime if it has been started.
    pub(super) fn of_worker(&self) -> Option<&Runtime> {
        self.of_worker.as_deref()
    }

    /// A single-threaded runtime drops its tasks on this thread, where only a timeout can end a
    /// `Drop` that blocks.
    pub(super) fn stop_of_attempt(&mut self, timeout: Option<Duration>, uplink: &Uplink) {
        let timeout = timeout.map(|it| it.saturating_add(Runtime::SHUTDOWN_GRACE));
        stop(self.of_attempt.take(), timeout, uplink);
    }

    pub(super) fn stop_of_unit(&mut self, uplink: &Uplink) {
        stop(self.of_unit.take(), None, uplink);
    }

    pub(super) fn stop_of_worker(&mut self, uplink: &Uplink) {
        stop(self.of_worker.take(), None, uplink);
    }
}

fn start(place: &mut Option<Arc<Runtime>>, flavor: Flavor) -> Result<Arc<Runtime>, Verdict> {
    if let Some(runtime) = place {
        return Ok(Arc::clone(runtime));
    }
    let runtime = Runtime::start(flavor).map_err(|error| NotRun::NoRuntime(error.to_string()))?;
    Ok(Arc::clone(place.insert(Arc::new(runtime))))
}

/// Stopping a runtime is announced as a call, so that its time does not count against the one before.
fn stop(runtime: Option<Arc<Runtime>>, timeout: Option<Duration>, uplink: &Uplink) {
    if let Some(_dropped_after_the_notice) = runtime {
        uplink.notify(Notice::Entered(Activity {
            timeout,
            ..Activity::untimed(Subject::Process, Code::StoppingRuntime)
        }));
    }
}

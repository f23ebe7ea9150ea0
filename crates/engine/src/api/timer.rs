//! The time that a call of the user's code has left.

use std::time::{Duration, Instant};

use crate::base::worker;

/// Counts down a timeout, less the time for which the harness holds the call up.
#[derive(Clone, Copy)]
pub(crate) struct Timer {
    pub(crate) timeout: Duration,
    start: Instant,
    /// The worker's extension of timeouts, as it stood at the start.
    extension_before: Duration,
}

impl Timer {
    pub(crate) fn start(timeout: Duration) -> Self {
        Self {
            timeout,
            start: Instant::now(),
            extension_before: worker::current().extension(),
        }
    }

    pub(crate) fn left(&self) -> Duration {
        (self.timeout + self.extension()).saturating_sub(self.start.elapsed())
    }

    /// An extension comes from another thread, so this waits a moment for one to arrive.
    pub(crate) fn has_run_out(&self) -> bool {
        self.left().is_zero() && {
            std::thread::sleep(Duration::from_millis(30));
            self.left().is_zero()
        }
    }

    fn extension(&self) -> Duration {
        worker::current().extension() - self.extension_before
    }
}

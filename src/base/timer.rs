//! The time that a step has left.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// In nanoseconds, since the process began.
static EXCUSED: AtomicU64 = AtomicU64::new(0);

/// Adds time during which the harness held the running step up, as a slow reader or Ctrl-Z makes it.
pub(crate) fn excuse(time: Duration) {
    EXCUSED.fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
}

#[derive(Clone, Copy)]
pub(crate) struct Timer {
    pub(crate) timeout: Duration,
    start: Instant,
    excused_before: u64,
}

impl Timer {
    pub(crate) fn start(timeout: Duration) -> Self {
        Self {
            timeout,
            start: Instant::now(),
            excused_before: EXCUSED.load(Ordering::Relaxed),
        }
    }

    pub(crate) fn left(&self) -> Duration {
        let excused = Duration::from_nanos(EXCUSED.load(Ordering::Relaxed) - self.excused_before);
        (self.timeout + excused).saturating_sub(self.start.elapsed())
    }

    /// An excuse comes from another thread, and gets a moment to arrive.
    pub(crate) fn has_run_out(&self) -> bool {
        self.left().is_zero() && {
            std::thread::sleep(Duration::from_millis(30));
            let excused = EXCUSED.load(Ordering::Relaxed) > self.excused_before;
            !excused || self.left().is_zero()
        }
    }
}

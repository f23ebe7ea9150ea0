//! How long to let notices gather.
//!
//! A reader that waits on a pipe is woken for each test, which costs both ends more than a quick
//! test does. So while tests are quick, it sleeps for half of the work that every worker still has.

use std::time::Duration;

use crate::dispatch::Dispatcher;

/// The most by which a result, or the end of a worker, is heard late.
const LONGEST_NAP: Duration = Duration::from_millis(2);
/// Beside tests that take longer, a wake-up costs nothing.
const QUICK_TEST: Duration = Duration::from_micros(500);

#[derive(Default)]
pub(super) struct Naps {
    /// How many tests had finished when that last changed, and when that was.
    last: (usize, Duration),
    /// Between two results of any workers, which is at most what one test takes.
    gap: Duration,
}

impl Naps {
    pub(super) fn next(&mut self, now: Duration, dispatcher: &Dispatcher<'_>) -> Duration {
        let (finished, (before, then)) = (dispatcher.finished(), self.last);
        if finished > before {
            self.gap = (now - then) / (finished - before) as u32;
            self.last = (finished, now);
        }
        if self.gap > QUICK_TEST {
            return Duration::ZERO;
        }
        LONGEST_NAP.min(self.gap * (dispatcher.backlog() / 2) as u32)
    }
}

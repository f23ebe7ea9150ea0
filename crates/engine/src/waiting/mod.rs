//! Waits for something that another thread or process is to bring about.

#[cfg(feature = "tokio")]
mod future;
mod limit;
mod quiet;
mod success;

use std::time::{Duration, Instant};

#[cfg(feature = "tokio")]
pub use future::eventually_async;
pub(crate) use limit::TimeLimit;
pub(crate) use quiet::hides_panic;
use success::Success;

use crate::base::duration;

const FIRST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(100);

/// Calls `check` until it succeeds, for as long as `limit`, which is a text such as `"5s"` or a
/// [`Duration`].
///
/// | `check` returns | It has succeeded if it has not panicked, and | The result is |
/// |---|---|---|
/// | `()` | always | `()` |
/// | `bool` | it is `true` | `()` |
/// | `Option<T>`, `Result<T, E>` | it is `Some` or `Ok`, and does not hold `false` | the `T`, which must be `'static` |
///
/// The pauses between tries grow from 1 ms to 100 ms. The panic of a failed try is not printed. A try
/// is never cut short, so one that hangs is for the test's timeout to end.
///
/// ```
/// let job = std::thread::spawn(|| 6 * 7);
/// procession::eventually("1m", || job.is_finished());
/// assert_eq!(job.join().unwrap(), 42);
/// ```
///
/// # Panics
///
/// If the time runs out, with the last failure and the number of tries, or if `limit` cannot be read.
#[track_caller]
pub fn eventually<S: Success>(limit: impl TimeLimit, mut check: impl FnMut() -> S) -> S::Value {
    let mut tries = match limit.read() {
        Ok(limit) => Pacing::within(limit),
        Err(why) => panic!("{why}"),
    };
    let start = Instant::now();
    loop {
        let failure = match quiet::catch(&mut check).and_then(S::judge) {
            Ok(value) => return value,
            Err(failure) => failure,
        };
        match tries.pause_after(&failure, start.elapsed()) {
            Ok(pause) => std::thread::sleep(pause),
            Err(message) => panic!("{message}"),
        }
    }
}

/// Counts the failed tries, and spaces them out.
struct Pacing {
    limit: Duration,
    count: usize,
    pause: Duration,
}

impl Pacing {
    fn within(limit: Duration) -> Self {
        Self {
            limit,
            count: 0,
            pause: FIRST_PAUSE,
        }
    }

    /// Returns how long to wait for the next try, or the message to give up with. The last try is made
    /// when the time is up.
    fn pause_after(&mut self, failure: &str, elapsed: Duration) -> Result<Duration, String> {
        self.count += 1;
        let left = self.limit.saturating_sub(elapsed);
        if left.is_zero() {
            let tries = match self.count {
                1 => "1 try".to_owned(),
                count => format!("{count} tries"),
            };
            let limit = duration::exact(self.limit);
            return Err(format!(
                "gave up after {limit} and {tries}; the last one {failure}"
            ));
        }
        let pause = self.pause;
        self.pause = LONGEST_PAUSE.min(pause * 2);
        Ok(pause.min(left))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pauses_double_up_to_the_longest_and_end_with_the_limit() {
        let (mut tries, mut pauses) = (Pacing::within(Duration::from_millis(350)), Vec::new());
        let message = loop {
            match tries.pause_after("failed", pauses.iter().sum()) {
                Ok(pause) => pauses.push(pause),
                Err(message) => break message,
            }
        };
        let expected = [1, 2, 4, 8, 16, 32, 64, 100, 100, 23];
        assert_eq!(pauses, expected.map(Duration::from_millis));
        assert_eq!(
            message,
            "gave up after 350ms and 11 tries; the last one failed"
        );
    }
}

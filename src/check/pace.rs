//! How long the rounds have taken, and so how long more of them would.

use std::time::Duration;

use super::search::Cost;

/// Later rounds are often short, so the time of a test is kept apart from that of a process.
#[derive(Default)]
pub(super) struct Pace {
    trials: usize,
    executions: usize,
    /// In tests and their hooks.
    busy: Duration,
    /// In trials, added up even where they overlap.
    total: Duration,
    /// On the clock.
    pub(super) elapsed: Duration,
}

impl Pace {
    pub(super) fn add_trial(&mut self, executions: usize, busy: Duration, total: Duration) {
        self.trials += 1;
        self.executions += executions;
        self.busy += busy.min(total);
        self.total += total;
    }

    pub(super) fn time_for(&self, cost: Cost) -> Duration {
        let scaled = |time: Duration, from: usize, to: usize| {
            time.as_secs_f64() * to as f64 / from.max(1) as f64
        };
        let in_turn = scaled(self.busy, self.executions, cost.executions)
            + scaled(self.total - self.busy, self.trials, cost.rounds);
        let seconds = in_turn * self.elapsed.div_duration_f64(self.total);
        Duration::try_from_secs_f64(seconds).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::{Cost, Duration, Pace};

    #[test]
    fn tests_and_processes_are_priced_apart_and_overlap_counts() {
        let (mut pace, seconds) = (Pace::default(), Duration::from_secs);
        let cost = Cost {
            rounds: 100,
            executions: 200,
        };
        assert_eq!(pace.time_for(cost), Duration::ZERO);
        for _ in 0..2 {
            pace.add_trial(10, seconds(20), seconds(21));
        }
        pace.elapsed = seconds(21);
        assert_eq!(pace.time_for(cost), seconds((200 * 2 + 100) / 2));
    }
}

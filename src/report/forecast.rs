//! How long a run has left, going by the times of the last.

use std::time::{Duration, Instant};

use crate::plan::Plan;
use crate::settings::Settings;

pub(super) struct Forecast {
    start: Instant,
    whole: Duration,
}

impl Forecast {
    /// There is none unless most of the tests have a time.
    pub(super) fn new(plan: &Plan, settings: &Settings) -> Option<Self> {
        let known = plan
            .past
            .memories
            .iter()
            .filter(|it| it.has_ended())
            .count() as u64;
        let running = plan.tasks.iter().filter(|task| task.runs()).count() as u64;
        if 2 * known <= running {
            return None;
        }
        let (mut alone, mut shared, mut longest) = (0, 0, 0);
        let mut by_lock: Vec<(&str, u64)> = Vec::new();
        for unit in &plan.units {
            let micros = plan.expected_micros(plan.unit_positions(unit));
            let claims = &plan.roots[unit.roots.start].claims;
            if claims.exclusive {
                alone += micros;
                continue;
            }
            (shared, longest) = (shared + micros, longest.max(micros));
            for lock in claims.locks.iter().filter(|lock| !lock.is_for_reading) {
                match by_lock.iter_mut().find(|held| held.0 == lock.name) {
                    Some(held) => held.1 += micros,
                    None => by_lock.push((lock.name, micros)),
                }
            }
        }
        // A test without a time counts as an average one.
        let spread = shared / known * running / settings.running.most_at_once() as u64;
        let chain = by_lock.iter().fold(longest, |most, held| most.max(held.1));
        Some(Self {
            start: Instant::now(),
            whole: Duration::from_micros(alone + spread.max(chain)),
        })
    }

    /// Nothing once the run is overdue.
    pub(super) fn left(&self) -> Option<String> {
        let left = self.whole.checked_sub(self.start.elapsed())?;
        Some(match left.as_secs() + 1 {
            seconds @ ..60 => format!("{seconds}s left"),
            seconds => format!("{}m {:02}s left", seconds / 60, seconds % 60),
        })
    }
}

//! How long a run will take, going by the times of the last.

use std::time::Duration;

use crate::plan::{Plan, past};

/// Returns `None` unless most of the tests have a time. `slots` is how many may run at once.
pub(super) fn of(plan: &Plan, slots: usize) -> Option<Duration> {
    let known = plan.memories.iter().filter(|it| it.has_ended()).count() as u64;
    let running = plan.tasks.iter().filter(|task| task.runs()).count() as u64;
    if 2 * known <= running {
        return None;
    }
    let (mut alone, mut shared, mut longest) = (0, 0, 0);
    let mut by_lock: Vec<(&str, u64)> = Vec::new();
    for unit in &plan.units {
        let micros = past::expected_micros(plan, plan.unit_positions(unit));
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
    let spread = shared / known * running / slots as u64;
    let chain = by_lock.iter().fold(longest, |most, held| most.max(held.1));
    Some(Duration::from_micros(alone + spread.max(chain)))
}

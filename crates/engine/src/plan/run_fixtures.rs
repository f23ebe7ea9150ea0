//! What a plan needs of the worker that keeps the setups and `run` fixtures.

use super::Plan;
use crate::suite::defs::{FixtureScope, Hook};
use crate::suite::{Suite, Test};

/// Returns the setups, and then the `run` fixtures that the plan's tests use, each after what it asks
/// for. With each comes how often it may be tried again, which is as often as any of its tests.
pub fn run_fixtures(plan: &Plan) -> Vec<(usize, u32)> {
    let suite = plan.suite;
    // Only running the setups can show that one of them sets a variable that a test has required.
    if !plan.runs_anything() && plan.unset_variables.is_empty() {
        return Vec::new();
    }
    let mut needed: Vec<_> = suite.fixtures.setups.iter().map(|&it| (it, 0)).collect();
    if !suite.fixture_indices().any(|it| is_for_run(suite, it)) {
        return needed;
    }
    for root in &plan.roots {
        let tasks = plan.tasks[root.positions.clone()]
            .iter()
            .filter(|it| it.runs());
        let used = tasks.flat_map(|task| suite.fixtures_of(task.test));
        for fixture in used.filter(|&it| is_for_run(suite, it)) {
            match needed.iter_mut().find(|(known, _)| *known == fixture) {
                Some((_, retries)) => *retries = root.retries.max(*retries),
                None => needed.push((fixture, root.retries)),
            }
        }
    }
    needed
}

/// Returns whether one of the plan's `run` fixtures has a `#[reset]`.
pub fn has_reset_hook(plan: &Plan) -> bool {
    let hooks = |&(fixture, _): &(usize, u32)| plan.suite.classes[fixture].table.hooks;
    (run_fixtures(plan).iter().flat_map(hooks)).any(|hook| hook.kind == Hook::Reset)
}

/// Returns whether this test uses a `run` fixture. Every test uses the setups.
pub fn uses_run_fixtures(suite: &Suite, test: Test) -> bool {
    !suite.fixtures.setups.is_empty()
        || (suite.fixtures_of(test).into_iter()).any(|it| is_for_run(suite, it))
}

fn is_for_run(suite: &Suite, fixture: usize) -> bool {
    suite.fixture(fixture).scope == FixtureScope::Run
}

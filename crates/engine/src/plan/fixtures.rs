//! Which tests of a plan use a fixture, and what the plan needs of the keeper.

use super::Plan;
use crate::suite::defs::{FixtureScope, Hook};
use crate::suite::{Suite, Test};

/// A setup or a `run` fixture that is to be built.
#[derive(Clone, Copy)]
pub struct RunFixture {
    /// Its index in the suite.
    pub fixture: usize,
    /// How often building it may be tried again: the most retries that any of its tests has.
    pub retries: u32,
}

impl Plan {
    /// Returns the positions of the tests that run and use any of these fixtures.
    pub fn users_of(&self, fixtures: &[usize]) -> Vec<usize> {
        let is_user = |&at: &usize| {
            let used = self.suite.fixtures_of(self.tasks[at].test);
            self.tasks[at].runs() && used.iter().any(|it| fixtures.contains(it))
        };
        (0..self.tasks.len()).filter(is_user).collect()
    }
}

/// Returns the setups, and then the `run` fixtures that the plan's tests use, each after what it asks
/// for.
pub fn run_fixtures(plan: &Plan) -> Vec<RunFixture> {
    let suite = plan.suite;
    // Only running the setups can show that one of them sets a variable that a test has required.
    if !plan.runs_anything() && plan.unset_variables.is_empty() {
        return Vec::new();
    }
    let setup = |&fixture: &usize| RunFixture {
        fixture,
        retries: 0,
    };
    let mut needed: Vec<_> = suite.fixtures.setups.iter().map(setup).collect();
    if !suite.fixture_indices().any(|it| is_for_run(suite, it)) {
        return needed;
    }
    for root in &plan.roots {
        let tasks = plan.tasks[root.positions.clone()]
            .iter()
            .filter(|it| it.runs());
        let used = tasks.flat_map(|task| suite.fixtures_of(task.test));
        for fixture in used.filter(|&it| is_for_run(suite, it)) {
            let retries = root.retries;
            match needed.iter_mut().find(|known| known.fixture == fixture) {
                Some(known) => known.retries = known.retries.max(retries),
                None => needed.push(RunFixture { fixture, retries }),
            }
        }
    }
    needed
}

/// Returns whether one of the plan's `run` fixtures has a `#[reset]`.
pub fn has_reset_hook(plan: &Plan) -> bool {
    let hooks = |it: &RunFixture| plan.suite.classes[it.fixture].table.hooks;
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

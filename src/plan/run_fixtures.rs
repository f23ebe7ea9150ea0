//! What a plan needs of the main process.

use super::Plan;
use crate::suite::defs::FixtureScope;

impl Plan {
    /// The setups, and then the `run` fixtures that its tests use, each after what it asks for.
    pub(crate) fn run_fixtures(&self) -> Vec<usize> {
        let (suite, mut needed) = (self.suite, self.suite.fixtures.setups.clone());
        let is_for_run = |&fixture: &usize| suite.fixture(fixture).scope == FixtureScope::Run;
        if suite.fixture_indices().any(|fixture| is_for_run(&fixture)) {
            for task in self.tasks.iter().filter(|task| task.runs()) {
                for fixture in suite.fixtures_of(task.test).into_iter().filter(is_for_run) {
                    if !needed.contains(&fixture) {
                        needed.push(fixture);
                    }
                }
            }
        }
        needed
    }
}

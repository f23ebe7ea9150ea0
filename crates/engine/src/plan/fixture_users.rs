//! Which tests use a fixture.

use super::Plan;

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

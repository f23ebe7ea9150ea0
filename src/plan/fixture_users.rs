//! Which tests a failure in the end of a `worker` or `run` fixture may be due to.

use super::Plan;
use crate::suite::defs::FixtureScope;
use crate::verdict::{Code, Failure, Subject, TaskResult};

impl Plan {
    /// Returns the `worker` or `run` fixtures whose ends this result is about. There are none if a
    /// setup or something else had a part in the failure, since that concerns every test.
    pub(crate) fn ended_fixtures(&self, result: &TaskResult) -> Vec<usize> {
        let outlasts = |&class: &usize| {
            let fixture = self.suite.classes[class].options().fixture;
            fixture.is_some_and(|it| it.scope >= FixtureScope::Worker && !it.is_setup)
        };
        let fixture_of = |failure: &Failure| match failure {
            Failure::Raised { code, .. } | Failure::Ended { code, .. } => match *code {
                Code::Hook { class, .. } | Code::Drop { class } => Some(class).filter(outlasts),
                _ => None,
            },
            _ => None,
        };
        let fixtures: Option<Vec<usize>> = match result.subject {
            Subject::Class { class, .. } => outlasts(&class).then(|| vec![class]),
            Subject::Teardown => result.verdict.failures().iter().map(fixture_of).collect(),
            _ => None,
        };
        fixtures.unwrap_or_default()
    }

    /// Returns the positions of the tests that run and use any of these fixtures.
    pub(crate) fn users_of(&self, fixtures: &[usize]) -> Vec<usize> {
        let is_user = |&at: &usize| {
            let used = self.suite.fixtures_of(self.tasks[at].test);
            self.tasks[at].runs() && used.iter().any(|it| fixtures.contains(it))
        };
        (0..self.tasks.len()).filter(is_user).collect()
    }
}

//! The one place where a result meets what was declared about it: `known_failure`, `quarantine` and
//! `--deny skipped`.

use std::collections::HashSet;
use std::mem::replace;

use crate::plan::Plan;
use crate::report::{Expected, Summary};
use crate::suite::{Suite, Test};
use crate::verdict::{Failure, Skip, Subject, TaskResult, Verdict, expectation};

pub(super) struct Judge<'a> {
    plan: &'a Plan,
    denies_skipped: bool,
    /// The tests that have failed as expected or were skipped for such a failure, and the
    /// declarations of the classes around them.
    excused_tests: HashSet<Test>,
    excused_classes: HashSet<usize>,
}

impl<'a> Judge<'a> {
    pub(super) fn new(plan: &'a Plan, denies_skipped: bool) -> Self {
        Self {
            plan,
            denies_skipped,
            excused_tests: HashSet::new(),
            excused_classes: HashSet::new(),
        }
    }

    /// Gives a result the verdict that counts. A skip must come after the result that has caused it.
    pub(super) fn judge(&mut self, result: &mut TaskResult) {
        let Subject::Test(position) = result.subject else {
            return;
        };
        let (suite, task) = (self.plan.suite, &self.plan.tasks[position]);
        result.verdict = expectation::apply(
            suite,
            task.test,
            replace(&mut result.verdict, Verdict::Passed),
        );
        let Verdict::Skipped(skip) = &mut result.verdict else {
            return;
        };
        if self.follows_expected(skip) {
            *skip = Skip::AfterExpected(Box::new(skip.clone()));
        }
        if let Skip::Expected { .. } | Skip::AfterExpected(_) = skip {
            self.excused_tests.insert(task.test);
            let classes = suite.path(task.test).iter();
            (self.excused_classes).extend(classes.map(|&it| suite.edges.declaration(it)));
        }
        // What is skipped because something has failed makes no run greener than it is.
        let is_deniable = match skip {
            Skip::Asked(_) => task.runs() || task.is_unmet,
            Skip::Dependency { has_failed, .. } | Skip::Class { has_failed, .. } => !*has_failed,
            Skip::AfterExpected(_) => true,
            _ => false,
        };
        if self.denies_skipped && is_deniable {
            result.verdict = Failure::Denied(skip.clone()).into();
        }
    }

    fn follows_expected(&self, skip: &Skip) -> bool {
        match skip {
            Skip::StepFailed { test, .. } | Skip::Dependency { test, .. } => {
                self.excused_tests.contains(test)
            }
            Skip::Class { class, .. } => {
                (self.excused_classes).contains(&self.plan.suite.edges.declaration(*class))
            }
            _ => false,
        }
    }
}

/// Returns what was expected of a result that is skipped because of an expectation.
pub(crate) fn expected(suite: &Suite, result: &TaskResult) -> Option<Expected> {
    match &result.verdict {
        Verdict::Skipped(Skip::Expected { test, .. }) => Some(suite.expectation(*test)?.kind),
        Verdict::Skipped(Skip::AfterExpected(_)) => Some(Expected::Consequence),
        _ => None,
    }
}

/// Returns whether another try could make this result better. A known failure gets none.
pub(super) fn deserves_retry(suite: &Suite, result: &TaskResult) -> bool {
    match result.verdict.failures() {
        [] => expected(suite, result) == Some(Expected::Quarantined),
        [Failure::UnexpectedPass(_) | Failure::Denied(_)] => false,
        _ => true,
    }
}

/// Adds a result to the counts, if it is one that counts.
pub(super) fn count(suite: &Suite, result: &TaskResult, summary: &mut Summary) {
    match result.verdict {
        _ if !result.counts() => {}
        Verdict::Passed => summary.passed += 1,
        Verdict::Failed(_) => summary.failed += 1,
        Verdict::Skipped(_) => {
            summary.ignored += 1;
            match expected(suite, result) {
                Some(Expected::KnownFailure) => summary.known_failures += 1,
                Some(Expected::Quarantined) => summary.quarantined += 1,
                Some(Expected::Consequence) => summary.after_expected += 1,
                None => {}
            }
        }
    }
}

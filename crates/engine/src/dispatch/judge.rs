//! The one place where a result meets what was declared about it: `known_failure`, `quarantine` and
//! `--deny skipped`.

use std::collections::HashSet;
use std::mem::replace;

use crate::plan::Plan;
use crate::report::{CountedAs, Expected, Summary};
use crate::suite::{Suite, Test};
use crate::verdict::{Failure, Skip, Subject, TaskResult, Verdict, expectation};

pub(super) struct Judge<'a> {
    plan: &'a Plan,
    denies_skipped: bool,
    /// What has failed as expected, or was skipped for such a failure.
    excused: Causes,
    /// What was skipped for any other failure.
    blocked: Causes,
}

/// Tests that a later skip may name, and the declarations of the classes around them.
#[derive(Default)]
struct Causes {
    tests: HashSet<Test>,
    classes: HashSet<usize>,
}

impl Causes {
    fn add(&mut self, suite: &Suite, test: Test) {
        self.tests.insert(test);
        let classes = suite.path(test).iter();
        (self.classes).extend(classes.map(|&it| suite.edges.declaration(it)));
    }

    fn explain(&self, suite: &Suite, skip: &Skip) -> bool {
        match skip {
            Skip::StepFailed { test, .. } | Skip::Dependency { test, .. } => {
                self.tests.contains(test)
            }
            Skip::Class { class, .. } => self.classes.contains(&suite.edges.declaration(*class)),
            _ => false,
        }
    }
}

impl<'a> Judge<'a> {
    pub(super) fn new(plan: &'a Plan, denies_skipped: bool) -> Self {
        Self {
            plan,
            denies_skipped,
            excused: Causes::default(),
            blocked: Causes::default(),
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
        if self.excused.explain(suite, skip) {
            *skip = Skip::AfterExpected(Box::new(skip.clone()));
        }
        if let Skip::Expected { .. } | Skip::AfterExpected(_) = skip {
            self.excused.add(suite, task.test);
        }
        // What is skipped because something has failed makes no run greener than it is.
        let is_deniable = match skip {
            Skip::Asked(_) => task.runs() || task.is_unmet,
            Skip::Dependency { has_failed, .. } | Skip::Class { has_failed, .. } => {
                let is_blocked = *has_failed || self.blocked.explain(suite, skip);
                if is_blocked {
                    self.blocked.add(suite, task.test);
                }
                !is_blocked
            }
            Skip::AfterExpected(_) => true,
            _ => false,
        };
        if self.denies_skipped && is_deniable {
            result.verdict = Failure::Denied(skip.clone()).into();
        }
    }
}

/// Returns what was expected of a result that is skipped because of an expectation.
pub fn expected(suite: &Suite, result: &TaskResult) -> Option<Expected> {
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
    if result.counts() {
        summary.count(match result.verdict {
            Verdict::Passed => CountedAs::Passed,
            Verdict::Failed(_) => CountedAs::Failed,
            Verdict::Skipped(_) => CountedAs::Skipped(expected(suite, result)),
        });
    }
}

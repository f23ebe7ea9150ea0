//! Branches: a nested class that gets the classes around it as their own tests left them.

use std::time::Instant;

use super::Lifecycle;
use crate::api::TempDir;
use crate::execute::fixtures;
use crate::protocol::Notice;
use crate::suite::defs::FixtureScope;
use crate::verdict::{Failure, Stage, Verdict};

impl Lifecycle<'_> {
    /// Closes all open classes and their `class` fixtures, builds them anew, and runs their own
    /// tests again. `first` is the index of the branch's first task.
    pub(super) fn build_anew(&mut self, first: usize) -> Verdict {
        let closed: Vec<_> = std::iter::from_fn(|| self.close()).collect();
        let position = self.caller.attempt.first_position + first;
        fixtures::end_scope(&mut self.caller, FixtureScope::Class, position);
        let mut verdict = Verdict::Passed;
        for (depth, (class, progress)) in closed.into_iter().rev().enumerate() {
            // After a failure the inner classes are not built, but the walk is still inside them.
            self.push(class, first, progress);
            if verdict.is_passed() && !self.caller.is_stopping() {
                verdict = self.open();
                if verdict.is_passed() {
                    verdict = self.repeat_own_tests(depth);
                }
            }
            self.open_classes[depth].lost = Some(verdict.clone()).filter(|it| !it.is_passed());
        }
        self.is_changed = !verdict.is_passed();
        verdict
    }

    /// These tests have their results. One that did not pass the first time may end as it likes.
    fn repeat_own_tests(&mut self, depth: usize) -> Verdict {
        let stage = self.open_classes[depth].subject(Stage::BeforeAll);
        for (at, has_passed) in self.open_classes[depth].progress.called.clone() {
            if self.caller.is_stopping() {
                break;
            }
            let start = Instant::now();
            self.caller.uplink.notify(Notice::Repeating);
            let mut verdict = self.call_task(at).verdict;
            let folder = self.caller.fixtures.failed_in.take();
            if has_passed && !verdict.is_passed() {
                folder.map(TempDir::keep);
                if let Verdict::Failed(failures) = &mut verdict {
                    let (id, cause) = (
                        self.caller.attempt.tasks[at].id(self.suite),
                        Box::new(failures[0].clone()),
                    );
                    failures[0] = Failure::Repeated { id, cause };
                }
                return verdict;
            }
            // What it has printed, and its time, count towards the class's set-up.
            self.caller.report_stage(stage, Verdict::Passed, start);
        }
        Verdict::Passed
    }
}

//! The part of the walk that runs one test.

use std::time::Instant;

use super::Lifecycle;
use crate::api::{Context, TempDir};
use crate::execute::intercept::Interceptors;
use crate::execute::{fixtures, orders};
use crate::ops::Order;
use crate::plan::Task;
use crate::suite::Test;
use crate::suite::defs::{Def, FixtureScope, Hook};
use crate::verdict::{Code, Skip, Subject, Verdict, WorkerResult};

impl Lifecycle<'_> {
    /// Runs a task of the innermost open class, or a free test, unless something bars it.
    pub(super) fn member_test(&mut self, at: usize) {
        let task = &self.caller.attempt.tasks[at];
        let barred = self.barred(task, self.suite.def(task.test));
        let is_called = barred.is_none();
        let result = match barred {
            Some(verdict) => WorkerResult::new(
                Subject::Test(self.caller.attempt.first_position + at),
                verdict,
            ),
            None => self.call_task(at),
        };
        // Of several failing orders, the folder of the last has replaced the others.
        self.caller.fixtures.failed_in.take().map(TempDir::keep);
        if let Some(open) = self.open_classes.last_mut() {
            let (has_passed, has_failed) = (result.verdict.is_passed(), result.verdict.is_failed());
            let (class, progress) = (&self.suite.classes[open.class], &mut open.progress);
            if is_called {
                progress.called.push((at, has_passed));
            }
            if !has_passed {
                progress.unmet.push((task.test.index, has_failed));
            }
            if has_failed && class.options().stepwise {
                progress.failed_step.get_or_insert(at);
            }
        }
        self.caller.report(result);
    }

    /// Calls the task at this index of the attempt, under each of its orders if it has any.
    pub(super) fn call_task(&mut self, at: usize) -> WorkerResult {
        let task = &self.caller.attempt.tasks[at];
        let (def, start) = (self.suite.def(task.test), Instant::now());
        let mut result = WorkerResult::new(
            Subject::Test(self.caller.attempt.first_position + at),
            Verdict::Passed,
        );
        let mut context = Context::new(
            self.suite.prefix(task.test),
            def.name,
            def.display_name(),
            self.suite.tags(task.test),
        );
        if let Some(label) = task.label() {
            context.narrow(task.id(self.suite), label);
        }
        match def.options.orders {
            None => result.verdict = self.run_once(task, result.subject, &mut context, None),
            Some(make) => {
                // The test's timeout also covers the making of its orders.
                let (subject, uplink) = (result.subject, self.caller.uplink);
                self.caller.enter_test(task.test, subject);
                orders::explore(self.suite, uplink, make, &mut result, &mut |order| {
                    self.run_once(task, subject, &mut context, Some(order))
                });
            }
        }
        result.duration = start.elapsed();
        if let (Some(order), true) = (
            crate::ops::seam::take_failed_order(),
            result.verdict.is_failed(),
        ) {
            result.failing_order.get_or_insert(order);
        }
        result
    }

    /// Returns the verdict of a task that is not to run: it is ignored, or a test before it did not pass.
    fn barred(&self, task: &Task, def: &Def) -> Option<Verdict> {
        if let Some(reason) = &task.ignored {
            return Some(Verdict::Skipped(Skip::Asked(reason.clone())));
        }
        let open = self.open_classes.last()?;
        // The cases of a step are one step, and each gets its verdict.
        if let Some(step) = open.progress.failed_step
            && self.caller.attempt.tasks[step].test != task.test
        {
            return Some(self.after_failed_step(step));
        }
        let is_unmet = |needed: &usize| {
            open.progress
                .unmet
                .iter()
                .filter(|it| it.0 == *needed)
                .max()
        };
        let &(index, has_failed) = def.options.depends_on.iter().find_map(is_unmet)?;
        let test = Test { index, ..task.test };
        Some(Verdict::Skipped(Skip::Dependency { test, has_failed }))
    }

    /// Runs the test once, with its fixtures, instances and hooks.
    fn run_once(
        &mut self,
        task: &Task,
        subject: Subject,
        context: &mut Context,
        order: Option<&Order>,
    ) -> Verdict {
        let at = subject.position().unwrap_or(0) - self.caller.attempt.first_position;
        let case = match self.caller.case_of_task(at) {
            Ok(case) => case,
            Err(verdict) => return verdict,
        };
        let (used, outer_instances) = (
            self.suite.fixtures_of(task.test),
            self.caller.instance_count(),
        );
        let mut verdict = fixtures::provide(
            &mut self.caller,
            &used,
            FixtureScope::Test,
            subject,
            context,
        );
        if verdict.is_passed() {
            verdict = self.construct(subject, context);
        }
        if verdict.is_passed() {
            // The hooks of its fixtures lie outside those of its classes.
            let classes = self.suite.path(task.test);
            let around = match used.is_empty() {
                true => classes,
                false => &[&used, classes].concat(),
            };
            for &class in around {
                if verdict.is_passed() {
                    verdict = self
                        .caller
                        .set_up(class, Hook::BeforeEach, subject, context);
                }
            }
            if verdict.is_passed() && !self.caller.is_omitted(Code::Test, subject) {
                let entered = self.caller.enter_test(task.test, subject);
                let mut case = case;
                let interceptors = Interceptors {
                    of_classes: &self.interceptors,
                    of_test: self.suite.def(task.test).options.intercept,
                };
                verdict = interceptors.around(&self.caller, context, &entered, &mut || {
                    self.caller
                        .test_body(task.test, context, case.take(), order, &entered)
                });
                verdict = self.caller.leave(entered, verdict);
            }
            for &class in around.iter().rev() {
                self.caller
                    .tear_down(class, Hook::AfterEach, subject, context, &mut verdict);
            }
        }
        self.caller
            .drop_instances(outer_instances, subject, &mut verdict);
        if !used.is_empty() {
            fixtures::end_with_test(&mut self.caller, subject, context, &mut verdict);
            self.caller.state.last_user = self.caller.attempt.first_position + at;
        }
        verdict
    }
}

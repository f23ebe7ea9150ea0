//! The lifecycle of a test.

use std::time::Instant;

use super::cases::Owner;
use super::guard::{EXPECTED, Unwound, guarded};
use super::lifecycle::{Lifecycle, RunningCall, returned_error};
use crate::api::{Body, Case, Context, Returned, TempDir};
use crate::ops::Order;
use crate::plan::Task;
use crate::protocol::{Activity, Notice};
use crate::suite::Test;
use crate::suite::defs::{Def, FixtureScope, Hook};
use crate::verdict::{Code, Failure, Skip, Subject, TaskResult, Verdict};

impl Lifecycle<'_> {
    /// Runs a task of the innermost open class, or a free test, unless something bars it.
    pub(super) fn member_test(&mut self, at: usize) {
        let task = &self.attempt.tasks[at];
        let def = self.suite.def(task.test);
        let mut result = TaskResult::new(
            Subject::Test(self.attempt.first_position + at),
            Verdict::Passed,
        );
        if let Some(barred) = self.barred(task, def) {
            result.verdict = barred;
        } else {
            let start = Instant::now();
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
                Some(orders) => self.explore(task, orders, &mut context, &mut result),
            }
            result.duration = start.elapsed();
            // Of several failing orders, the folder of the last has replaced the others.
            self.fixtures.failed_in.take().map(TempDir::keep);
            if let (Some(order), true) = (
                procession_ops::seam::take_failed_order(),
                result.verdict.is_failed(),
            ) {
                result.failing_order.get_or_insert(order);
            }
        }
        if let (false, Some(level)) = (result.verdict.is_passed(), self.levels.last_mut()) {
            let has_failed = result.verdict.is_failed();
            level.unmet.push((task.test.index, has_failed));
            if has_failed && self.suite.classes[level.class].options().stepwise {
                level.failed_step.get_or_insert(at);
            }
        }
        self.finish(result);
    }

    fn barred(&self, task: &Task, def: &Def) -> Option<Verdict> {
        if let Some(reason) = &task.ignored {
            return Some(Verdict::Skipped(Skip::Asked(reason.clone())));
        }
        let level = self.levels.last()?;
        // The cases of a step are one step, and each gets its verdict.
        if let Some(step) = level.failed_step
            && self.attempt.tasks[step].test != task.test
        {
            return Some(self.after_failed_step(step));
        }
        let is_unmet = |needed: &usize| level.unmet.iter().filter(|it| it.0 == *needed).max();
        let &(index, has_failed) = def.options.depends_on.iter().find_map(is_unmet)?;
        let test = Test { index, ..task.test };
        Some(Verdict::Skipped(Skip::Dependency { test, has_failed }))
    }

    /// One run of the test, with its instances and hooks.
    pub(super) fn run_once(
        &mut self,
        task: &Task,
        subject: Subject,
        context: &mut Context,
        order: Option<&Order>,
    ) -> Verdict {
        let at = subject.position().unwrap_or(0) - self.attempt.first_position;
        let case = match self.case(at) {
            Ok(case) => case,
            Err(verdict) => return verdict,
        };
        let (used, outer_instances) = (self.suite.fixtures_of(task.test), self.instances.len());
        let mut verdict = self.provide(&used, FixtureScope::Test, subject, context);
        if verdict.is_passed() {
            verdict = self.construct(subject, context);
        }
        if verdict.is_passed() {
            // The hooks of its fixtures lie outside those of its classes.
            let classes = self.suite.path(task.test);
            let around = || used.iter().chain(classes).copied();
            for class in around() {
                if verdict.is_passed() {
                    verdict = self.set_up(class, Hook::BeforeEach, subject, context);
                }
            }
            if verdict.is_passed() && !self.is_omitted(Code::Test, subject) {
                let entered = self.enter_test(task.test, subject);
                let mut case = case;
                verdict = self.intercepted(task.test, context, &entered, &mut || {
                    self.body(task.test, context, case.take(), order, &entered)
                });
                verdict = self.leave(entered, verdict);
            }
            for class in around().rev() {
                self.tear_down(class, Hook::AfterEach, subject, context, &mut verdict);
            }
        }
        self.drop_instances(outer_instances, subject, &mut verdict);
        if !used.is_empty() {
            self.end_test_fixtures(subject, context, &mut verdict);
            self.state.last_user = self.attempt.first_position + at;
        }
        verdict
    }

    /// The value for this task of the attempt, if it is a case. No timeout counts the listing.
    pub(super) fn case(&mut self, at: usize) -> Result<Option<Box<dyn Case>>, Verdict> {
        let task = &self.attempt.tasks[at];
        let (Some(case), None) = (&task.case, &task.ignored) else {
            return Ok(None);
        };
        let subject = Subject::Test(self.attempt.first_position + at);
        let entered = || Notice::Entered(Activity::untimed(subject, Code::Cases));
        let test = (Owner::Test(task.test), self.suite.def(task.test).options);
        self.cases
            .take(test, case, &mut || self.uplink.notify(entered()))
            .map(Some)
    }

    pub(super) fn enter_test(&mut self, test: Test, subject: Subject) -> RunningCall {
        let timeout = match (self.suite.def(test).options.timeout, test.class) {
            (None, Some(class)) => self.suite.classes[class].timeout,
            (own, _) => own,
        };
        self.enter(subject, Code::Test, timeout)
    }

    fn body(
        &self,
        test: Test,
        context: &Context,
        case: Option<Box<dyn Case>>,
        order: Option<&Order>,
        step: &RunningCall,
    ) -> Verdict {
        let body = match test.class {
            Some(class) => Body::Shim(self.suite.classes[class].table.call),
            None => self.suite.free[test.index].body,
        };
        let mut call = self.call(test.index, context, step);
        call.order = order;
        call.case = case.into();
        let expected = self.suite.def(test).options.should_panic;
        if cfg!(panic = "abort") {
            EXPECTED.set(expected);
        }
        let unwound = guarded(&mut || body.call(&call));
        match (unwound, expected) {
            (Ok(()), None) => match call.returned.into_inner() {
                Returned::Error(error) => returned_error(Code::Test, error),
                _ => Verdict::Passed,
            },
            (Ok(()), Some(_)) => Failure::DidNotPanic(test).into(),
            (Err(Unwound::Panic { message, .. }), Some(expected)) => {
                if message.as_deref().unwrap_or("").contains(expected) {
                    Verdict::Passed
                } else {
                    Failure::WrongPanic { test, message }.into()
                }
            }
            (Err(unwound), _) => unwound.into_verdict(Code::Test),
        }
    }
}

//! The lifecycle of a test.

use std::time::Instant;

use super::guard::{Unwound, guarded};
use super::step::{Entered, Lifecycle, returned_error};
use crate::api::{Case, Context, Returned};
use crate::event::{Code, Failure, Record, Skip, Subject, Verdict};
use crate::ops::Order;
use crate::plan::Task;
use crate::suite::Test;
use crate::suite::defs::{Def, Hook};

impl Lifecycle<'_> {
    /// Runs a task of the innermost open class, or a free test, unless something bars it.
    pub(super) fn member_test(&mut self, at: usize) {
        let task = &self.attempt.tasks[at];
        let def = self.suite.def(task.test);
        let mut record = Record::new(
            Subject::Test(self.attempt.first_position + at),
            Verdict::Passed,
        );
        if let Some(barred) = self.barred(task, def) {
            record.verdict = barred;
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
                None => record.verdict = self.run_once(task, record.subject, &mut context, None),
                Some(orders) => self.explore(task, orders, &mut context, &mut record),
            }
            record.duration = start.elapsed();
            if let (Some(order), true) = (
                super::orders::take_failed_check(),
                record.verdict.is_failed(),
            ) {
                record.failing_order.get_or_insert(order);
            }
        }
        if let (false, Some(level)) = (record.verdict.is_passed(), self.levels.last_mut()) {
            let has_failed = record.verdict.is_failed();
            level.unmet.push((task.test.index, has_failed));
            if has_failed && self.suite.classes[level.class].options().stepwise {
                level.failed_step.get_or_insert(at);
            }
        }
        self.finish(record);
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
        let case = match &task.case {
            None => None,
            Some(case) => {
                let (suite, attempt) = (self.suite, self.attempt);
                if self.executor.cases.must_evaluate(task.test, case) {
                    self.enter_test(task.test, subject);
                }
                match self
                    .executor
                    .cases
                    .take(suite, task.test, case, &attempt.tasks)
                {
                    Ok(value) => Some(value),
                    Err(verdict) => return verdict,
                }
            }
        };
        let (levels, outer_instances) = (self.levels.len(), self.instances.len());
        let mut verdict = self.construct(subject, context);
        if verdict.is_passed() {
            let mut level = 0;
            while level < levels && verdict.is_passed() {
                verdict = self.set_up(level, Hook::BeforeEach, subject, context);
                level += 1;
            }
            if verdict.is_passed() {
                let entered = self.enter_test(task.test, subject);
                let mut case = case;
                verdict = self.intercepted(task.test, context, &mut || {
                    self.body(task.test, context, case.take(), order)
                });
                verdict = self.leave(entered, verdict);
            }
            for level in (0..levels).rev() {
                self.tear_down(level, Hook::AfterEach, subject, context, &mut verdict);
            }
        }
        self.drop_instances(outer_instances, subject, &mut verdict);
        verdict
    }

    pub(super) fn enter_test(&mut self, test: Test, subject: Subject) -> Entered {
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
    ) -> Verdict {
        let function = match test.class {
            Some(class) => self.suite.classes[class].table.call,
            None => self.suite.free[test.index].call,
        };
        let mut call = self.call(test.index, context);
        call.order = order;
        call.case = case.into();
        let unwound = guarded(&mut || function(&call));
        match (unwound, self.suite.def(test).options.should_panic) {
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

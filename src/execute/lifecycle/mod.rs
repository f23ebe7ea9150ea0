//! Walks over the classes and tests of one attempt, and decides what is called when.

mod test;

use std::ops::Range;
use std::time::Instant;

use super::caller::Caller;
use super::fixtures;
use super::intercept::ClassInterceptors;
use crate::api::Context;
use crate::suite::Suite;
use crate::suite::defs::{FixtureScope, Hook};
use crate::verdict::{Skip, Stage, Subject, TaskResult, Verdict};

pub(super) struct Lifecycle<'a> {
    suite: &'static Suite,
    caller: Caller<'a>,
    /// The classes around the current test, outermost first.
    open_classes: Vec<OpenClass>,
}

/// A class whose tests are being run.
struct OpenClass {
    class: usize,
    interceptors: ClassInterceptors,
    /// The index in the attempt of the first task that failed, if the class is stepwise.
    failed_step: Option<usize>,
    /// The index of each test that did not pass, and whether it failed rather than was skipped.
    unmet: Vec<(usize, bool)>,
}

impl<'a> Lifecycle<'a> {
    pub(super) fn new(caller: Caller<'a>) -> Self {
        Self {
            suite: caller.suite,
            caller,
            open_classes: Vec::new(),
        }
    }

    /// Runs all tasks of the attempt, and ends the fixtures that last as long as it does.
    pub(super) fn run(mut self) {
        let _entered = self.caller.enter_runtime();
        self.members(0..self.caller.attempt.tasks.len());
        fixtures::end_with_attempt(&mut self.caller);
    }

    /// Runs these tasks of the attempt, which all lie in the innermost open class. Their order says
    /// when each nested class opens and closes.
    fn members(&mut self, tasks: Range<usize>) {
        let (suite, all, depth) = (
            self.suite,
            &*self.caller.attempt.tasks,
            self.open_classes.len(),
        );
        let nested_at = |at: usize| suite.path(all[at].test).get(depth).copied();
        let mut at = tasks.start;
        while at < tasks.end && !self.caller.is_stopping() {
            let Some(nested) = nested_at(at) else {
                self.member_test(at);
                at += 1;
                continue;
            };
            // All tasks of an attempt lie in one outermost class, so its end needs no search.
            let leaves = |&later: &usize| nested_at(later) != Some(nested);
            let end = (depth > 0).then(|| (at..tasks.end).find(leaves)).flatten();
            let inside = at..end.unwrap_or(tasks.end);
            at = inside.end;
            match self.open_classes.last().and_then(|open| open.failed_step) {
                Some(step) => self.abandon(inside, self.after_failed_step(step)),
                None => self.class(nested, inside),
            }
        }
    }

    fn class(&mut self, class: usize, tasks: Range<usize>) {
        let Some(first) = tasks
            .clone()
            .find(|&at| self.caller.attempt.tasks[at].runs())
        else {
            return self.abandon(tasks, Verdict::Passed);
        };
        let entry = &self.suite.classes[class];
        let mut context = self.caller.context_of(class);
        let position = self.caller.attempt.first_position + first;
        let subject = |stage| Subject::Class {
            class,
            stage,
            position,
        };
        let outer_instances = self.caller.instance_count();
        self.open_classes.push(OpenClass {
            class,
            interceptors: ClassInterceptors::new(entry.options().intercept),
            failed_step: None,
            unmet: Vec::new(),
        });

        let start = Instant::now();
        let mut verdict = fixtures::provide(
            &mut self.caller,
            &entry.uses,
            FixtureScope::Class,
            subject(Stage::BeforeAll),
            &context,
        );
        if verdict.is_passed() && !entry.options().per_method {
            verdict = self.construct(subject(Stage::BeforeAll), &context);
        }
        let is_constructed = verdict.is_passed();
        if is_constructed {
            verdict =
                self.caller
                    .set_up(class, Hook::BeforeAll, subject(Stage::BeforeAll), &context);
        }
        if verdict.is_passed() {
            self.caller
                .report_stage(subject(Stage::BeforeAll), verdict, start);
            self.members(tasks);
        } else {
            self.abandon(tasks, verdict);
        }

        if is_constructed {
            let (start, mut verdict) = (Instant::now(), Verdict::Passed);
            let subject = subject(Stage::AfterAll);
            self.caller
                .tear_down(class, Hook::AfterAll, subject, &mut context, &mut verdict);
            self.caller.report_stage(subject, verdict, start);
        }
        let (start, mut verdict) = (Instant::now(), Verdict::Passed);
        self.caller
            .drop_instances(outer_instances, subject(Stage::Drop), &mut verdict);
        let mut interceptors = self
            .open_classes
            .pop()
            .and_then(|open| open.interceptors.into_made());
        if interceptors.is_some() {
            verdict.absorb(self.caller.dropping(class, subject(Stage::Drop), &mut || {
                drop(interceptors.take())
            }));
        }
        self.caller
            .report_stage(subject(Stage::Drop), verdict, start);
    }

    /// Constructs the open classes that have no instance, outermost first.
    fn construct(&mut self, subject: Subject, context: &Context) -> Verdict {
        while let Some(open) = self.open_classes.get(self.caller.instance_count()) {
            let verdict = self.caller.set_up(open.class, Hook::New, subject, context);
            if !verdict.is_passed() {
                return verdict;
            }
        }
        Verdict::Passed
    }

    /// Reports tasks that will not be called. The first carries a failure's cause and output, and
    /// the others point to it.
    pub(super) fn abandon(&mut self, tasks: Range<usize>, mut verdict: Verdict) {
        if let Verdict::Failed(failures) = &mut verdict {
            failures[0] = failures[0].clone().blocking(None);
        }
        let mut is_collateral = false;
        for at in tasks {
            let task = &self.caller.attempt.tasks[at];
            let subject = Subject::Test(self.caller.attempt.first_position + at);
            if let Some(reason) = &task.ignored {
                self.caller.report(TaskResult::new(
                    subject,
                    Verdict::Skipped(Skip::Asked(reason.clone())),
                ));
                continue;
            }
            self.caller.report(TaskResult {
                is_collateral,
                ..TaskResult::new(subject, verdict.clone())
            });
            if let (false, [cause, ..]) = (is_collateral, verdict.failures()) {
                verdict = cause.clone().blocking(Some(task.id(self.suite))).into();
                is_collateral = true;
            }
        }
    }

    fn after_failed_step(&self, step: usize) -> Verdict {
        Verdict::Skipped(Skip::StepFailed(
            self.caller.attempt.tasks[step].id(self.suite),
        ))
    }
}

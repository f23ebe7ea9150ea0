//! The lifecycle of a class.

use std::cell::OnceCell;
use std::ops::Range;
use std::time::Instant;

use super::lifecycle::{Level, Lifecycle};
use crate::suite::defs::{FixtureScope, Hook};
use crate::verdict::{Skip, Stage, Subject, TaskResult, Verdict};

impl Lifecycle<'_> {
    /// Runs these tasks of the attempt, which all lie in the innermost open class. Their order says
    /// when each nested class opens and closes.
    pub(super) fn members(&mut self, tasks: Range<usize>) {
        let (suite, all, depth) = (self.suite, &*self.attempt.tasks, self.levels.len());
        let nested_at = |at: usize| suite.path(all[at].test).get(depth).copied();
        let mut at = tasks.start;
        while at < tasks.end && !self.is_stopping() {
            let Some(nested) = nested_at(at) else {
                self.member_test(at);
                at += 1;
                continue;
            };
            // At the top, the attempt is one class.
            let leaves = |&later: &usize| nested_at(later) != Some(nested);
            let end = (depth > 0).then(|| (at..tasks.end).find(leaves)).flatten();
            let inside = at..end.unwrap_or(tasks.end);
            at = inside.end;
            match self.levels.last().and_then(|level| level.failed_step) {
                Some(step) => self.abandon(inside, self.after_failed_step(step)),
                None => self.class(nested, inside),
            }
        }
    }

    fn class(&mut self, class: usize, tasks: Range<usize>) {
        let Some(first) = tasks.clone().find(|&at| self.attempt.tasks[at].runs()) else {
            return self.abandon(tasks, Verdict::Passed);
        };
        let entry = &self.suite.classes[class];
        let mut context = self.context_of(class);
        let position = self.attempt.first_position + first;
        let subject = |stage| Subject::Class {
            class,
            stage,
            position,
        };
        let outer_instances = self.instances.len();
        self.levels.push(Level {
            class,
            interceptors: OnceCell::new(),
            failed_step: None,
            unmet: Vec::new(),
        });

        let start = Instant::now();
        let mut verdict = self.provide(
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
            verdict = self.set_up(class, Hook::BeforeAll, subject(Stage::BeforeAll), &context);
        }
        if verdict.is_passed() {
            self.finish_stage(subject(Stage::BeforeAll), verdict, start);
            self.members(tasks);
        } else {
            self.abandon(tasks, verdict);
        }

        if is_constructed {
            let (start, mut verdict) = (Instant::now(), Verdict::Passed);
            let subject = subject(Stage::AfterAll);
            self.tear_down(class, Hook::AfterAll, subject, &mut context, &mut verdict);
            self.finish_stage(subject, verdict, start);
        }
        let (start, mut verdict) = (Instant::now(), Verdict::Passed);
        self.drop_instances(outer_instances, subject(Stage::Drop), &mut verdict);
        let mut interceptors = self
            .levels
            .pop()
            .and_then(|level| level.interceptors.into_inner());
        if interceptors.is_some() {
            verdict.absorb(self.dropping(class, subject(Stage::Drop), &mut || {
                drop(interceptors.take())
            }));
        }
        self.finish_stage(subject(Stage::Drop), verdict, start);
    }

    pub(super) fn finish_stage(&mut self, subject: Subject, verdict: Verdict, start: Instant) {
        let verdict = Some(verdict).filter(Verdict::is_failed);
        self.finish(TaskResult {
            duration: start.elapsed(),
            ..TaskResult::new(subject, verdict.unwrap_or(Verdict::Passed))
        });
    }

    /// Reports tasks that will not be called. The first carries a failure's cause and output, and
    /// the others point to it.
    pub(super) fn abandon(&mut self, tasks: Range<usize>, mut verdict: Verdict) {
        if let Verdict::Failed(failures) = &mut verdict {
            failures[0] = failures[0].clone().blocking(None);
        }
        let mut is_collateral = false;
        for at in tasks {
            let task = &self.attempt.tasks[at];
            let subject = Subject::Test(self.attempt.first_position + at);
            if let Some(reason) = &task.ignored {
                self.finish(TaskResult::new(
                    subject,
                    Verdict::Skipped(Skip::Asked(reason.clone())),
                ));
                continue;
            }
            self.finish(TaskResult {
                is_collateral,
                ..TaskResult::new(subject, verdict.clone())
            });
            if let (false, [cause, ..]) = (is_collateral, verdict.failures()) {
                verdict = cause.clone().blocking(Some(task.id(self.suite))).into();
                is_collateral = true;
            }
        }
    }

    pub(super) fn after_failed_step(&self, step: usize) -> Verdict {
        Verdict::Skipped(Skip::StepFailed(self.attempt.tasks[step].id(self.suite)))
    }
}

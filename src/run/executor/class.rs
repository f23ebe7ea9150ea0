//! The lifecycle of a class.

use std::cell::OnceCell;
use std::ops::Range;
use std::time::Instant;

use super::step::{Level, Walk};
use crate::api::Context;
use crate::event::{Record, Stage, Subject, Verdict};
use crate::suite::defs::Hook;

impl Walk<'_> {
    /// Runs these tasks of the job, which all lie in the innermost open class. Their order says
    /// when each nested class opens and closes.
    pub(super) fn members(&mut self, tasks: Range<usize>) {
        let (suite, all, depth) = (self.suite, &*self.job.tasks, self.levels.len());
        let nested_at = |at: usize| suite.path(all[at].test).get(depth).copied();
        let mut at = tasks.start;
        while at < tasks.end && !self.is_stopping() {
            let Some(nested) = nested_at(at) else {
                self.member_test(at);
                at += 1;
                continue;
            };
            // At the top, the job is one class.
            let leaves = |&later: &usize| nested_at(later) != Some(nested);
            let end = if depth == 0 {
                None
            } else {
                (at..tasks.end).find(leaves)
            };
            let inside = at..end.unwrap_or(tasks.end);
            at = inside.end;
            match self.levels.last().and_then(|level| level.failed_step) {
                Some(step) => self.abandon(inside, self.after_failed_step(step)),
                None => self.class(nested, inside),
            }
        }
    }

    fn class(&mut self, class: usize, tasks: Range<usize>) {
        let Some(first) = tasks.clone().find(|&at| self.job.tasks[at].runs()) else {
            return self.abandon(tasks, Verdict::Ignored(String::new()));
        };
        let entry = &self.suite.classes[class];
        let mut context = Context::new(
            entry.prefix(),
            entry.def().name,
            entry.def().display_name(),
            entry.all_tags(),
        );
        let slot = self.job.first_slot + first;
        let subject = |stage| Subject::Class { class, stage, slot };
        let (level, outer_instances) = (self.levels.len(), self.instances.len());
        self.levels.push(Level {
            class,
            interceptors: OnceCell::new(),
            failed_step: None,
            unmet: Vec::new(),
        });

        let start = Instant::now();
        let mut verdict = Verdict::Passed;
        if !entry.options().per_method {
            verdict = self.construct(subject(Stage::BeforeAll), &context);
        }
        let is_constructed = verdict.is_passed();
        if is_constructed {
            verdict = self.set_up(level, Hook::BeforeAll, subject(Stage::BeforeAll), &context);
        }
        if verdict.is_passed() {
            self.finish_stage(subject(Stage::BeforeAll), verdict, start);
            self.members(tasks);
        } else {
            self.abandon(tasks, verdict);
        }

        if is_constructed {
            let (start, mut verdict) = (Instant::now(), Verdict::Passed);
            self.tear_down(
                level,
                Hook::AfterAll,
                subject(Stage::AfterAll),
                &mut context,
                &mut verdict,
            );
            self.finish_stage(subject(Stage::AfterAll), verdict, start);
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

    fn finish_stage(&mut self, subject: Subject, verdict: Verdict, start: Instant) {
        let verdict = if verdict.is_failed() {
            verdict
        } else {
            Verdict::Passed
        };
        self.finish(Record {
            duration: start.elapsed(),
            ..Record::new(subject, verdict)
        });
    }

    /// Reports tasks that will not be called. The first carries a failure's cause and output, and
    /// the others point to it.
    pub(super) fn abandon(&mut self, tasks: Range<usize>, mut verdict: Verdict) {
        if let Verdict::Failed(causes) = &mut verdict {
            causes[0].heading.insert_str(0, "not run: ");
        }
        let mut is_collateral = false;
        for at in tasks {
            let task = &self.job.tasks[at];
            let subject = Subject::Test(self.job.first_slot + at);
            if let Some(reason) = &task.ignored {
                self.finish(Record::new(subject, Verdict::Ignored(reason.clone())));
                continue;
            }
            self.finish(Record {
                is_collateral,
                ..Record::new(subject, verdict.clone())
            });
            if let (false, [cause, ..]) = (is_collateral, verdict.causes()) {
                verdict =
                    Verdict::failed(format!("{}; see {}", cause.heading, task.id(self.suite)));
                is_collateral = true;
            }
        }
    }

    pub(super) fn after_failed_step(&self, step: usize) -> Verdict {
        Verdict::Ignored(format!(
            "the step {} failed",
            self.job.tasks[step].id(self.suite)
        ))
    }
}

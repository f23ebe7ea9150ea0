//! Walks over the classes and tests of one attempt, and decides what is called when.

mod branch;
mod test;

use std::any::TypeId;
use std::collections::HashMap;
use std::ops::Range;
use std::time::Instant;

use super::caller::Caller;
use super::fixtures;
use super::intercept::ClassInterceptors;
use crate::api::Context;
use crate::suite::Suite;
use crate::suite::defs::{FixtureScope, Hook};
use crate::verdict::{Skip, Stage, Subject, Tally, Verdict, WorkerResult};

pub(super) struct Lifecycle<'a> {
    suite: &'static Suite,
    caller: Caller<'a>,
    /// The classes around the current test, outermost first.
    open_classes: Vec<OpenClass>,
    /// The interceptors of each of those classes.
    interceptors: Vec<ClassInterceptors>,
    /// A nested class has run since the open classes were built, and may have changed them.
    is_changed: bool,
}

/// A class whose tests are being run.
struct OpenClass {
    class: usize,
    /// The position of the first test that this instance is for.
    position: usize,
    /// How many instances the classes around it have.
    outer_instances: usize,
    /// Its constructor has passed, so its `after_all` hooks are due.
    is_constructed: bool,
    progress: ClassProgress,
    /// If it could not be built anew for a branch, this is the verdict of what needs it.
    lost: Option<Verdict>,
}

/// What has happened in a class so far. It outlasts the instance, which a branch builds anew.
#[derive(Default)]
struct ClassProgress {
    /// The index in the attempt of the first task that failed, if the class is stepwise.
    failed_step: Option<usize>,
    /// The index of each test that did not pass, and whether it failed rather than was skipped.
    unmet: Vec<(usize, bool)>,
    /// The index in the attempt of each of its own tasks that was called, and whether that passed.
    called: Vec<(usize, bool)>,
    /// How its nested classes have fared, by their types, each with the index of its first case.
    nested: HashMap<TypeId, (usize, Tally)>,
}

impl<'a> Lifecycle<'a> {
    pub(super) fn new(caller: Caller<'a>) -> Self {
        Self {
            suite: caller.suite,
            caller,
            open_classes: Vec::new(),
            interceptors: Vec::new(),
            is_changed: false,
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
            let outer = std::mem::take(&mut self.caller.tally);
            match self.obstacle(nested) {
                Some(verdict) => self.abandon(inside, verdict),
                None => self.class(nested, inside),
            }
            if let Some(open) = self.open_classes.last_mut() {
                let known = open
                    .progress
                    .nested
                    .entry((suite.classes[nested].table.type_id)());
                known
                    .or_insert((nested, Tally::default()))
                    .1
                    .merge(self.caller.tally);
            }
            self.caller.tally.merge(outer);
        }
    }

    /// Returns the verdict of a nested class that is not to run, because of what came before it.
    fn obstacle(&self, class: usize) -> Option<Verdict> {
        let open = self.open_classes.last()?;
        if let Some(step) = open.progress.failed_step {
            return Some(self.after_failed_step(step));
        }
        let edges = self.suite.classes[class].options().edges.iter();
        let skip = edges.filter(|edge| edge.is_required).find_map(|edge| {
            let (target, tally) = open.progress.nested.get(&(edge.target)())?;
            tally.obstacle(*target)
        });
        let lost = open
            .lost
            .clone()
            .filter(|_| !self.suite.classes[class].options().branch);
        skip.map(Verdict::Skipped).or(lost)
    }

    fn class(&mut self, class: usize, tasks: Range<usize>) {
        let attempt = self.caller.attempt;
        let Some(first) = tasks.clone().find(|&at| attempt.tasks[at].runs()) else {
            return self.abandon(tasks, Verdict::Passed);
        };
        if self.suite.classes[class].options().branch && self.is_changed {
            let verdict = self.build_anew(first);
            if self.caller.is_stopping() {
                return;
            } else if !verdict.is_passed() {
                return self.abandon(tasks, verdict);
            }
        }
        self.push(class, first, ClassProgress::default());
        match self.open() {
            Verdict::Passed => self.members(tasks),
            verdict => self.abandon(tasks, verdict),
        }
        self.close();
        self.is_changed = true;
    }

    /// Makes a class the innermost open one. `first` is the index of the first task that it is for.
    fn push(&mut self, class: usize, first: usize, progress: ClassProgress) {
        self.open_classes.push(OpenClass {
            class,
            position: self.caller.attempt.first_position + first,
            outer_instances: self.caller.instance_count(),
            is_constructed: false,
            progress,
            lost: None,
        });
        let makers = self.suite.classes[class].options().intercept;
        self.interceptors.push(ClassInterceptors::new(makers));
    }

    /// Builds the fixtures and the instance of the innermost class, and calls its `before_all`.
    fn open(&mut self) -> Verdict {
        let depth = self.open_classes.len() - 1;
        let (class, subject) = (
            self.open_classes[depth].class,
            self.open_classes[depth].subject(Stage::BeforeAll),
        );
        let (entry, context, start) = (
            &self.suite.classes[class],
            self.caller.context_of(class),
            Instant::now(),
        );
        let mut verdict = fixtures::provide(
            &mut self.caller,
            &entry.uses,
            FixtureScope::Class,
            subject,
            &context,
        );
        if verdict.is_passed() && !entry.options().per_method {
            verdict = self.construct(subject, &context);
        }
        if verdict.is_passed() {
            self.open_classes[depth].is_constructed = true;
            verdict = self
                .caller
                .set_up(class, Hook::BeforeAll, subject, &context);
        }
        if verdict.is_passed() {
            self.caller.report_stage(subject, Verdict::Passed, start);
        }
        verdict
    }

    /// Calls the `after_all` of the innermost class, and drops its instance. Returns the class and what
    /// has happened in it, or `None` if no class is open.
    fn close(&mut self) -> Option<(usize, ClassProgress)> {
        let open = self.open_classes.pop()?;
        let (class, after_all, dropping) = (
            open.class,
            open.subject(Stage::AfterAll),
            open.subject(Stage::Drop),
        );
        if open.is_constructed {
            let (start, mut verdict) = (Instant::now(), Verdict::Passed);
            let context = &mut self.caller.context_of(class);
            self.caller
                .tear_down(class, Hook::AfterAll, after_all, context, &mut verdict);
            self.caller.report_stage(after_all, verdict, start);
        }
        let (start, mut verdict) = (Instant::now(), Verdict::Passed);
        self.caller
            .drop_instances(open.outer_instances, dropping, &mut verdict);
        let mut interceptors = self.interceptors.pop()?.into_made();
        if interceptors.is_some() {
            verdict.absorb(
                self.caller
                    .dropping(class, dropping, &mut || drop(interceptors.take())),
            );
        }
        self.caller.report_stage(dropping, verdict, start);
        Some((class, open.progress))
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
                self.caller.report(WorkerResult::new(
                    subject,
                    Verdict::Skipped(Skip::Asked(reason.clone())),
                ));
                continue;
            }
            self.caller.report(WorkerResult {
                is_collateral,
                ..WorkerResult::new(subject, verdict.clone())
            });
            if let (false, [cause, ..]) = (is_collateral, verdict.failures()) {
                verdict = cause.clone().blocking(Some(task.id(self.suite))).into();
                is_collateral = true;
            }
        }
    }

    fn after_failed_step(&self, step: usize) -> Verdict {
        let task = &self.caller.attempt.tasks[step];
        Verdict::Skipped(Skip::StepFailed {
            id: task.id(self.suite),
            test: task.test,
        })
    }
}

impl OpenClass {
    fn subject(&self, stage: Stage) -> Subject {
        Subject::Class {
            class: self.class,
            stage,
            position: self.position,
        }
    }
}

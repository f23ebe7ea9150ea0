//! The lifecycle of fixtures. Their constructors, hooks and drops are steps, as a class's are.

use std::any::Any;

use std::time::Instant;

use super::guard;

use super::lifecycle::Lifecycle;
use crate::api::{Context, Instance, TempDir};
use crate::protocol::Notice;
use crate::suite::Suite;
use crate::suite::defs::{FixtureScope, Hook};
use crate::verdict::{Code, Failure, NotRun, Stage, Subject, Verdict};

/// Those that are alive in this process.
#[derive(Default)]
pub(super) struct Fixtures {
    /// In the order in which they were built. A `run` fixture is there as what it shares.
    pub(super) instances: Vec<Instance>,
    /// By class: how building it went, for as long as that holds.
    built: Vec<Option<Verdict>>,
    /// The `TempDir` of the test, if it has just failed. Whoever takes it decides whether it stays.
    pub(super) failed_in: Option<TempDir>,
}

/// The `worker` fixtures, on their way to another thread.
pub(super) struct Travelling(
    Vec<(usize, bool, Box<dyn Any + Send>)>,
    Vec<Option<Verdict>>,
);

impl Fixtures {
    /// Between two attempts, when no others are alive. Nothing if none was ever built.
    pub(super) fn pack(&mut self, suite: &Suite) -> Option<Travelling> {
        if self.built.is_empty() {
            return None;
        }
        let pack = |instance: Instance| {
            let to_send = suite.fixture(instance.class).to_send?;
            Some((
                instance.class,
                instance.needs_drop,
                to_send(instance.into_value()),
            ))
        };
        let instances = self.instances.drain(..).filter_map(pack).collect();
        Some(Travelling(instances, std::mem::take(&mut self.built)))
    }

    pub(super) fn unpack(Travelling(instances, built): Travelling) -> Self {
        let unpack =
            |(class, needs_drop, value)| Instance::new(class, needs_drop, value as Box<dyn Any>);
        let instances = instances.into_iter().map(unpack).collect();
        Self {
            instances,
            built,
            failed_in: None,
        }
    }

    /// A retry gives a failed constructor another try too.
    pub(super) fn forget_failures(&mut self) {
        for built in &mut self.built {
            built.take_if(|verdict| !verdict.is_passed());
        }
    }

    pub(super) fn outcome(&self, fixture: usize) -> Option<&Verdict> {
        self.built.get(fixture)?.as_ref()
    }

    pub(super) fn settle(&mut self, fixture: usize, verdict: Option<Verdict>) {
        if self.built.len() <= fixture {
            self.built.resize(fixture + 1, None);
        }
        self.built[fixture] = verdict;
    }
}

impl Lifecycle<'_> {
    /// Builds those of `used` that are missing and last at least as long as `least`, until one does
    /// not pass. `context` is the test's.
    pub(super) fn provide(
        &mut self,
        used: &[usize],
        least: FixtureScope,
        subject: Subject,
        context: &Context,
    ) -> Verdict {
        for fixture in used {
            let scope = self.suite.fixture(*fixture).scope;
            let mut verdict = match self.fixtures.outcome(*fixture) {
                _ if scope < least => continue,
                Some(Verdict::Passed) => continue,
                Some(known) => known.clone(),
                None if self.is_omitted(self.constructor(*fixture), subject) => continue,
                None => {
                    let verdict = match scope {
                        FixtureScope::Test => self.build(*fixture, subject, context),
                        FixtureScope::Run => self.receive(*fixture),
                        _ => self.build(*fixture, subject, &self.context_of(*fixture)),
                    };
                    if verdict.is_passed() || scope != FixtureScope::Test {
                        self.fixtures.settle(*fixture, Some(verdict.clone()));
                    }
                    verdict
                }
            };
            if let Verdict::Failed(failures) = &mut verdict {
                failures[0] = failures[0].clone().blocking(None);
            }
            if !verdict.is_passed() {
                return verdict;
            }
        }
        Verdict::Passed
    }

    fn constructor(&self, class: usize) -> Code {
        let hooks = self.suite.classes[class].table.hooks;
        let index = hooks
            .iter()
            .position(|hook| hook.kind == Hook::New)
            .unwrap_or(0);
        Code::Hook { class, index }
    }

    pub(super) fn build(&mut self, fixture: usize, subject: Subject, context: &Context) -> Verdict {
        let before = self.fixtures.instances.len();
        let verdict = self.set_up(fixture, Hook::New, subject, context);
        if let Some(instance) = self.fixtures.instances.get_mut(before)
            && let Some(folder) = instance.value().downcast_ref::<TempDir>()
        {
            let path = folder.display().to_string();
            self.uplink.notify(Notice::Folder(path));
        }
        verdict
    }

    /// Takes what became of a `run` fixture, as far as this try of the test is concerned.
    fn receive(&mut self, fixture: usize) -> Verdict {
        let mut provisions = self.state.provisions.iter();
        let Some(provision) = provisions.find(|it| it.fixture == fixture) else {
            return NotRun::NoResult.into();
        };
        let setbacks = &provision.setbacks;
        let last = setbacks.last().filter(|_| !provision.is_built);
        match setbacks.get(self.attempt.earlier_tries as usize).or(last) {
            Some(verdict) => verdict.clone(),
            None => self.parse_shared(fixture, provision.shared.clone()),
        }
    }

    /// Makes the `Shared` value of a `run` fixture from its text, if it shares anything.
    pub(super) fn parse_shared(&mut self, fixture: usize, text: Option<String>) -> Verdict {
        let (Some(text), Some(parse)) = (text, self.suite.fixture(fixture).parse) else {
            return Verdict::Passed;
        };
        let mut value = None;
        let _ = guard::guarded(&mut || value = parse(&text));
        let Some(value) = value else {
            return Failure::Unreadable { fixture }.into();
        };
        self.fixtures
            .instances
            .push(Instance::new(fixture, false, value));
        Verdict::Passed
    }

    /// Ends the `test` fixtures, last first, adding what happens to the test's verdict.
    pub(super) fn end_test_fixtures(
        &mut self,
        subject: Subject,
        context: &mut Context,
        verdict: &mut Verdict,
    ) {
        while let Some(fixture) = self.last_alive(FixtureScope::Test) {
            self.tear_down(fixture, Hook::AfterAll, subject, context, verdict);
            let mut instance = self.take_out(fixture);
            let folder = instance.take_if(|it| it.value().is::<TempDir>());
            match folder.and_then(|it| it.into_value().downcast::<TempDir>().ok()) {
                Some(folder) if verdict.is_failed() => self.fixtures.failed_in = Some(*folder),
                Some(folder) => {
                    if let Err(error) = folder.remove() {
                        let code = Code::Drop { class: fixture };
                        verdict.absorb(guard::raised(code, error.to_string()));
                    }
                }
                None => verdict.absorb(self.drop_instance(instance, subject)),
            }
        }
    }

    /// Ends those of a wider scope, last first. What fails gets a result of its own, which belongs
    /// with the test at `position`.
    pub(super) fn end_fixtures(&mut self, scope: FixtureScope, position: usize) {
        while let Some(class) = self.last_alive(scope) {
            let subject = |stage| Subject::Class {
                class,
                stage,
                position,
            };
            let (start, mut verdict) = (Instant::now(), Verdict::Passed);
            let (after_all, context) = (subject(Stage::AfterAll), &mut self.context_of(class));
            self.tear_down(class, Hook::AfterAll, after_all, context, &mut verdict);
            self.finish_stage(after_all, verdict, start);
            let (start, instance) = (Instant::now(), self.take_out(class));
            let verdict = self.drop_instance(instance, subject(Stage::Drop));
            self.finish_stage(subject(Stage::Drop), verdict, start);
        }
    }

    /// What an attempt knows of `class` and `run` fixtures ends with it.
    pub(super) fn end_attempt_fixtures(&mut self) {
        if self.fixtures.built.is_empty() {
            return;
        }
        self.end_fixtures(FixtureScope::Class, self.attempt.first_position);
        let is_kept = |fixture: usize| self.suite.fixture(fixture).scope == FixtureScope::Worker;
        self.fixtures.instances.retain(|it| is_kept(it.class));
        for (fixture, built) in self.fixtures.built.iter_mut().enumerate() {
            if built.is_some() && !is_kept(fixture) {
                *built = None;
            }
        }
    }

    fn last_alive(&self, scope: FixtureScope) -> Option<usize> {
        let mut classes = self.fixtures.instances.iter().map(|it| it.class);
        classes.rfind(|&class| self.suite.fixture(class).scope == scope)
    }

    fn take_out(&mut self, fixture: usize) -> Option<Instance> {
        self.fixtures.settle(fixture, None);
        let instances = &mut self.fixtures.instances;
        let at = instances.iter().rposition(|it| it.class == fixture)?;
        Some(instances.remove(at))
    }
}

//! Calls the user's code, and tells its host what happens. It is the same in a worker and in
//! process.

mod cases;
mod class;
mod fixtures;
mod flush;
mod guard;
pub(crate) mod handover;
mod hooks;
mod intercept;
mod matching;
mod note;
mod orders;
mod routines;
mod setup;
mod step;
mod test;
mod threads;

use std::path::PathBuf;
use std::time::Duration;

use cases::Cases;
use fixtures::Fixtures;
pub(crate) use flush::dismiss_helper;
pub(crate) use guard::{end_if_forked, skip};
use procession_ops::seam;
pub(crate) use routines::{Omission, routines};
pub(crate) use setup::Setups;
use step::Lifecycle;
pub(crate) use threads::{run_with_enough_stack, spawn};

use crate::api::{Flavor, Runtime};
use crate::base::ambient::{self, Ambient};
use crate::dispatch::{Activity, Attempt, Notice};
use crate::event::{Code, NotRun, Subject, Verdict};
use crate::suite::defs::{FixtureScope, Isolation};
use crate::suite::{CaseLists, Suite};

/// Where the executor runs.
pub(crate) trait Host: Send {
    /// [`Notice::Entered`] and [`Notice::Within`] must be delivered before this returns, since a crash may follow.
    fn notify(&mut self, notice: Notice);

    /// Whether no further test should start.
    fn is_stopping(&self) -> bool;
}

/// What holds for every step of a run.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rules {
    pub(crate) timeout: Option<Duration>,
    /// Time at a breakpoint must not fail a test.
    pub(crate) is_debugged: bool,
    pub(crate) denies_stray_panics: bool,
}

/// Readies this process for the user's code. `foretell` hears of a pass or a skip that is about to
/// abort the process.
pub(crate) fn install(ambient: Ambient, rules: Rules, foretell: fn(Verdict)) {
    seam::introduce(seam::Runner {
        seed: ambient::seed,
        params: ambient.params.clone(),
        on_failure: Some(orders::note_failed_check),
    });
    ambient::install(ambient);
    crate::os::name_fatal_signals();
    guard::watch_panics(rules.denies_stray_panics, foretell);
}

pub(crate) struct Executor {
    state: State,
    values: Values,
    /// The multi-threaded one, which lasts for a unit.
    runtime: Option<Runtime>,
    /// The directory that each root starts in, wherever the one before it went.
    home: Option<PathBuf>,
}

/// What goes along to the thread of an isolated root.
struct State {
    suite: &'static Suite,
    rules: Rules,
    omission: Option<Omission>,
    has_failed_fast: bool,
    /// That of the async fixtures which last as long as this executor.
    runtime: Option<Runtime>,
    /// The position of the last test that used a fixture.
    last_user: usize,
}

impl State {
    fn new(suite: &'static Suite, rules: Rules, omission: Option<Omission>) -> Self {
        Self {
            suite,
            rules,
            omission,
            has_failed_fast: false,
            runtime: None,
            last_user: 0,
        }
    }
}

/// The user's values that outlast an attempt. They need not be `Send`.
#[derive(Default)]
struct Values {
    cases: Cases,
    fixtures: Fixtures,
}

impl Executor {
    /// `cases` are values that were evaluated in this process, if any were.
    pub(crate) fn new(
        suite: &'static Suite,
        rules: Rules,
        cases: CaseLists,
        omission: Option<Omission>,
    ) -> Self {
        Self {
            state: State::new(suite, rules, omission),
            values: Values {
                cases: Cases::new(cases),
                fixtures: Fixtures::default(),
            },
            runtime: None,
            home: std::env::current_dir().ok(),
        }
    }

    /// Whether no further test should run in this process, if another can be had.
    pub(crate) fn is_spent(&self) -> bool {
        flush::is_stuck()
    }

    /// The host tells of the attempt's beginning and end.
    pub(crate) fn run(&mut self, attempt: &Attempt<'_>, host: &mut dyn Host) {
        if attempt.is_retry {
            // The failed try's tasks may hold what the next one needs, such as a port.
            stop(self.runtime.take(), host);
            self.values.fixtures.forget_failures();
        }
        let mut own = None;
        if let Err(verdict) = self
            .start_runtime(attempt, &mut own)
            .and_then(|()| self.run_tasks(attempt, own.as_ref(), host))
        {
            let (state, values) = (&mut self.state, &mut self.values);
            Lifecycle::new(state, values, attempt, host, None)
                .abandon(0..attempt.tasks.len(), verdict);
        }
        stop(own, host);
        if let Some(home) = &self.home {
            let _ = std::env::set_current_dir(home);
        }
        if !attempt.continues {
            stop(self.runtime.take(), host);
        }
    }

    /// Ends the `worker` fixtures.
    pub(crate) fn finish(mut self, host: &mut dyn Host) {
        stop(self.runtime.take(), host);
        let (position, state) = (self.state.last_user, &mut self.state);
        Lifecycle::new(state, &mut self.values, &Attempt::default(), host, None)
            .end_fixtures(FixtureScope::Worker, position);
        stop(self.state.runtime.take(), host);
        host.notify(Notice::Ended);
    }

    fn start_runtime(
        &mut self,
        attempt: &Attempt<'_>,
        own: &mut Option<Runtime>,
    ) -> Result<(), Verdict> {
        let (flavor, place) = match attempt.runtime {
            None => return Ok(()),
            Some(Flavor::MultiThread) => (Flavor::MultiThread, &mut self.runtime),
            Some(flavor) => (flavor, own),
        };
        if place.is_none() {
            let started = Runtime::start(flavor);
            *place = Some(started.map_err(|error| NotRun::NoRuntime(error.to_string()))?);
        }
        Ok(())
    }

    /// The error is the verdict of tasks that could not begin.
    fn run_tasks(
        &mut self,
        attempt: &Attempt<'_>,
        own: Option<&Runtime>,
        host: &mut dyn Host,
    ) -> Result<(), Verdict> {
        let runtime = attempt.runtime.and(own.or(self.runtime.as_ref()));
        let (state, values) = (&mut self.state, &mut self.values);
        if attempt.isolation == Isolation::None || state.has_failed_fast || host.is_stopping() {
            Lifecycle::new(state, values, attempt, host, runtime).run();
            return Ok(());
        }
        let (suite, first) = (state.suite, &attempt.tasks[0]);
        let name = match suite.path(first.test) {
            [top_level, ..] => suite.classes[*top_level].id.clone(),
            [] => first.id(suite),
        };
        // One pass over the list serves all cases whose values can follow them to their threads.
        let mut given = None;
        let to_send = suite
            .def(first.test)
            .options
            .cases
            .and_then(|it| it.to_send);
        if let (None, Some(to_send)) = (first.test.class, to_send) {
            values.cases.takes_one = attempt.is_alone;
            let _entered = runtime.map(Runtime::enter);
            given = Lifecycle::new(state, values, attempt, host, runtime)
                .case(0)?
                .map(to_send);
        }
        let mut travelling = values.fixtures.pack(suite);
        let apart = threads::run_apart(name, &mut || {
            let fixtures = travelling.take().map(Fixtures::unpack).unwrap_or_default();
            let mut own = Values {
                cases: Cases::default(),
                fixtures,
            };
            own.cases.given = given.take().map(|value| value as _);
            own.cases.takes_one = first.test.class.is_none()
                || suite.classes[suite.path(first.test)[0]].case.is_some();
            Lifecycle::new(state, &mut own, attempt, host, runtime).run();
            travelling = own.fixtures.pack(suite);
        });
        values.fixtures = travelling.map(Fixtures::unpack).unwrap_or_default();
        apart.map_err(|error| NotRun::NoThread(error.to_string()).into())
    }
}

/// It is a step of its own, so that its time does not count against the step before it.
fn stop(runtime: Option<Runtime>, host: &mut dyn Host) {
    if let Some(_dropped_after_the_notice) = runtime {
        let activity = Activity::untimed(Subject::Process, Code::StoppingRuntime);
        host.notify(Notice::Entered(activity));
    }
}

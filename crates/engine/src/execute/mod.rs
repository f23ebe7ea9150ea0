//! Calls the user's tests, hooks and fixtures on a worker, and tells the supervisor what happens.

mod caller;
mod cases;
mod fixtures;
mod flush;
mod guard;
mod intercept;
mod lifecycle;
mod omission;
mod orders;
mod routines;
mod runtimes;
mod timeouts;
mod visit;

use std::path::PathBuf;

use caller::Caller;
use cases::Cases;
use fixtures::Fixtures;
pub use flush::{dismiss_helper, flush};
pub use guard::{end_if_forked, skip, watch_for_crashes};
use lifecycle::Lifecycle;
pub use routines::routines;
use runtimes::Runtimes;

use crate::api::{Case, Runtime};
use crate::protocol::{
    Activity, Attempt, CallSettings, Hello, Notice, Omission, Provision, Uplink,
};
use crate::suite::defs::{FixtureScope, Isolation};
use crate::suite::{CaseLists, Suite};
use crate::threads;
use crate::verdict::{Code, NotRun, Subject, Verdict};

pub(crate) struct Executor<'a> {
    uplink: &'a Uplink,
    state: ExecutorState,
    values: Values,
    /// The directory that each root starts in, wherever the one before it went.
    home: Option<PathBuf>,
}

/// The part of an executor that the thread of an isolated root can borrow.
struct ExecutorState {
    suite: &'static Suite,
    settings: CallSettings,
    omission: Option<Omission>,
    /// The current folder at the start of the run, before any setup.
    start_folder: Option<PathBuf>,
    has_failed_fast: bool,
    runtimes: Runtimes,
    /// The unused values of cases that are `Send`, which serve the threads of all isolated roots.
    sendable_cases: Cases<Box<dyn Case + Send>>,
    /// The position of the last test that used a fixture.
    last_user: usize,
    /// What became of the `run` fixtures, which another worker keeps.
    provisions: Vec<Provision>,
    /// What the last `#[share]` method here has returned.
    shared: Option<String>,
}

/// The user's values that outlast an attempt. They need not be `Send`.
#[derive(Default)]
struct Values {
    cases: LocalCases,
    fixtures: Fixtures,
}

/// The values of cases that stay on one thread.
#[derive(Default)]
struct LocalCases {
    /// The values from which the plan was made, if it was made on this thread.
    originals: CaseLists,
    unsendable: Cases<Box<dyn Case>>,
    /// The value of the free test that this thread is there for.
    given: Option<Box<dyn Case>>,
}

impl<'a> Executor<'a> {
    /// `cases` are values that were evaluated in this process, if any were.
    pub(crate) fn new(
        suite: &'static Suite,
        hello: Hello,
        cases: CaseLists,
        uplink: &'a Uplink,
    ) -> Self {
        Self {
            uplink,
            state: ExecutorState {
                suite,
                settings: hello.calls,
                omission: hello.omission,
                start_folder: hello.start_folder,
                has_failed_fast: false,
                runtimes: Runtimes::default(),
                sendable_cases: Cases::default(),
                last_user: 0,
                provisions: Vec::new(),
                shared: None,
            },
            values: Values {
                cases: LocalCases {
                    originals: cases,
                    ..LocalCases::default()
                },
                fixtures: Fixtures::default(),
            },
            home: std::env::current_dir().ok(),
        }
    }

    /// Whether no further test should run in this process, if another can be had.
    pub(crate) fn is_spent(&self) -> bool {
        flush::is_stuck()
    }

    /// Takes note of what became of the `run` fixtures.
    pub(crate) fn provide(&mut self, provisions: Vec<Provision>) {
        self.state.provisions = provisions;
    }

    /// Builds a setup or a `run` fixture, and keeps it. Also returns what it shares.
    pub(crate) fn build_for_run(&mut self, fixture: usize) -> (Verdict, Option<String>) {
        let (state, values) = (&mut self.state, &mut self.values);
        let nothing = Attempt::default();
        let mut caller = Caller::new(state, values, &nothing, self.uplink, None);
        let verdict = fixtures::for_run::build(&mut caller, fixture);
        (verdict, self.state.shared.take())
    }

    /// Calls the `#[reset]` hooks of the `run` fixtures that this worker keeps.
    pub(crate) fn reset_for_run(&mut self) -> Verdict {
        let (state, values, nothing) = (&mut self.state, &mut self.values, Attempt::default());
        fixtures::reset(&mut Caller::new(state, values, &nothing, self.uplink, None))
    }

    /// Runs one try at one root. The caller tells the supervisor of its beginning and its end.
    pub(crate) fn run(&mut self, attempt: &Attempt) {
        if attempt.earlier_tries > 0 {
            // The failed try's tasks may hold what the next one needs, such as a port.
            self.state.runtimes.stop_of_unit(self.uplink);
            self.values.fixtures.forget_failures();
        }
        let runtime = self.state.runtimes.for_attempt(self.state.suite, attempt);
        if let Err(verdict) = runtime.and_then(|it| self.run_tasks(attempt, it.as_deref())) {
            let (state, values, uplink) = (&mut self.state, &mut self.values, self.uplink);
            Lifecycle::new(Caller::new(state, values, attempt, uplink, None))
                .abandon(0..attempt.tasks.len(), verdict);
        }
        let timeout = timeouts::of_leftovers(self.state.suite, attempt, self.state.settings);
        self.state.runtimes.stop_of_attempt(timeout, self.uplink);
        if let Some(home) = &self.home {
            let _ = std::env::set_current_dir(home);
        }
        if !attempt.keeps_runtime {
            self.state.runtimes.stop_of_unit(self.uplink);
        }
    }

    /// Ends the `worker` fixtures, or the setups and `run` fixtures if this worker keeps those.
    pub(crate) fn finish(mut self) {
        self.state.runtimes.stop_of_unit(self.uplink);
        let (position, state, nothing) =
            (self.state.last_user, &mut self.state, Attempt::default());
        let mut caller = Caller::new(state, &mut self.values, &nothing, self.uplink, None);
        fixtures::end_scope(&mut caller, FixtureScope::Worker, position);
        fixtures::for_run::end_all(&mut caller);
        self.state.runtimes.stop_of_worker(self.uplink);
        self.uplink.notify(Notice::Ended);
    }

    /// Runs the attempt here or on a thread of its own. If its tasks cannot begin, returns their verdict.
    fn run_tasks(&mut self, attempt: &Attempt, runtime: Option<&Runtime>) -> Result<(), Verdict> {
        let (state, values, uplink) = (&mut self.state, &mut self.values, self.uplink);
        if attempt.isolation == Isolation::None || state.has_failed_fast || uplink.is_stopping() {
            Lifecycle::new(Caller::new(state, values, attempt, uplink, runtime)).run();
            return Ok(());
        }
        let (suite, first) = (state.suite, &attempt.tasks[0]);
        let name = match suite.path(first.test) {
            [top_level, ..] => suite.classes[*top_level].id.clone(),
            [] => first.id(suite),
        };
        // A free test's list is evaluated here if its values can move, so that the new thread stays fresh.
        let mut given = None;
        let to_send = suite
            .def(first.test)
            .options
            .cases
            .and_then(|it| it.to_send);
        if let (None, Some(to_send)) = (first.test.class, to_send) {
            let _entered = runtime.map(Runtime::enter);
            given = Caller::new(state, values, attempt, uplink, runtime)
                .case_of_task(0)?
                .map(to_send);
        }
        let mut travelling = values.fixtures.pack(suite);
        let apart = threads::run_apart(name, &mut || {
            let fixtures = travelling.take().map(Fixtures::unpack).unwrap_or_default();
            let mut own = Values {
                cases: LocalCases::default(),
                fixtures,
            };
            own.cases.given = given.take().map(|value| value as _);
            Lifecycle::new(Caller::new(state, &mut own, attempt, uplink, runtime)).run();
            travelling = own.fixtures.pack(suite);
            // The thread runs the destructors of its thread-locals once this closure has returned.
            uplink.notify(Notice::Entered(Activity {
                timeout: timeouts::of_leftovers(suite, attempt, state.settings),
                ..Activity::untimed(Subject::Process, Code::EndingThread)
            }));
        });
        values.fixtures = travelling.map(Fixtures::unpack).unwrap_or_default();
        apart.map_err(|error| NotRun::NoThread(error.to_string()).into())
    }
}

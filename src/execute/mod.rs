//! Calls the user's code on the calling thread, and tells its host what happens. It is the same in
//! a worker and in process.

mod cases;
mod class;
mod guard;
mod intercept;
mod orders;
mod setup;
mod step;
mod test;

use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use cases::Cases;
use procession_ops::seam;
pub(crate) use setup::Setups;
use step::Lifecycle;

use crate::api::Runtime;
use crate::base::ambient::{self, Ambient};
use crate::dispatch::{Activity, Attempt, Notice};
use crate::event::{Code, NotRun, Subject};
use crate::suite::{CaseLists, Suite};

/// Where the executor runs.
pub(crate) trait Host {
    /// [`Notice::Entered`] must be delivered before this returns, since a crash may follow.
    fn notify(&mut self, notice: Notice);

    /// Whether no further test should start.
    fn is_stopping(&self) -> bool;
}

/// What holds for every step of a run.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) timeout: Option<Duration>,
    /// Time at a breakpoint must not fail a test.
    pub(crate) is_debugged: bool,
}

/// Readies this process for the user's code.
pub(crate) fn install(ambient: Ambient) {
    seam::introduce(seam::Runner {
        seed: ambient::seed,
        params: ambient.params.clone(),
        on_failure: Some(orders::note_failed_check),
    });
    ambient::install(ambient);
    guard::watch_panics();
}

/// Starts a thread with a main thread's stack, since a setup runs on one.
pub(crate) fn spawn(name: &str, work: Box<dyn FnOnce() + Send>) -> io::Result<JoinHandle<()>> {
    let builder = thread::Builder::new().name(name.to_owned());
    builder.stack_size(8 << 20).spawn(work)
}

pub(crate) struct Executor {
    suite: &'static Suite,
    limits: Limits,
    cases: Cases,
    runtime: Option<Rc<Runtime>>,
    /// The directory that each root starts in, wherever the one before it went.
    home: Option<PathBuf>,
    process_id: u32,
    has_failed_fast: bool,
}

impl Executor {
    /// `cases` are values that were evaluated in this process, if any were.
    pub(crate) fn new(suite: &'static Suite, limits: Limits, cases: CaseLists) -> Self {
        Self {
            suite,
            limits,
            cases: Cases::new(cases),
            runtime: None,
            home: std::env::current_dir().ok(),
            process_id: std::process::id(),
            has_failed_fast: false,
        }
    }

    pub(crate) fn run(&mut self, attempt: &Attempt<'_>, host: &mut dyn Host) {
        if attempt.is_retry {
            // The failed try's tasks may hold what the next one needs, such as a port.
            self.stop_runtime(host);
        }
        let mut started = Ok(());
        if attempt.is_async && self.runtime.is_none() {
            started = Runtime::start(crate::api::Flavor::MultiThread)
                .map(|runtime| self.runtime = Some(Rc::new(runtime)));
        }
        let runtime = self.runtime.clone();
        let entered = runtime.as_deref().map(Runtime::enter);
        let mut lifecycle = Lifecycle::new(self, attempt, host, runtime.as_deref());
        let all = 0..attempt.tasks.len();
        match started {
            Ok(()) => lifecycle.members(all),
            Err(error) => lifecycle.abandon(all, NotRun::NoRuntime(error.to_string()).into()),
        }
        drop(entered);
        drop(runtime);
        self.cases.end_attempt();
        if let Some(home) = &self.home {
            let _ = std::env::set_current_dir(home);
        }
        if !attempt.continues {
            self.stop_runtime(host);
        }
        host.notify(Notice::Ended);
    }

    /// It is a step of its own, so that its time does not count against the step before it.
    fn stop_runtime(&mut self, host: &mut dyn Host) {
        if let Some(runtime) = self.runtime.take() {
            host.notify(Notice::Entered(Activity {
                subject: Subject::Process,
                code: Code::StoppingRuntime,
                timeout: None,
            }));
            drop(runtime);
        }
    }
}

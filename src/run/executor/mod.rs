//! Runs jobs on the calling thread and tells its host what happens. It is the same in a worker
//! and in process.

mod cases;
mod class;
mod intercept;
mod orders;
mod step;
mod test;

use std::path::PathBuf;
use std::rc::Rc;

use super::job::{Activity, Doing, Host, Job, Notice, Terms};
use super::locks::Locks;
use crate::api::Runtime;
use crate::event::{Chore, Subject, Verdict};
use crate::suite::{CaseLists, Suite};
use cases::Cases;
use step::Walk;

pub(super) struct Executor {
    suite: &'static Suite,
    terms: Terms,
    locks: Locks,
    cases: Cases,
    runtime: Option<Rc<Runtime>>,
    /// The directory that each part starts in, wherever the one before it went.
    home: Option<PathBuf>,
    process_id: u32,
    /// The last job's unit has more to come.
    is_mid_unit: bool,
    has_failed_fast: bool,
}

impl Executor {
    /// `cases` are values that were evaluated in this process, if any were.
    pub(super) fn new(suite: &'static Suite, terms: Terms, cases: CaseLists) -> Self {
        Self {
            suite,
            locks: Locks::new(terms.lock_dir.clone()),
            terms,
            cases: Cases::new(cases),
            runtime: None,
            home: std::env::current_dir().ok(),
            process_id: std::process::id(),
            is_mid_unit: false,
            has_failed_fast: false,
        }
    }

    pub(super) fn run(&mut self, job: &Job<'_>, host: &mut dyn Host) {
        host.notify(Notice::Began { part: job.part });
        if job.is_retry {
            // The failed try's tasks may hold what the next one needs, such as a port.
            self.stop_runtime(host);
        }
        let prepared = self.prepare(job, host);
        let runtime = self.runtime.clone();
        let entered = runtime.as_deref().map(Runtime::enter);
        let mut walk = Walk::new(self, job, host, runtime.as_deref());
        match prepared {
            Ok(true) => walk.members(0..job.tasks.len()),
            Ok(false) => {}
            Err(why) => walk.abandon(0..job.tasks.len(), Verdict::failed(why)),
        }
        drop(entered);
        drop(runtime);
        self.cases.end_job();
        if let Some(home) = &self.home {
            let _ = std::env::set_current_dir(home);
        }
        self.is_mid_unit = job.continues;
        if !job.continues {
            self.stop_runtime(host);
            self.locks.end_unit();
        }
        host.notify(Notice::Ended);
    }

    /// It is a step of its own, so that its time does not count against the step before it.
    fn stop_runtime(&mut self, host: &mut dyn Host) {
        if let Some(runtime) = self.runtime.take() {
            let subject = Subject::Run(Chore::Process);
            host.notify(Notice::Entered(Activity {
                subject,
                doing: Doing::StoppingRuntime,
                timeout: None,
            }));
            drop(runtime);
        }
    }

    /// No job is waiting.
    pub(super) fn rest(&mut self) {
        if !self.is_mid_unit {
            self.locks.release();
        }
    }

    /// Takes the locks and starts the runtime, and says whether the job may go ahead.
    fn prepare(&mut self, job: &Job<'_>, host: &mut dyn Host) -> Result<bool, String> {
        let Some(first) = job.tasks.iter().position(|task| task.runs()) else {
            return Ok(true);
        };
        if self.has_failed_fast || host.is_stopping() {
            return Ok(false);
        }
        let subject = Subject::Test(job.first_slot + first);
        let mut waiting = Some(Activity {
            subject,
            doing: Doing::WaitingForLock,
            timeout: None,
        });
        let has_locks = self.locks.acquire(&job.claims, &mut || {
            if let Some(activity) = waiting.take() {
                host.notify(Notice::Entered(activity));
            }
            !host.is_stopping()
        })?;
        if has_locks && job.is_async && self.runtime.is_none() {
            self.runtime = Some(Rc::new(Runtime::start()?));
        }
        Ok(has_locks)
    }
}

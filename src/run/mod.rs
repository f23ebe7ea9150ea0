//! The executor and its hosts: a plan in, events out.

mod capture;
pub(crate) mod early_exit;
mod executor;
mod guard;
mod in_process;
mod job;
mod lane;
mod ledger;
mod locks;
mod setup;
#[cfg(unix)]
pub(crate) mod workers;

use std::io;
use std::thread::{self, JoinHandle};

use crate::event::{Chore, Observer, Record, Subject, Summary, Verdict};
use crate::os;
use crate::plan::Plan;
use crate::settings::{Mode, Settings};
use crate::suite::{CaseLists, Suite};
use job::Terms;
use ledger::Ledger;
use setup::Setups;

/// What a second interrupt does to a test.
const KILLED: &str = "was killed, since the run was interrupted";

/// What runs plans in this process.
pub(crate) struct Runner {
    settings: &'static Settings,
    terms: Terms,
    #[cfg(unix)]
    spare: workers::Spare,
}

impl Runner {
    /// If a worker will be wanted it starts now, and loads while this process plans. A setup rules
    /// that out, since workers inherit what it sets.
    pub(crate) fn new(settings: &'static Settings) -> Self {
        // A harness that a test starts must not wait for the locks that this test holds.
        let nested = settings.running.lock_dir.join("nested");
        os::set_variable("PROCESSION_LOCK_DIR", Some(nested.as_os_str()));
        let is_run = settings.mode == Mode::Run;
        let terms = Terms::new(&settings.running, is_run && os::is_under_debugger());
        Self {
            settings,
            #[cfg(unix)]
            spare: match is_run
                && !settings.running.in_process
                && !terms.is_debugged
                && !Suite::has_setups()
            {
                true => workers::Spare::start(&terms),
                false => workers::Spare::default(),
            },
            terms,
        }
    }

    /// Runs the plan. Both references are `'static` because a timeout or an `exit` in process
    /// finishes the reports from another thread.
    pub(crate) fn run(
        self,
        plan: &'static Plan,
        cases: CaseLists,
        observer: &'static mut dyn Observer,
    ) -> Summary {
        let running = &self.settings.running;
        let mut ledger = Ledger::open(plan, observer, running.fail_fast);
        let runs_anything = plan.runs_anything();
        let (setups, verdict) = begin(plan, runs_anything);
        ledger.heed_seed();
        let mut session = Session { ledger, setups };
        if !runs_anything || !verdict.is_passed() {
            session.run_nothing(verdict);
            return session.close();
        }
        #[cfg(unix)]
        if self.uses_workers(plan) {
            workers::run(
                &mut session.ledger,
                &self.terms,
                running.workers,
                self.spare,
            );
            // Freeing each case would only delay the exit.
            std::mem::forget(cases);
            return session.close();
        }
        in_process::run(session, self.terms, cases)
    }

    #[cfg(unix)]
    fn uses_workers(&self, plan: &Plan) -> bool {
        // nextest would not repeat a class, or undo a setup, after a crash.
        let must_survive =
            || !plan.suite.setups.is_empty() || plan.parts.iter().any(|part| part.retries > 0);
        !self.terms.is_debugged
            && (!self.settings.running.in_process
                || (self.settings.under_nextest && must_survive()))
    }

    /// Runs the plan on one fresh worker, after [`begin`].
    #[cfg(unix)]
    pub(crate) fn trial(&self, plan: &Plan, observer: &mut dyn Observer) -> Summary {
        let mut ledger = Ledger::open(plan, observer, false);
        workers::run(&mut ledger, &self.terms, Some(1), workers::Spare::default());
        ledger.close()
    }
}

/// From here on an interrupt winds down. Runs the setups, if any test is to follow.
pub(crate) fn begin(plan: &Plan, runs_anything: bool) -> (Setups, Verdict) {
    guard::watch_panics();
    os::catch_interrupts();
    Setups::start(if runs_anything {
        &plan.suite.setups
    } else {
        &[]
    })
}

/// Starts a thread with a main thread's stack, since a setup runs on one.
fn spawn(name: &str, work: Box<dyn FnOnce() + Send>) -> io::Result<JoinHandle<()>> {
    thread::Builder::new()
        .name(name.to_owned())
        .stack_size(8 << 20)
        .spawn(work)
}

/// What must be closed however the run ends.
struct Session {
    ledger: Ledger<'static>,
    setups: Setups,
}

impl Session {
    fn run_nothing(&mut self, setup: Verdict) {
        let verdict = if setup.is_failed() {
            self.ledger
                .record_afterwards(Record::new(Subject::Run(Chore::Setup), setup));
            Verdict::failed("not run: a setup failed; see [setup]")
        } else {
            setup
        };
        for part in 0..self.ledger.plan.parts.len() {
            self.ledger.give_up(part, &verdict);
        }
    }

    fn close(mut self) -> Summary {
        let verdict = self.setups.undo();
        if verdict.is_failed() {
            self.ledger
                .record_afterwards(Record::new(Subject::Run(Chore::Teardown), verdict));
        }
        self.ledger.close()
    }
}

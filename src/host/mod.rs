//! The two hosts, workers and in process, which carry out what the dispatcher decides.

pub(crate) mod early_exit;
mod in_process;
mod locks;
mod session;
pub(crate) mod workers;

use session::Session;

use crate::dispatch::{Input, Policy};
use crate::event::{Observer, Summary};
use crate::execute::{Limits, Setups};
use crate::os;
use crate::plan::Plan;
use crate::settings::{Mode, Place, Settings};
use crate::suite::{CaseLists, Suite};

/// What runs plans in this process.
pub(crate) struct Runner {
    settings: &'static Settings,
    limits: Limits,
    spare: Option<workers::Connection>,
}

impl Runner {
    /// If a worker will be wanted it starts now, and loads while this process plans. A setup rules
    /// that out, since workers inherit what it sets.
    pub(crate) fn new(settings: &'static Settings) -> Self {
        // A harness that a test starts must not wait for the locks that this test holds.
        let nested = settings.running.lock_dir.join("nested");
        os::set_variable("PROCESSION_LOCK_DIR", Some(nested.as_os_str()));
        let is_run = settings.mode == Mode::Run;
        let limits = Limits {
            timeout: settings.running.timeout,
            is_debugged: is_run && settings.launch.is_debugged,
        };
        Self {
            settings,
            limits,
            // If this fails, so will the next start, and that is reported.
            spare: (is_run && settings.running.place == Place::Workers && !Suite::has_setups())
                .then(|| workers::Connection::start(limits).ok())
                .flatten(),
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
        let must_survive =
            || !plan.suite.setups.is_empty() || plan.roots.iter().any(|root| root.retries > 0);
        let is_in_process = match running.place {
            Place::Workers => false,
            Place::WorkersIfNeeded => !must_survive(),
            Place::InProcess => true,
        };
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let policy = Policy {
            slots: match plan.units.len() {
                units @ 2.. if !is_in_process => units.min(running.workers.unwrap_or_else(cores)),
                _ => 1,
            },
            fail_fast: running.fail_fast,
            is_in_process,
        };
        let mut session = Session::open(plan, policy, &running.lock_dir, observer);
        let (setups, verdict) = Setups::start(plan.suite, plan.runs_anything());
        session.setups = setups;
        session.tell(Input::SetUp(verdict));
        if !is_in_process {
            workers::run(&mut session, self.limits, self.spare);
            // Freeing each case would only delay the exit.
            crate::base::keep(cases);
            return session.close();
        }
        in_process::run(session, plan, self.limits, cases)
    }

    /// A search ignores the setting, since isolation would hide what it looks for.
    pub(crate) fn trial_isolation(&self) -> crate::suite::defs::Isolation {
        crate::settings::least_isolation(&self.settings.launch)
    }

    /// Runs the plan on one fresh worker, after the setups.
    pub(crate) fn trial(&self, plan: &Plan, observer: &mut dyn Observer) -> Summary {
        let policy = Policy {
            slots: 1,
            fail_fast: false,
            is_in_process: false,
        };
        let mut session = Session::open(plan, policy, &self.settings.running.lock_dir, observer);
        workers::run(&mut session, self.limits, None);
        session.close()
    }
}

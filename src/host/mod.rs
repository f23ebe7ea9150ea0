//! The two hosts, workers and in process, which carry out what the dispatcher decides.

pub(crate) mod early_exit;
pub(crate) mod guardian;
mod in_process;
mod locks;
mod reset;
mod session;
mod temp_folder;
mod trial;
pub(crate) mod workers;

use session::Session;
pub(crate) use trial::{TRIAL_MARK, TrialHost};
use workers::{Connection, Terms};

use crate::base::{Text, exit, keep};
use crate::dispatch::{Input, Policy};
use crate::event::{Observer, Summary};
use crate::execute::{Rules, Setups};
use crate::os;
use crate::plan::{Plan, Root};
use crate::settings::{Format, Mode, Place, Settings};
use crate::suite::defs::Isolation;
use crate::suite::{CaseLists, Overview};

/// What runs plans in this process.
pub(crate) struct Runner {
    settings: &'static Settings,
    rules: Rules,
    spare: Option<Connection>,
}

impl Runner {
    /// If a worker will be wanted it starts now, and loads while this process plans. What workers
    /// must first be handed rules that out.
    pub(crate) fn new(settings: &'static Settings, rules: Rules, overview: Overview) -> Self {
        // A harness that a test starts must not wait for the locks that this test holds.
        let nested = settings.running.lock_dir.join("nested");
        os::set_variable("PROCESSION_LOCK_DIR", Some(nested.as_os_str()));
        settings.surroundings.mark_tests();
        let (running, is_run) = (&settings.running, settings.mode == Mode::Run);
        let mut runner = Self {
            settings,
            rules,
            spare: None,
        };
        if is_run
            && running.place == Place::Workers
            && !overview.has_run_fixtures
            && !overview.has_class_cases
            && settings.surroundings.runner.is_none()
        {
            // If this fails, so will the next start, and that is reported.
            runner.spare = Connection::start(&runner.terms(), 0).ok();
        }
        runner
    }

    fn terms(&self) -> Terms<'static> {
        Terms {
            rules: self.rules,
            variables: &[],
            first_slot: self.settings.surroundings.slot,
            omission: None,
            is_uncaptured: self.settings.running.place != Place::Workers,
        }
    }

    /// Runs the plan. Both references are `'static` because a timeout or an `exit` in process
    /// finishes the reports from another thread.
    pub(crate) fn run(
        mut self,
        plan: &'static Plan,
        cases: CaseLists,
        observer: &'static mut dyn Observer,
    ) -> Summary {
        let (running, reporting) = (&self.settings.running, &self.settings.reporting);
        let is_in_process = !plan.runs_anything() || !self.uses_workers(plan);
        let policy = Policy {
            slots: match plan.units.len() {
                units @ 2.. if !is_in_process => units.min(running.most_at_once()),
                _ => 1,
            },
            fail_fast: running.fail_fast,
            is_in_process,
            denies_flaky: running.deny.flaky,
            keeps_all_output: reporting.show_output
                || reporting.junit.is_some()
                || reporting.format == Format::Junit,
            store: Text::store,
        };
        let mut session = Session::open(plan, policy, &running.lock_dir, observer);
        session.keeps_journal =
            guardian::is_attached() && (is_in_process || !plan.run_fixtures().is_empty());
        let (setups, verdict) = Setups::start(plan, plan.runs_anything(), guardian::announce);
        session.setups = setups;
        let (_folder, verdict) = self.stage_trial(plan, verdict);
        session.tell(Input::SetUp(verdict));
        if is_in_process {
            return in_process::run(session, plan, self.rules, cases);
        }
        workers::run(&mut session, &self.terms(), self.spare);
        // Freeing each case would only delay the exit.
        keep(cases);
        session.close()
    }

    /// Says so if workers are wanted and cannot be had.
    fn uses_workers(&mut self, plan: &Plan) -> bool {
        let is_isolated = |root: &Root| root.isolation == Isolation::Process;
        let is_retried = |root: &Root| root.retries > 0;
        let in_main = plan.run_fixtures().len();
        // Setups share their statics with uncaptured tests; a `run` fixture must outlive their crash.
        let has_run_fixtures = in_main > plan.suite.fixtures.setups.len();
        let needs_processes = || plan.roots.iter().any(is_isolated);
        let is_wanted = match self.settings.running.place {
            Place::Workers => true,
            Place::WorkersToSurvive if in_main > 0 || plan.roots.iter().any(is_retried) => true,
            Place::WorkersToSurvive | Place::WorkersToIsolate => {
                has_run_fixtures || needs_processes()
            }
            Place::InProcess => false,
        };
        let obstacle = match &self.settings.surroundings.runner {
            _ if !is_wanted && needs_processes() => "workers are ruled out".to_owned(),
            _ if !is_wanted => return false,
            Some(runner) => format!("workers would escape {runner}"),
            None => {
                match (self.spare.take()).map_or_else(|| Connection::start(&self.terms(), 0), Ok) {
                    Err(error) => format!("no worker could be started ({error})"),
                    Ok(worker) if worker.escapes_tracer() => {
                        "workers would escape the tool that traces this process".to_owned()
                    }
                    Ok(worker) => {
                        self.spare = (in_main == 0).then_some(worker);
                        return true;
                    }
                }
            }
        };
        let loss = if needs_processes() {
            ", and `isolate = process` gives only a thread"
        } else {
            ""
        };
        exit::say(format_args!(
            "note: {obstacle}, so tests run in process, uncaptured{loss}"
        ));
        false
    }
}

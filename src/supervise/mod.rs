//! The supervisor: the process that was started, which runs none of the user's code.
//!
//! It has one worker plan, one keep the setups and `run` fixtures, and some run the tests. It times,
//! captures, blames and kills all of them in the same way, through a `Link` and a `Watch`.

mod attachments;
mod attended;
mod holder;
mod in_process;
mod keeper;
mod link;
mod loans;
mod locks;
mod placement;
mod planner;
mod pool;
mod provisions;
mod repeat;
mod reset;
mod session;
mod slots;
mod starter;
mod trial;
mod upkeep;

use std::time::Duration;

pub(crate) use keeper::Keeper;
use link::Link;
use placement::Placement;
use session::Session;
use starter::{Starter, WorkerOptions};
pub(crate) use trial::TrialRunner;

use crate::api::TempDir;
use crate::dispatch::{DispatchSettings, Input, Observer};
use crate::os::{self, Spawner, Streams, exit};
use crate::plan::Plan;
use crate::protocol::PlanRequest;
use crate::report::{Format, Summary};
use crate::settings::{Membership, Settings};
use crate::suite::defs::Isolation;
use crate::suite::{ClassCases, Suite};
use crate::verdict::{Code, Failure, Subject, TaskResult};

/// The longest wait, after which signals, clocks and the live line are looked at.
const TICK: Duration = Duration::from_millis(50);

/// Supervises one run.
pub(crate) struct Supervisor<'a> {
    settings: &'a Settings,
    /// The suite as far as it is known before planning.
    pub(crate) suite: &'static Suite,
    placement: Placement,
    starter: Starter<'a>,
    /// The worker that plans, until it has another job or is dismissed.
    first: Option<Link>,
    /// The user's code has run on that worker.
    is_first_used: bool,
    /// What that worker was asked to plan, if `--repeat` may ask for the same again.
    request: Option<PlanRequest>,
    /// The cases of classes that it found. The plan of a later round must have the same.
    class_cases: Vec<ClassCases>,
    /// Failures that were found before the run, and that it is to report.
    faults: Vec<TaskResult>,
}

/// Starts the first worker, and lets `conduct` lead the run. Returns the exit code that it returns.
pub(crate) fn supervise(
    settings: &Settings,
    suite: &'static Suite,
    spawner: Spawner,
    conduct: Box<dyn FnOnce(&mut Supervisor<'_>) -> u8 + Send + '_>,
) -> u8 {
    // A harness that a test starts must not wait for the locks that this test holds.
    let nested = settings.running.lock_dir.join("nested");
    os::set_variable("PROCESSION_LOCK_DIR", Some(nested.as_os_str()));
    settings.surroundings.mark_tests();
    Membership::hide_from_tests();
    os::catch_interrupts();
    let spawner = Some(spawner).filter(|_| settings.running.may_fork);
    let mut starter = Starter::new(settings, spawner.unwrap_or_else(Spawner::without_forks));
    let lead = |starter: Starter<'_>, placement, first| {
        let mut supervisor = Supervisor {
            settings: starter.settings,
            suite,
            placement,
            starter,
            first: Some(first),
            is_first_used: false,
            request: None,
            class_cases: Vec::new(),
            faults: Vec::new(),
        };
        let code = conduct(&mut supervisor);
        supervisor.dismiss_first();
        code
    };
    match placement::choose(settings, &starter) {
        (placement, Some(first)) => lead(starter, placement, first),
        (placement, None) => {
            // A test that waits for its children must not find the template among them.
            starter.spawner = Spawner::without_forks();
            in_process::run(
                settings,
                suite,
                Box::new(|main_thread| {
                    let first = starter.greet(main_thread, &WorkerOptions::new(Streams::Inherited));
                    lead(starter, placement, first)
                }),
            )
        }
    }
}

impl Supervisor<'_> {
    /// Returns how many tests may run at once.
    pub(crate) fn most_at_once(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let of_run = self.settings.hub().and_then(|hub| hub.settings.slots);
        match self.placement.streams() {
            Streams::Captured => self
                .settings
                .running
                .workers
                .or(of_run)
                .unwrap_or_else(cores),
            Streams::Inherited => 1,
        }
    }

    /// Returns whether the user's code has read the seed, on any worker.
    pub(crate) fn seed_was_read(&self) -> bool {
        self.starter.seed_was_read()
    }

    /// Returns whether the user's code runs in this process.
    pub(crate) fn is_in_process(&self) -> bool {
        self.placement.is_in_process()
    }

    /// Makes the run red for something that keeps no test from running.
    pub(crate) fn add_fault(&mut self, subject: Subject, text: String) {
        (self.faults).push(TaskResult::new(subject, Failure::Worded(text).into()));
    }

    /// Runs the plan. `is_trial` gives it the temporary folder and the reset of a search's trial.
    pub(crate) fn run(
        &mut self,
        plan: &Plan,
        is_trial: bool,
        observer: &mut dyn Observer,
    ) -> Summary {
        self.explain_placement(plan);
        let (running, reporting) = (&self.settings.running, &self.settings.reporting);
        let dispatching = DispatchSettings {
            slots: match plan.units.len() {
                units @ 2.. => locks::affordable_slots(plan, units.min(self.most_at_once())),
                _ => 1,
            },
            fail_fast: running.fail_fast,
            is_in_process: self.placement.is_in_process(),
            denies_flaky: running.deny.flaky,
            denies_skipped: running.deny.skipped,
            keeps_all_output: reporting.options.show_output
                || reporting.junit.is_some()
                || reporting.record.is_some()
                || reporting.options.format == Format::Junit,
        };
        // A copy of the binary that a test starts must leave that test's attachments alone.
        if !self.settings.surroundings.is_own_child {
            attachments::clear(&self.starter.attachments, plan);
        }
        let mut session = Session::open(plan, dispatching, &self.starter, observer);
        for fault in self.faults.drain(..) {
            session.tell(Input::Fault(fault));
        }
        let streams = self.placement.streams();
        let (mut keeper, mut set_up) = Keeper::build(self, plan, &mut |id, is_slow, checkpoint| {
            session.wait_for(id, is_slow, checkpoint, streams);
        });
        let mut options = WorkerOptions::new(streams);
        let _folder =
            is_trial.then(|| self.stage_trial(plan, &mut keeper, &mut set_up, &mut options));
        if !dispatching.keeps_all_output && !set_up.verdict.is_failed() {
            set_up.output = Default::default();
        }
        let has_work = set_up.verdict.is_passed() && plan.runs_anything();
        session.set_up(&keeper, set_up);
        match running.repeat.filter(|_| has_work) {
            Some(repeat) => self.repeat(repeat, dispatching, &mut session, &mut keeper, &options),
            None => self.run_tests(&mut session, &mut keeper, options),
        }

        // The pool has reported a keeper that was lost while it ran.
        let (start, is_reported) = (session.now(), keeper.is_lost());
        let torn_down = keeper.tear_down(&mut |id, is_slow, checkpoint| {
            session.wait_for(id, is_slow, checkpoint, streams)
        });
        if let Some(result) = torn_down.filter(|_| !is_reported) {
            session.tell(Input::TornDown(TaskResult { start, ..result }));
        }
        session.close()
    }

    /// Runs the session's plan to its end on the pool's workers.
    fn run_tests(
        &mut self,
        session: &mut Session<'_>,
        keeper: &mut Keeper,
        options: WorkerOptions,
    ) {
        // Captured tests all meet a process in which no list of cases was made, wherever they run.
        if options.streams == Streams::Captured && self.is_first_used {
            self.dismiss_first();
        }
        let spare = (&mut self.first, self.is_first_used);
        pool::run(session, &self.starter, options, Some(spare), Some(keeper));
        self.dismiss_first();
    }

    /// Gives the run of an order file that a search wrote what its trial had. If that cannot be
    /// done, the setups count as failed.
    fn stage_trial(
        &mut self,
        plan: &Plan,
        keeper: &mut Keeper,
        set_up: &mut TaskResult,
        options: &mut WorkerOptions,
    ) -> Option<TempDir> {
        if !set_up.verdict.is_passed() {
            return None;
        }
        match TrialRunner::new(self, plan).stage(0, Some(keeper)) {
            Ok(folder) if self.placement.is_in_process() => {
                for name in trial::TEMP_VARIABLES {
                    os::set_variable(name, Some(folder.as_os_str()));
                }
                Some(folder)
            }
            Ok(folder) => {
                // The first worker has the variables of before.
                self.dismiss_first();
                options.temp_dir = Some(folder.to_path_buf());
                Some(folder)
            }
            Err(refusal) => {
                let (code, text) = (Code::Harness, refusal.to_string());
                set_up.verdict = Failure::Raised { code, text }.into();
                None
            }
        }
    }

    /// Says so if workers are wanted and cannot be had.
    fn explain_placement(&self, plan: &Plan) {
        let needs_processes = (plan.roots.iter()).any(|root| root.isolation == Isolation::Process);
        let obstacle = match &self.placement {
            _ if !plan.runs_anything() => return,
            Placement::InProcess {
                obstacle: Some(obstacle),
            } => obstacle,
            Placement::InProcess { .. } if needs_processes => "workers are ruled out",
            _ => return,
        };
        let loss = match needs_processes {
            true => ", and `isolate = process` gives only a thread",
            false => "",
        };
        exit::say(format_args!(
            "note: {obstacle}, so tests run in process, uncaptured{loss}"
        ));
    }

    /// Lets the worker that has planned go, unless it has been given another job.
    pub(crate) fn dismiss_first(&mut self) {
        if let Some(link) = self.first.take() {
            attended::Attended::new(link).dismiss();
        }
    }
}

//! One trial of a search: its temporary folder, its reset and its worker.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use super::Runner;
use super::locks::Hold;
use super::reset::Reset;
use super::session::Session;
use super::temp_folder::TempFolder;
use super::workers::{self, Terms};
use crate::base::{Refusal, exit, interrupts};
use crate::dispatch::Policy;
use crate::event::{Code, Failure, Observer, Verdict};
use crate::execute::Omission;
use crate::os;
use crate::plan::{Claims, Plan, Root};
use crate::settings::{Settings, least_isolation};
use crate::suite::defs::Isolation;

/// The first line of an order file that is to run as a trial does.
pub(crate) const TRIAL_MARK: &str = "#! trial";

/// Runs trials of one plan, from any thread.
pub(crate) struct TrialHost<'a> {
    whole: &'a Plan,
    settings: &'a Settings,
    terms: Terms<'a>,
    /// A root with a process of its own has a second slot, beside that of the trial's worker.
    slots_each: usize,
    reset: Option<Reset<'a>>,
    /// What the reset holds, so that it pulls nothing from under a test of another run.
    reset_claims: Claims,
}

impl Runner {
    pub(crate) fn trials<'a>(&self, whole: &'a Plan) -> TrialHost<'a> {
        let reset = self.settings.searching.reset.as_deref().map(Reset);
        let is_isolated = |root: &Root| root.isolation == Isolation::Process;
        TrialHost {
            whole,
            settings: self.settings,
            terms: self.terms(),
            slots_each: 1 + usize::from(whole.roots.iter().any(is_isolated)),
            reset,
            reset_claims: match reset {
                Some(reset) if !reset.is_per_slot() => whole.claims_to_write(),
                _ => Claims::default(),
            },
        }
    }

    /// Gives the run of an order file that a search wrote what its trial had. `set_up` is how the
    /// setups fared, and the verdict takes its place.
    pub(super) fn stage_trial(
        &mut self,
        plan: &Plan,
        set_up: Verdict,
    ) -> (Option<TempFolder>, Verdict) {
        let is_trial = self
            .settings
            .ordering
            .file
            .as_deref()
            .is_some_and(is_marked);
        if !is_trial || !set_up.is_passed() {
            return (None, set_up);
        }
        // It has the environment of before.
        self.spare = None;
        match self.trials(plan).stage(0) {
            Ok(folder) => {
                for (name, value) in folder.variables() {
                    os::set_variable(name, Some(value));
                }
                (Some(folder), set_up)
            }
            Err(refusal) => {
                let (code, text) = (Code::Harness, refusal.to_string());
                (None, Failure::Raised { code, text }.into())
            }
        }
    }
}

/// A pipe has been read to its end, and is not opened again.
fn is_marked(path: &Path) -> bool {
    let mut start = [0; TRIAL_MARK.len()];
    path.is_file()
        && File::open(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok())
        && start == TRIAL_MARK.as_bytes()
}

impl TrialHost<'_> {
    /// How many trials may run at once. Says so if that is fewer than were asked for.
    pub(crate) fn at_once(&self) -> usize {
        let jobs = self.settings.searching.jobs;
        if jobs > 1 && self.reset.is_some_and(|reset| !reset.is_per_slot()) {
            exit::say(
                "note: trials run one at a time, since they share what --order-reset resets; \
                 to overlap them, give each slot state of its own, and put {slot} in the command",
            );
            return 1;
        }
        jobs
    }

    /// These positions in this order. It ignores the setting `isolate`, which would hide what a
    /// search looks for.
    pub(crate) fn plan(&self, positions: &[usize]) -> Plan {
        let mut plan = (self.whole).trial(positions, least_isolation(&self.settings.launch));
        plan.narrow_claims(self.whole, positions);
        plan
    }

    /// Runs the plan on one fresh worker. No other running trial may be of this job.
    pub(crate) fn run(
        &self,
        plan: &Plan,
        omission: Option<Omission>,
        job: usize,
        observer: &mut dyn Observer,
    ) -> Result<(), Refusal> {
        let folder = self.stage(job)?;
        let lock_dir = &self.settings.running.lock_dir;
        let mut session = Session::open(plan, Policy::default(), lock_dir, observer);
        let terms = Terms {
            variables: &folder.variables(),
            is_uncaptured: false,
            first_slot: self.slots(job).start,
            omission,
            ..self.terms
        };
        workers::run(&mut session, &terms, None);
        session.close();
        Ok(())
    }

    fn slots(&self, job: usize) -> Range<usize> {
        let first = self.terms.first_slot + job * self.slots_each;
        first..first + self.slots_each
    }

    fn stage(&self, job: usize) -> Result<TempFolder, Refusal> {
        let folder = TempFolder::new()?;
        if let Some(reset) = self.reset {
            // Where the locks cannot be had at all, the tests that need them will say so.
            let _held = (!self.reset_claims.is_empty())
                .then(|| Hold::wait_for(&self.reset_claims, &self.settings.running.lock_dir));
            let times = if reset.is_per_slot() {
                self.slots_each
            } else {
                1
            };
            for slot in self.slots(job).take(times) {
                if interrupts::get().is_none() {
                    reset.run(slot, &folder)?;
                }
            }
        }
        Ok(folder)
    }
}

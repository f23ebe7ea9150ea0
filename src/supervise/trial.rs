//! One trial of a search: its temporary folder, its reset and its worker.

use std::ops::Range;
use std::path::Path;
use std::time::Duration;

use super::locks::{self, Hold};
use super::reset::Reset;
use super::{Keeper, Session, Starter, Supervisor, WorkerOptions, pool};
use crate::api::{TempDir, temp_dir};
use crate::base::{Refusal, refuse};
use crate::dispatch::{DispatchSettings, Observer};
use crate::os::{self, Inheritance, Streams, exit};
use crate::plan::{self, Claims, Plan, Root};
use crate::protocol::Omission;
use crate::settings::{Settings, least_isolation};
use crate::suite::defs::Isolation;

/// The variables that name a process's folder for temporary files, on any platform.
pub(super) const TEMP_VARIABLES: [&str; 3] = ["TMPDIR", "TMP", "TEMP"];

/// Returns the variables that give a process this folder for its temporary files.
pub(super) fn temp_variables(folder: &Path) -> Inheritance {
    let mut variables = Inheritance::default();
    for name in TEMP_VARIABLES {
        variables.set(name, folder);
    }
    variables
}

/// Runs trials of one plan, from any thread.
pub(crate) struct TrialRunner<'a> {
    whole: &'a Plan,
    settings: &'a Settings,
    starter: &'a Starter<'a>,
    /// A root with a process of its own has a second slot, beside that of the trial's worker.
    slots_each: usize,
    reset: Option<Reset<'a>>,
    /// A `run` fixture has a `#[reset]`.
    has_reset_hook: bool,
    /// What the reset holds, so that it pulls nothing from under a test of another run.
    reset_claims: Claims,
}

impl<'a> TrialRunner<'a> {
    pub(crate) fn new(supervisor: &'a Supervisor<'a>, whole: &'a Plan) -> Self {
        let reset = supervisor.settings.searching.reset.as_deref().map(Reset);
        let has_reset_hook = plan::has_reset_hook(whole);
        let is_isolated = |root: &Root| root.isolation == Isolation::Process;
        Self {
            whole,
            settings: supervisor.settings,
            starter: &supervisor.starter,
            slots_each: 1 + usize::from(whole.roots.iter().any(is_isolated)),
            reset,
            has_reset_hook,
            reset_claims: match reset {
                _ if has_reset_hook => plan::trial::all_locks(whole),
                Some(reset) if !reset.is_per_slot() => plan::trial::all_locks(whole),
                _ => Claims::default(),
            },
        }
    }

    /// How many trials may run at once. Says so if that is fewer than were asked for.
    pub(crate) fn at_once(&self) -> usize {
        let jobs = self.settings.searching.jobs;
        if jobs > 1 && self.has_reset_hook {
            exit::say(
                "note: trials run one at a time, since they share a `run` fixture that has a `#[reset]`",
            );
            return 1;
        } else if jobs > 1 && self.reset.is_some_and(|reset| !reset.is_per_slot()) {
            exit::say(
                "note: trials run one at a time, since they share what --order-reset resets; \
                 to overlap them, give each slot state of its own, and put {slot} in the command",
            );
            return 1;
        }
        locks::affordable_slots(self.whole, jobs)
    }

    /// These positions in this order. It ignores the setting `isolate`, which would hide what a
    /// search looks for.
    pub(crate) fn plan(&self, positions: &[usize]) -> Plan {
        plan::trial::plan(
            self.whole,
            positions,
            least_isolation(&self.settings.launch),
        )
    }

    /// Runs the plan on one fresh worker. No other running trial may be of this job. One of the trials
    /// that run at once is given the keeper, and reads its output meanwhile. `is_again` says that the
    /// trial is there to explain a failure.
    pub(crate) fn run(
        &self,
        plan: &Plan,
        omission: Option<Omission>,
        is_again: bool,
        job: usize,
        mut keeper: Option<&mut Keeper>,
        observer: &mut dyn Observer,
    ) -> Result<(), Refusal> {
        let folder = self.stage(job, keeper.as_deref_mut())?;
        let mut session = Session::open(plan, DispatchSettings::default(), self.starter, observer);
        let options = WorkerOptions {
            streams: Streams::Captured,
            slot: self.slots(job).start,
            temp_dir: Some(folder.to_path_buf()),
            omission,
            is_again,
        };
        pool::run(&mut session, self.starter, options, None, keeper);
        session.close();
        Ok(())
    }

    fn slots(&self, job: usize) -> Range<usize> {
        job * self.slots_each..(job + 1) * self.slots_each
    }

    /// Makes the trial's temporary folder, and runs `--order-reset` and then the `#[reset]` hooks.
    pub(super) fn stage(
        &self,
        job: usize,
        mut keeper: Option<&mut Keeper>,
    ) -> Result<TempDir, Refusal> {
        // The name is short, since the path of a socket in it may have only some 100 bytes.
        let folder = temp_dir::create("trial", 10)
            .or_else(|error| refuse!("cannot make the temporary folder for a trial: {error}"))?;
        let pause = &mut |time: Duration| match &mut keeper {
            Some(keeper) => drop(keeper.listen(time)),
            None => std::thread::sleep(time),
        };
        // Where the locks cannot be had at all, the tests that need them will say so.
        let _held = (!self.reset_claims.is_empty())
            .then(|| Hold::wait_for(&self.reset_claims, &self.settings.running.lock_dir));
        if let Some(reset) = self.reset {
            let inheritance = (self.starter.inheritance).with_variables(&temp_variables(&folder));
            let times = if reset.is_per_slot() {
                self.slots_each
            } else {
                1
            };
            for slot in self.slots(job).take(times) {
                if os::interrupts().is_none() {
                    reset.run(self.settings.surroundings.slot + slot, &inheritance, pause)?;
                }
            }
        }
        if let Some(keeper) = keeper.filter(|_| self.has_reset_hook && os::interrupts().is_none()) {
            keeper.reset(self.whole.suite)?;
        }
        Ok(folder)
    }
}

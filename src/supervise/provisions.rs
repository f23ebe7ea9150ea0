//! Decides which setups and `run` fixtures the keeper builds or borrows, and in which order. The
//! workers learn what became of each one from its [`Provision`].

use std::sync::atomic::Ordering;
use std::time::Instant;

use super::keeper::OnWait;
use super::loans::{HolderAnswer, Loans};
use super::{Keeper, Starter, Supervisor};
use crate::base::hub::Hub;
use crate::os::{self, Inheritance};
use crate::plan::{self, Plan, RunFixture};
use crate::protocol::Provision;
use crate::suite::Suite;
use crate::verdict::{Clues, FailedBuild, Failure, Skip, Stop, Subject, TaskResult, Verdict};

impl Keeper {
    /// Builds what the plan needs, and leaves with the supervisor what the other workers must be
    /// told. Also returns how the setups fared.
    pub(crate) fn build(
        supervisor: &mut Supervisor<'_>,
        plan: &Plan,
        on_wait: OnWait<'_>,
    ) -> (Self, TaskResult) {
        let needed = plan::run_fixtures(plan);
        let (keeper, mut result) = Self::build_these(supervisor, plan.suite, &needed, &[], on_wait);
        if let Some(name) = plan
            .unset_variables
            .iter()
            .find(|it| supervisor.starter.inheritance.sets(it))
        {
            result.verdict.absorb(Failure::Worded(format!(
                "a setup or a `run` fixture has set {name}, but tests with `requires_env = {name:?}` were already skipped\n  \
                 requirements are evaluated before the setups: set {name} outside the run, or drop the requirement"
            )).into());
        } else if !plan.runs_anything() {
            // The setups have run only to show that, and may need what is missing.
            result.verdict = Verdict::Passed;
        }
        (keeper, result)
    }

    /// Does the same for the `needed` fixtures. It borrows none that is in `own`.
    pub(super) fn build_these(
        supervisor: &mut Supervisor<'_>,
        suite: &'static Suite,
        needed: &[RunFixture],
        own: &[usize],
        on_wait: OnWait<'_>,
    ) -> (Self, TaskResult) {
        let start = Instant::now();
        // The tool could not start a holder in a debugger, in a runner or on another system.
        let can_borrow =
            |hub: &&Hub| !supervisor.is_in_process() && hub.settings.system == std::env::consts::OS;
        let hub = supervisor.settings.hub().filter(can_borrow);
        let mut keeper = Self::new(suite, hub.map(|hub| Loans::new(hub, suite, needed, own)));
        let unbuilt = |it: &RunFixture| Provision {
            fixture: it.fixture,
            setbacks: Vec::new(),
            is_built: false,
            shared: None,
        };
        let mut provisions: Vec<Provision> = needed.iter().map(unbuilt).collect();
        let (mut result, mut inheritance) = (
            TaskResult::new(Subject::Setup, Verdict::Passed),
            Inheritance::default(),
        );
        let (mut printed, mut lent_changes) = (String::new(), Inheritance::default());
        while result.verdict.is_passed()
            && let Some(at) = next_to_build(suite, needed, &provisions, &keeper)
        {
            let fixture = needed[at].fixture;
            if let Some(loans) = keeper.loans.as_mut().filter(|it| it.has(fixture)) {
                let answer = loans.borrow(fixture, supervisor.settings, &inheritance, on_wait);
                lent_changes.add_variables(&answer.changes);
                provisions[at] = keeper.accept(fixture, answer, &supervisor.starter);
                continue;
            }
            let lent = provisions
                .iter()
                .filter(|it| it.is_built && keeper.is_lent(it.fixture))
                .cloned()
                .collect();
            let (built, output, clues) = keeper.build_one(supervisor, fixture, lent, on_wait);
            if built.verdict.is_passed() {
                (provisions[at].is_built, provisions[at].shared) = (true, built.shared);
                (inheritance, printed) = (built.changes, printed + &output);
                result.clues.append(clues);
                continue;
            }
            let is_lost = keeper.worker.is_none();
            // If no test will start or no worker can follow, only the setups' result can show the cause.
            let is_final =
                os::interrupts().is_some() || (is_lost && supervisor.placement.is_in_process());
            if suite.fixture(fixture).is_setup || is_final {
                (result.verdict, printed) = (built.verdict, output);
                result.clues.append(clues);
                continue;
            }
            let cause = built.verdict.failures().first().cloned();
            keeper.failures.extend(cause.map(|cause| FailedBuild {
                cause,
                output: keeper.spool.store(&output),
                clues,
            }));
            provisions[at].setbacks.push(built.verdict);
            if is_lost {
                // What was built has gone with the process, so the next worker builds it again.
                provisions
                    .iter_mut()
                    .for_each(|it| it.is_built &= keeper.is_lent(it.fixture));
            }
        }
        hand_over(supervisor, provisions, inheritance, &lent_changes);
        if !needed.is_empty() {
            (result.duration, result.output) = (start.elapsed(), keeper.spool.store(&printed));
        }
        (keeper, result)
    }

    fn is_lent(&self, fixture: usize) -> bool {
        self.loans.as_ref().is_some_and(|loans| loans.has(fixture))
    }

    /// Turns a holder's answer into what the workers are told.
    fn accept(&mut self, fixture: usize, answer: HolderAnswer, starter: &Starter<'_>) -> Provision {
        starter
            .seed_was_read
            .fetch_or(answer.has_read_seed, Ordering::Relaxed);
        let (setbacks, output) = (answer.verdicts(), self.spool.store(&answer.output));
        let causes = setbacks
            .iter()
            .filter_map(|it| it.failures().first().cloned());
        self.failures.extend(causes.map(|cause| FailedBuild {
            cause,
            output: output.clone(),
            clues: Clues::default(),
        }));
        Provision {
            fixture,
            setbacks,
            is_built: answer.is_built,
            shared: answer.shared,
        }
    }
}

/// Leaves with the supervisor all that the workers must be told. `inheritance` has the changes that
/// the keeper's own setups and fixtures have made, and `lent_changes` has those of borrowed fixtures.
fn hand_over(
    supervisor: &mut Supervisor<'_>,
    mut provisions: Vec<Provision>,
    mut inheritance: Inheritance,
    lent_changes: &Inheritance,
) {
    for provision in provisions.iter_mut().filter(|it| !it.is_built) {
        // Only an interrupt leaves a test needing a fixture that was not tried to the end.
        if provision.setbacks.is_empty() {
            provision
                .setbacks
                .push(Verdict::Skipped(Skip::Stopped(Stop::Interrupted)));
        }
    }
    if inheritance.add_variables(lent_changes) {
        // The first worker has the variables of before.
        supervisor.dismiss_first();
    }
    supervisor.starter.provisions = provisions;
    supervisor.starter.inheritance = inheritance;
    if let Some(first) = &mut supervisor.first {
        supervisor.starter.provide(first);
    }
}

/// Returns the index of the first fixture that is not built, has tries left, and has all that it
/// asks for.
fn next_to_build(
    suite: &Suite,
    needed: &[RunFixture],
    provisions: &[Provision],
    keeper: &Keeper,
) -> Option<usize> {
    let is_built = |asked: &usize| {
        provisions
            .iter()
            .any(|it| it.fixture == *asked && it.is_built)
    };
    let is_due = |(&RunFixture { fixture, retries }, provision): (&RunFixture, &Provision)| {
        // A holder has made all the tries that there are to be.
        let retries = if keeper.is_lent(fixture) { 0 } else { retries };
        !provision.is_built
            && provision.setbacks.len() <= retries as usize
            && provision.setbacks.iter().all(Verdict::is_failed)
            && suite.classes[fixture].uses.iter().all(is_built)
    };
    let due = needed.iter().zip(provisions).position(is_due);
    due.filter(|_| os::interrupts().is_none())
}

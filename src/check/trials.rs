//! Runs the search's batches: each trial on a fresh worker, and on a thread if there are several.

use std::cell::RefCell;
use std::thread;
use std::time::{Duration, Instant};

use super::outcome::{self, TrialResult};
use super::pace::Pace;
use super::search::{Observation, RoutineInfo, Trial, Trials};
use super::{Progress, Teardown};
use crate::base::{Refusal, refuse};
use crate::execute;
use crate::plan::Plan;
use crate::supervise::{Keeper, TrialRunner};
use crate::verdict::Code;

/// Is told where the search stands, and the id of the test whose failure it is explaining.
pub(super) type Show<'a> = &'a mut dyn FnMut(Progress, Option<&str>);

pub(super) struct OnWorkers<'a> {
    plan: &'a Plan,
    /// The position of each test of the search.
    positions: &'a [usize],
    runner: &'a TrialRunner<'a>,
    keeper: &'a mut Keeper,
    /// No round starts after it.
    deadline: Option<Instant>,
    show: Show<'a>,
    pub(super) seen: Seen,
}

/// What the trials show that is no test's verdict.
#[derive(Default)]
pub(super) struct Seen {
    pub(super) teardowns: Vec<Teardown>,
    pub(super) teardowns_in_overlap: Vec<String>,
    /// Trials that the search did not ask for.
    pub(super) own_trials: usize,
    pub(super) obstacle: Option<Refusal>,
    pub(super) pace: Pace,
    /// The routines that the search has asked about. An id is an index here.
    pub(super) codes: RefCell<Vec<Code>>,
}

impl<'a> OnWorkers<'a> {
    pub(super) fn new(
        plan: &'a Plan,
        positions: &'a [usize],
        runner: &'a TrialRunner<'a>,
        keeper: &'a mut Keeper,
        deadline: Option<Instant>,
        show: Show<'a>,
    ) -> Self {
        Self {
            plan,
            positions,
            runner,
            keeper,
            deadline,
            show,
            seen: Seen::default(),
        }
    }

    /// Returns `None` if the search is to end. Each trial's job is its place in the batch.
    fn run_all(&mut self, batch: &[Trial], is_explaining: bool) -> Option<Vec<TrialResult>> {
        if crate::os::interrupts().is_some() {
            return None;
        }
        let (positions, codes, runner) =
            (self.positions, &**self.seen.codes.get_mut(), self.runner);
        let run = &|job: usize, keeper: Option<&mut Keeper>| {
            outcome::of(
                &batch[job],
                is_explaining,
                positions,
                codes,
                runner,
                job,
                keeper,
            )
        };
        let outcomes = thread::scope(|scope| {
            let mut threads = Vec::new();
            for job in 1..batch.len() {
                match thread::Builder::new().spawn_scoped(scope, move || run(job, None)) {
                    Ok(thread) => threads.push(thread),
                    Err(error) => {
                        refuse!("--order-jobs: no thread could be started for job {job}: {error}")
                    }
                }
            }
            let first = run(0, Some(self.keeper));
            while !threads.iter().all(|thread| thread.is_finished()) {
                self.keeper.listen(Duration::from_millis(1));
            }
            if self.keeper.is_lost() {
                refuse!(
                    "the search cannot go on, since the process of the setups and `run` fixtures has ended"
                );
            }
            let mut outcomes = vec![first?];
            for thread in threads {
                outcomes.push(thread.join().expect("a trial's thread runs no test")?);
            }
            Ok(outcomes)
        });
        // Ctrl-C reaches the reset too, which then fails.
        if crate::os::interrupts().is_some() {
            return None;
        }
        outcomes.map_err(|why| self.seen.obstacle = Some(why)).ok()
    }

    /// Like a test's failure, a teardown's counts only if its trial ran alone.
    fn note_teardowns(
        &mut self,
        trial: &Trial,
        outcome: &TrialResult,
        ran_alone: bool,
    ) -> Option<()> {
        let is_news = |id: &String, seen: &Seen| {
            let mut known = seen.teardowns.iter();
            !known.any(|known| known.id == *id && known.order.len() <= trial.order.len())
        };
        if !ran_alone {
            if (outcome.teardowns.iter()).any(|(id, _)| is_news(id, &self.seen)) {
                let alone = self.run_all(std::slice::from_ref(trial), true)?;
                self.seen.own_trials += 1;
                self.note_teardowns(trial, &alone[0], true)?;
            }
            let seen = &mut self.seen;
            for (id, _) in &outcome.teardowns {
                let is_finding = seen.teardowns.iter().any(|known| known.id == *id);
                if !is_finding && !seen.teardowns_in_overlap.contains(id) {
                    seen.teardowns_in_overlap.push(id.clone());
                }
            }
            return Some(());
        }
        for (id, message) in &outcome.teardowns {
            if is_news(id, &self.seen) {
                self.seen.teardowns_in_overlap.retain(|other| other != id);
                self.seen.teardowns.retain(|known| known.id != *id);
                self.seen.teardowns.push(Teardown {
                    id: id.clone(),
                    message: message.clone(),
                    order: trial.order.clone(),
                });
            }
        }
        Some(())
    }
}

impl Trials for OnWorkers<'_> {
    fn run(&mut self, batch: &[Trial], progress: Progress) -> Option<Vec<Vec<Observation>>> {
        let victim = (progress.explaining).map(|it| &*self.plan.ids[self.positions[it.victim]]);
        (self.show)(progress, victim);
        let start = Instant::now();
        let outcomes = self.run_all(batch, victim.is_some())?;
        if victim.is_none() {
            let pace = &mut self.seen.pace;
            pace.elapsed += start.elapsed();
            for outcome in &outcomes {
                pace.add_trial(outcome.observed.len(), outcome.busy, outcome.duration);
            }
        }
        let mut observed = Vec::new();
        for (trial, outcome) in batch.iter().zip(outcomes) {
            // A teardown may well fail for want of what was left out.
            if trial.omission.is_none() {
                self.note_teardowns(trial, &outcome, batch.len() == 1)?;
            }
            observed.push(outcome.observed);
        }
        Some(observed)
    }

    fn routines(&self, test: usize) -> Vec<RoutineInfo> {
        let test = self.plan.tasks[self.positions[test]].test;
        let (mut codes, mut routines) = (self.seen.codes.borrow_mut(), Vec::new());
        for routine in execute::routines(self.plan.suite, test) {
            let known = codes.iter().position(|&code| code == routine.code);
            routines.push(RoutineInfo {
                id: known.unwrap_or(codes.len()),
                is_shared: routine.is_shared,
                is_constructor: routine.is_constructor,
            });
            codes.extend(known.is_none().then_some(routine.code));
        }
        routines
    }

    fn may_start_round(&mut self) -> bool {
        self.deadline.is_none_or(|at| Instant::now() < at)
    }
}

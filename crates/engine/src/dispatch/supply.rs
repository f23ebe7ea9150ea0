//! What runs next, and where.

use std::collections::VecDeque;
use std::time::Duration;

use super::watch::Since;
use super::worker::Worker;
use super::{Action, Dispatcher};
use crate::plan::Claims;
use crate::protocol::{Attempt, Command};
use crate::report::WaitCause;
use crate::suite::defs::Isolation;
use crate::verdict::Verdict;

/// A batch should take about this long. So the next one is sized by the pace of the last, and at most doubles.
const BATCH_TIME: Duration = Duration::from_millis(20);
/// The rest of a batch that takes this long is recalled, since the slot's hold on the locks keeps
/// an exclusive unit of another process waiting.
const SLOW_BATCH: Duration = Duration::from_millis(200);
const LARGEST_BATCH: usize = 1024;
/// A new worker is sent this many roots of a long unit, and more as it gets through them. Sending all
/// the rest to each worker that follows a crash would cost the square of the unit's length.
const FIRST_PORTION: usize = 64;

/// A place where one test runs at a time. It outlasts its workers.
#[derive(Default)]
pub(super) struct Slot<'a> {
    pub(super) worker: Option<usize>,
    /// Its long-lived worker, while a root has one to itself.
    pub(super) parked: Option<usize>,
    /// The roots of its unit or batch that have not been sent.
    pub(super) todo: VecDeque<usize>,
    /// What it holds or waits for, from the start of a unit or batch to its end.
    claims: Option<&'a Claims>,
    pub(super) waiting: Option<Since>,
    /// Its roots are all of one unit, so no other slot may take some over.
    pub(super) has_long_unit: bool,
    /// The system allows no worker for it, so the other slots do the work.
    pub(super) is_closed: bool,
    /// The verdict of what its last crash loses, should the retry come to nothing.
    pub(super) lost: Option<Verdict>,
    /// How many roots it last took, and when.
    last_taken: (usize, Duration),
}

impl<'a> Dispatcher<'a> {
    /// Keeps every slot busy, and tells the workers to quit when nothing is left.
    pub(super) fn supply(&mut self) {
        let unnamed = self.results.unnamed_folders.drain(..);
        self.actions.extend(unnamed.map(Action::RemoveFolder));
        let is_stopped = self.results.is_stopped();
        for at in 0..self.slots.len() {
            let slot = &mut self.slots[at];
            if let Some(worker) = slot.worker.and_then(|id| self.workers[id].as_mut()) {
                if !worker.is_idle() {
                    continue;
                } else if std::mem::take(&mut worker.has_diverged) {
                    self.abandon_retry(at);
                }
            }
            let slot = &mut self.slots[at];
            while !is_stopped
                && slot
                    .todo
                    .front()
                    .is_some_and(|&root| self.results.skip_if_barred(root))
            {
                slot.todo.pop_front();
            }
            if is_stopped || slot.todo.is_empty() {
                (slot.todo, slot.waiting) = (VecDeque::new(), None);
                let held = slot.claims.take();
                self.actions.extend(held.map(|_| Action::Unlock(at)));
            } else if slot.waiting.is_none() {
                let claims = &self.results.plan.roots[slot.todo[0]].claims;
                if slot.claims == Some(claims) {
                    self.send(at);
                } else {
                    // Only the roots of a search's trial differ in this.
                    (slot.claims, slot.waiting) = (Some(claims), Some(Since::new(self.now)));
                    (self.actions).extend([Action::Unlock(at), Action::Lock(at, claims)]);
                }
            }
        }
        for at in 0..self.slots.len() {
            if !is_stopped && self.slots[at].is_free() && self.is_below_allowance() {
                self.assign(at);
            }
        }
        let has_free_slot = self.slots.iter().any(Slot::is_free) && self.is_below_allowance();
        let is_over = self.is_out_of_work();
        if is_over {
            self.results.end_tests(self.now);
        }
        for (id, worker) in self.workers.iter_mut().enumerate() {
            let Some(worker) = worker else { continue };
            let slot = &self.slots[worker.slot];
            // A slow unit must not hold up the rest of its batch.
            let is_in_the_way = has_free_slot || self.now >= slot.last_taken.1 + SLOW_BATCH;
            let has_spare = worker.root.is_some() && !worker.sent.is_empty() && !slot.has_long_unit;
            if is_in_the_way && has_spare && !worker.is_recalled {
                worker.is_recalled = true;
                self.actions.push(Action::Send(id, Command::Recall));
            } else if is_over && worker.watch.quit_at.is_none() {
                worker.watch.quit_at = Some(self.now);
                self.actions.push(Action::Send(id, Command::Quit));
            }
        }
    }

    /// Returns how many slots have a unit or a batch.
    pub fn busy_slots(&self) -> usize {
        self.slots
            .iter()
            .filter(|slot| slot.claims.is_some())
            .count()
    }

    /// Returns whether only the allowance keeps it from starting more.
    pub fn wants_slot(&self) -> bool {
        let has_work = self.queue.ready_count() > 0 || !self.results.gates.opened.is_empty();
        has_work
            && !self.results.is_stopped()
            && !self.is_below_allowance()
            && self.slots.iter().any(Slot::is_free)
    }

    fn is_below_allowance(&self) -> bool {
        self.allowance >= self.slots.len() || self.busy_slots() < self.allowance
    }

    pub(super) fn is_out_of_work(&self) -> bool {
        (self.results.is_stopped() || self.queue.is_empty())
            && self.slots.iter().all(|slot| slot.claims.is_none())
    }

    fn assign(&mut self, at: usize) {
        let (plan, (size, when)) = (self.results.plan, self.slots[at].last_taken);
        let pace = BATCH_TIME.div_duration_f64((self.now - when).max(BATCH_TIME / 2));
        let fitting = (size as f64 * pace) as usize;
        // Towards the end batches shrink, so that the workers finish together.
        let share = self.queue.ready_count().div_ceil(2 * self.slots.len());
        let most = fitting.min(share).clamp(1, LARGEST_BATCH);
        let running: Vec<&Claims> = self.slots.iter().filter_map(|slot| slot.claims).collect();
        let roots = loop {
            for gate in std::mem::take(&mut self.results.gates.opened) {
                for root in self.queue.open(gate) {
                    self.note_wait(root, (WaitCause::Dependency, Duration::ZERO), None);
                }
            }
            let Some(mut roots) = self.queue.take(most, &running, self.now) else {
                return;
            };
            if let Some(since) = self.queue.passed_over.remove(&roots[0]) {
                self.note_wait(roots[0], (WaitCause::Lock, since), None);
            }
            // What is skipped needs neither locks nor a worker.
            while roots
                .front()
                .is_some_and(|&root| self.results.skip_if_barred(root))
            {
                roots.pop_front();
            }
            if self.results.is_stopped() {
                return;
            } else if !roots.is_empty() {
                break roots;
            }
        };
        let (slot, claims) = (&mut self.slots[at], &plan.roots[roots[0]].claims);
        slot.has_long_unit = plan.unit_of(roots[0]).roots.len() > 1;
        slot.last_taken = (roots.len(), self.now);
        (slot.todo, slot.claims) = (roots, Some(claims));
        slot.waiting = Some(Since::new(self.now));
        self.actions.push(Action::Lock(at, claims));
    }

    /// Sends a slot's next roots to its worker, which is idle or yet to be started.
    pub(super) fn send(&mut self, at: usize) {
        let (plan, slot) = (self.results.plan, &mut self.slots[at]);
        let is_single = |root: usize| {
            plan.roots[root].isolation == Isolation::Process && !self.settings.is_in_process
        };
        let (first, mut count) = (slot.todo[0], 1);
        let is_repeat = self.results.is_closed(first);
        let worker = slot.worker.and_then(|id| self.workers[id].as_ref());
        let portion = FIRST_PORTION.max(worker.map_or(0, |it| it.ran.len()));
        // What follows a repeat or a root that may be retried waits for the verdict, and so does a root
        // with an edge.
        while let Some(&next) = slot.todo.get(count)
            && (count < portion || !slot.has_long_unit)
            && !is_single(first)
            && !is_single(next)
            && (is_repeat || plan.roots[next].waits.is_empty())
            && (!slot.has_long_unit || plan.roots[next].claims == plan.roots[first].claims)
            && self.results.is_closed(next) == is_repeat
            && (is_repeat || plan.roots[slot.todo[count - 1]].retries == 0)
        {
            count += 1;
        }
        let (roots, is_single): (VecDeque<usize>, _) =
            (slot.todo.drain(..count).collect(), is_single(first));
        if is_single {
            slot.parked = slot.worker.take();
        }
        let is_repetition = plan.tasks[plan.roots[first].positions.start].run > Some(0);
        let is_again = is_repetition || self.results.failed_tries(first) > 0;
        // The fixtures of a parked worker still hold what they named after its number.
        let number = at + slot.parked.map_or(0, |_| self.settings.slots);
        let id = *slot.worker.get_or_insert_with(|| {
            let free = self.workers.iter().position(Option::is_none);
            self.actions.extend(free.map(|worker| Action::Start {
                worker,
                slot: number,
                is_single,
                is_again,
            }));
            free.expect("there is room for two workers in each slot")
        });
        let attempt = |&root: &usize| {
            let entry = &plan.roots[root];
            let tasks = &plan.tasks[entry.positions.clone()];
            Attempt {
                first_position: entry.positions.start,
                tasks: tasks.to_vec(),
                classes: plan.suite.class_refs(tasks.iter().map(|task| task.test)),
                runtime: entry.runtime,
                isolation: entry.isolation,
                is_alone: is_single,
                continues: !is_single && root + 1 < plan.unit_of(root).roots.end,
                keeps_runtime: !is_single && entry.keeps_runtime,
                earlier_tries: self.results.failed_tries(root),
                fails_fast: self.settings.fail_fast && entry.retries == 0 && !is_repeat,
            }
        };
        let attempts = roots.iter().map(attempt).collect();
        self.actions.push(Action::Send(id, Command::Run(attempts)));
        let worker = self.workers[id].get_or_insert(Worker::new(at));
        (worker.sent, worker.is_single) = (roots, is_single);
        worker.has_stale_fixtures = false;
    }
}

impl Slot<'_> {
    fn is_free(&self) -> bool {
        self.claims.is_none() && !self.is_closed
    }
}

//! What follows when a worker ends, or cannot start.

use std::mem::take;

use super::Dispatcher;
use super::worker::Worker;
use crate::os::Exit;
use crate::plan::uses_run_fixtures;
use crate::verdict::{End, NotRun, Stop, TaskResult, Verdict};

impl Dispatcher<'_> {
    /// Takes a worker out of its slot, which gets back what the worker has not begun.
    fn remove(&mut self, id: usize) -> Option<Worker> {
        let mut worker = self.workers[id].take()?;
        let slot = &mut self.slots[worker.slot];
        if slot.parked.take_if(|parked| *parked == id).is_none() {
            slot.worker = slot.parked.take();
        }
        worker.sent.append(&mut slot.todo);
        slot.todo = take(&mut worker.sent);
        Some(worker)
    }

    /// Charges the end of a worker to what it was running, and settles what that loses.
    pub(super) fn worker_ended(&mut self, id: usize, exit: Exit) {
        let Some(mut worker) = self.remove(id) else {
            return;
        };
        let (plan, at) = (self.results.plan, worker.slot);
        let end = worker.watch.end(exit);
        match (&end, worker.root, worker.watch.quit_at) {
            // It was ending a fixture.
            _ if worker.root.is_none() && worker.watch.activity.is_some() => {}
            (End::Exit(Exit::SUCCESS), None, Some(_)) | (End::Interrupted, None, None) => {
                return;
            }
            // Some root must bear it, or a worker that cannot start would be started for ever.
            _ if worker.ran.is_empty() => worker.root = self.slots[at].todo.pop_front(),
            _ => {}
        }
        if self.settings.is_in_process {
            self.results.stop(Stop::ProcessEnded);
        }
        if worker.root.is_some_and(|root| self.results.is_closed(root)) {
            worker.discard_folders(&mut self.results);
            worker.release_class_folder(&mut self.results);
            return self.abandon_retry(at);
        }
        let result = worker.crash(end, self.now, &mut self.results);
        let Some(root) = worker.root else {
            return self.results.add_afterwards(result);
        };
        let lost = NotRun::LostState(result.subject.id(plan)).into();
        self.results.add(root, result);
        self.results.fill(root, &lost);
        let (unit, slot) = (plan.unit_of(root), &mut self.slots[at]);
        if self.results.end_try(root) {
            slot.todo.push_front(root);
            // An order is there so that later roots see what earlier ones left in the process. A
            // retry that went without it could pass, and let the rest pass, for that very reason.
            worker.ran.dedup();
            let is_earlier =
                |ran: &&usize| unit.is_merged() && (unit.roots.start..root).contains(*ran);
            for &earlier in worker.ran.iter().rev().filter(is_earlier) {
                slot.todo.push_front(earlier);
            }
            slot.lost = Some(lost);
        } else if slot.has_long_unit
            && !worker.is_single
            && (unit.shares_state || self.settings.is_in_process)
        {
            self.give_up(at, &lost);
        }
    }

    /// Kills the tests that are using a setup or a `run` fixture, since they may wait for it for ever.
    /// The workers themselves fail the later tests that need one, but no test can do without a setup.
    pub(super) fn fixtures_lost(&mut self, result: TaskResult) {
        self.results.add_afterwards(result);
        if !self.results.plan.suite.fixtures.setups.is_empty() {
            self.results.stop(Stop::ProcessEnded);
        }
        for id in 0..self.workers.len() {
            if let Some(worker) = &mut self.workers[id] {
                worker.has_stale_fixtures = true;
            }
            self.kill_if_stale(id);
        }
    }

    /// Kills a worker that is running a test with `run` fixtures, and may not know that they are gone.
    pub(super) fn kill_if_stale(&mut self, id: usize) {
        let plan = self.results.plan;
        if let Some(
            worker @ Worker {
                has_stale_fixtures: true,
                ..
            },
        ) = &self.workers[id]
            && let Some((activity, _)) = worker.watch.activity
            && let (Some(at), Some(_)) = (activity.subject.position(), worker.root)
            && uses_run_fixtures(plan.suite, plan.tasks[at].test)
        {
            self.kill(id, End::FixturesLost);
        }
    }

    /// What ran before a crash could not be repeated, so the crash stands.
    pub(super) fn abandon_retry(&mut self, at: usize) {
        let slot = &mut self.slots[at];
        slot.todo.retain(|&root| !self.results.is_closed(root));
        let (Some(root), Some(lost)) = (slot.todo.pop_front(), slot.lost.clone()) else {
            return;
        };
        self.results.give_up(root, &lost);
        if self.results.plan.unit_of(root).shares_state {
            self.give_up(at, &lost);
        }
    }

    /// A worker could not be started. If other slots have one, they take its work.
    pub(super) fn do_without(&mut self, id: usize, why: NotRun) {
        let Some(Worker { slot: at, .. }) = self.remove(id) else {
            return;
        };
        let has_others = (self.slots.iter().enumerate())
            .any(|(other, slot)| other != at && slot.worker.is_some() && !slot.is_closed);
        let slot = &mut self.slots[at];
        if !slot.has_long_unit && has_others {
            slot.is_closed = true;
            self.queue.give_back(take(&mut slot.todo));
        } else {
            self.give_up(at, &why.into());
        }
    }

    pub(super) fn give_up(&mut self, at: usize, verdict: &Verdict) {
        for root in take(&mut self.slots[at].todo) {
            self.results.give_up(root, verdict);
        }
    }
}

//! The dispatcher: what runs next, and what follows a failed try, a crash, a timeout or a signal.
//!
//! An input and the time go in, and actions and events come out. It knows no process, pipe, clock
//! or thread, so a seeded test can drive it through any sequence of faults.

mod aftermath;
mod capture;
mod faults;
mod protocol;
mod queue;
mod results;
#[cfg(test)]
mod simulation;
mod supply;
mod worker;

use std::time::Duration;

pub(crate) use aftermath::{Remains, conclude};
pub(crate) use protocol::{Action, Activity, Attempt, Command, Input, Notice};
use queue::Queue;
use results::Results;
use supply::Slot;
use worker::Worker;

use crate::base::Text;
use crate::event::{End, Event, Record, Subject, Summary};
use crate::os::Interrupt;
use crate::plan::Plan;

/// Whoever sends SIGTERM soon sends SIGKILL, and then no report is written. So from that signal on,
/// each step has only this long.
pub(crate) const TERMINATE_GRACE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy)]
pub(crate) struct Policy {
    pub(crate) slots: usize,
    pub(crate) fail_fast: bool,
    /// The one worker is the harness's own process, so none can follow it.
    pub(crate) is_in_process: bool,
    pub(crate) denies_flaky: bool,
    /// Some report shows the output of what did not fail.
    pub(crate) keeps_all_output: bool,
    pub(crate) store: fn(String) -> Text,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            slots: 1,
            fail_fast: false,
            is_in_process: false,
            denies_flaky: false,
            keeps_all_output: false,
            store: Text::InMemory,
        }
    }
}

pub(crate) struct Dispatcher<'a> {
    policy: Policy,
    /// Since the run began.
    now: Duration,
    results: Results<'a>,
    queue: Queue<'a>,
    slots: Box<[Slot<'a>]>,
    workers: Box<[Option<Worker>]>,
    has_told_stop: bool,
    /// When SIGTERM came.
    terminated: Option<Duration>,
    /// For the host to take and carry out, in order.
    pub(crate) actions: Vec<Action<'a>>,
}

impl<'a> Dispatcher<'a> {
    pub(crate) fn new(plan: &'a Plan, policy: Policy) -> Self {
        Self {
            policy,
            now: Duration::ZERO,
            results: Results::new(plan, policy),
            queue: Queue::new(plan, policy.slots),
            slots: (0..policy.slots).map(|_| Slot::default()).collect(),
            workers: (0..2 * policy.slots).map(|_| None).collect(),
            has_told_stop: false,
            terminated: None,
            actions: Vec::new(),
        }
    }

    pub(crate) fn handle(&mut self, input: Input<'_>, now: Duration) {
        self.now = self.now.max(now);
        match input {
            Input::Notice(id, notice) => self.follow(id, notice),
            Input::Output(id, bytes) => {
                if let Some(worker) = &mut self.workers[id] {
                    worker.output.push(bytes);
                }
            }
            Input::Ended(id, status) => self.bury(id, status),
            Input::NotStarted(id, why) => self.do_without(id, why),
            Input::Stalled(id, time) => {
                if let Some(Worker {
                    activity: Some((_, start)),
                    ..
                }) = &mut self.workers[id]
                {
                    *start = now.min(*start + time);
                }
                self.actions.push(Action::Send(id, Command::Excuse(time)));
            }
            Input::Locked(at, result) => match (self.slots[at].waiting.take(), result) {
                (Some(_), Ok(())) if !self.results.is_stopped() => self.send(at),
                (Some(_), Err(why)) => self.give_up(at, &why.into()),
                _ => {}
            },
            Input::Interrupt { first, is_repeated } => {
                self.results.interrupt(first);
                if first == Interrupt::Terminate {
                    self.terminated.get_or_insert(now);
                }
                for id in (0..self.workers.len()).filter(|_| is_repeated) {
                    self.kill(id, End::Interrupted);
                }
            }
            Input::SetUp(verdict) => self.results.set_up(verdict),
            Input::TornDown(verdict) => self
                .results
                .record_afterwards(Record::new(Subject::Teardown, verdict)),
            Input::Tick => {
                self.read_clocks(now);
                self.supply();
            }
        }
        if self.results.is_stopped() && !std::mem::replace(&mut self.has_told_stop, true) {
            let alive = (0..self.workers.len()).filter(|&id| self.workers[id].is_some());
            self.actions
                .extend(alive.map(|id| Action::Send(id, Command::Stop)));
        }
    }

    /// For the host to take and pass on.
    pub(crate) fn events(&mut self) -> &mut Vec<Event> {
        &mut self.results.events
    }

    pub(crate) fn is_done(&self) -> bool {
        self.is_out_of_work() && self.workers.iter().all(Option::is_none)
    }

    /// The next time at which a tick would kill a worker.
    pub(crate) fn deadline(&self) -> Option<Duration> {
        let workers = self.workers.iter().flatten();
        workers
            .filter_map(|worker| Some(worker.deadline(self.terminated)?.0))
            .min()
    }

    /// How many tests the worker with the least has been sent and has not finished. For that long
    /// no news of any can call for an action, if none crashes.
    pub(crate) fn backlog(&self) -> usize {
        let (plan, mut least) = (self.results.plan, None);
        for worker in self
            .slots
            .iter()
            .filter_map(|slot| self.workers[slot.worker?].as_ref())
        {
            let at = worker
                .activity
                .and_then(|(activity, _)| activity.subject.position());
            let last = worker.sent.back().copied().or(worker.root);
            let left = at.zip(last).map_or(0, |(at, last)| {
                plan.roots[last].positions.end.saturating_sub(at)
            });
            least = Some(left.min(least.unwrap_or(left)));
        }
        least.unwrap_or(0)
    }

    /// How many tests have had a first try.
    pub(crate) fn finished(&self) -> usize {
        self.results.finished
    }

    /// What the slots are at, for a person.
    pub(crate) fn running(&self) -> Vec<String> {
        let slots = 0..self.slots.len();
        slots.filter_map(|at| self.label(at)).collect()
    }

    /// Gives a result to every test that has none.
    pub(crate) fn finish(&mut self, now: Duration) -> Summary {
        self.results.close(now)
    }

    fn label(&self, at: usize) -> Option<String> {
        let (plan, slot) = (self.results.plan, &self.slots[at]);
        if slot.waiting.is_some() {
            let first = plan.roots[*slot.todo.front()?].positions.start;
            return Some(format!("{} (waiting for a lock)", plan.ids[first]));
        }
        let (activity, _) = self.workers[slot.worker?].as_ref()?.activity?;
        Some(activity.subject.id(plan))
    }

    fn follow(&mut self, id: usize, notice: Notice) {
        let Some(worker @ Worker { killed: None, .. }) = &mut self.workers[id] else {
            return;
        };
        let is_recall = matches!(notice, Notice::Recalled(_));
        match worker.follow(notice, self.now, &mut self.results) {
            Some(roots) if is_recall => self.queue.give_back(roots),
            Some(roots) => self.slots[worker.slot].todo.push_front(roots[0]),
            None => {}
        }
    }

    /// `now` may be earlier than the last input, which was heard after it.
    fn read_clocks(&mut self, now: Duration) {
        for at in 0..self.slots.len() {
            let slot = &mut self.slots[at];
            let worker = slot.worker.and_then(|id| self.workers[id].as_mut());
            let overdue = slot.worker.zip(
                worker
                    .as_deref()
                    .and_then(|it| it.deadline(self.terminated)),
            );
            let since = (slot.waiting.as_mut()).or(worker.and_then(|worker| worker.since.as_mut()));
            if since.is_some_and(|since| since.turns_slow(now)) {
                let slow = self.label(at).map(Event::Slow);
                self.results.events.extend(slow);
            }
            if let Some((id, (_, end))) = overdue.filter(|(_, (at, _))| now >= *at) {
                self.kill(id, end);
            }
        }
    }

    fn kill(&mut self, id: usize, why: End) {
        if let Some(Worker { killed, .. }) = &mut self.workers[id]
            && killed.is_none()
        {
            *killed = Some(why);
            self.actions.push(Action::Kill(id));
        }
    }
}

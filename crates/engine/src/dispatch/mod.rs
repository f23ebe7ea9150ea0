//! The dispatcher: what runs next, and what follows a failed try, a crash, a timeout or a signal.
//!
//! An input and the time go in, and actions and updates come out. It knows no process, pipe, clock
//! or thread, so a seeded test can drive it through any sequence of faults.

mod capture;
mod faults;
mod gates;
mod interface;
mod judge;
mod queue;
mod results;
mod rounds;
mod services;
#[cfg(test)]
mod simulation;
mod supply;
mod trail;
mod watch;
mod worker;

use std::time::Duration;

pub use interface::{Action, Input, Observer, Update};
pub use judge::expected;
use queue::Queue;
use results::Results;
pub use rounds::RoundResults;
use supply::Slot;
pub use watch::{Since, Watch};
use worker::Worker;

use crate::clues::Clue;
use crate::os::Interrupts;
use crate::plan::Plan;
use crate::protocol::{Command, Notice};
use crate::report::{Event, Summary, Wait, WaitCause};
use crate::verdict::End;

/// Even a lock that is free takes a moment.
const SHORTEST_WAIT: Duration = Duration::from_millis(5);

/// What the dispatcher needs of the run's settings.
#[derive(Clone, Copy)]
pub struct DispatchSettings {
    /// How many tests may run at once.
    pub slots: usize,
    /// No test starts after the first failure.
    pub fail_fast: bool,
    /// The one worker is the harness's own process, so none can follow it.
    pub is_in_process: bool,
    /// A test that passes only on a retry fails.
    pub denies_flaky: bool,
    /// A test that is skipped fails.
    pub denies_skipped: bool,
    /// Some report shows the output of what did not fail.
    pub keeps_all_output: bool,
}

impl Default for DispatchSettings {
    fn default() -> Self {
        Self {
            slots: 1,
            fail_fast: false,
            is_in_process: false,
            denies_flaky: false,
            denies_skipped: false,
            keeps_all_output: false,
        }
    }
}

/// Decides what runs next in one run of a plan.
pub struct Dispatcher<'a> {
    settings: DispatchSettings,
    /// Since the run began.
    now: Duration,
    results: Results<'a>,
    queue: Queue<'a>,
    slots: Box<[Slot<'a>]>,
    workers: Box<[Option<Worker>]>,
    has_told_stop: bool,
    /// When SIGTERM or SIGHUP came.
    terminated: Option<Duration>,
    /// What the `run` fixtures have printed since the last tick. It may be meant for a test whose start
    /// is still to be heard of.
    recent_fixture_output: Vec<u8>,
    /// How many slots may be busy at once. The supervisor lowers it if it shares them with others.
    pub allowance: usize,
    /// For the supervisor to take and carry out, in order.
    pub actions: Vec<Action<'a>>,
}

impl<'a> Dispatcher<'a> {
    /// Makes a dispatcher that has handed out nothing yet.
    pub fn new(plan: &'a Plan, settings: DispatchSettings) -> Self {
        Self {
            settings,
            now: Duration::ZERO,
            results: Results::new(plan, settings),
            queue: Queue::new(plan, settings.slots),
            slots: (0..settings.slots).map(|_| Slot::default()).collect(),
            workers: (0..2 * settings.slots).map(|_| None).collect(),
            has_told_stop: false,
            allowance: usize::MAX,
            terminated: None,
            recent_fixture_output: Vec::new(),
            actions: Vec::new(),
        }
    }

    /// Takes one input. `now` counts from the start of the run.
    pub fn handle(&mut self, input: Input<'_>, now: Duration) {
        self.now = self.now.max(now);
        match input {
            Input::Notice(id, notice) => {
                self.follow(id, notice);
                self.kill_if_stale(id);
            }
            Input::Output(id, bytes) => {
                if let Some(worker) = &mut self.workers[id] {
                    worker.watch.output.push(bytes);
                }
            }
            Input::Ended(id, status) => self.worker_ended(id, status),
            Input::NotStarted(id, why) => self.do_without(id, why),
            Input::Stalled(id, time) => {
                if let Some(worker) = &mut self.workers[id] {
                    worker.watch.extend(time, now);
                }
                self.actions
                    .push(Action::Send(id, Command::ExtendTimeout(time)));
            }
            Input::Locked(at, result) => match (self.slots[at].waiting.take(), result) {
                (Some(since), Ok(())) if !self.results.is_stopped() => {
                    self.note_wait(
                        self.slots[at].todo[0],
                        (WaitCause::Lock, since.start),
                        Some(at),
                    );
                    self.send(at);
                }
                (Some(_), Err(why)) => self.give_up(at, &why.into()),
                _ => {}
            },
            Input::Interrupt(Interrupts { first, is_repeated }) => {
                self.results.interrupt(first);
                if first.is_urgent() {
                    self.terminated.get_or_insert(now);
                }
                for id in (0..self.workers.len()).filter(|_| is_repeated) {
                    self.kill(id, End::Interrupted);
                }
            }
            Input::FixtureFailed(failed) => self.results.note_failed_build(failed),
            Input::SetUp(result) => self.results.set_up(result),
            Input::FixtureOutput(bytes) => {
                self.recent_fixture_output.extend_from_slice(bytes);
                for worker in self.workers.iter_mut().flatten() {
                    worker.fixture_output.push(bytes);
                }
            }
            Input::EndedServices(ended) => self.results.ended_services = ended,
            Input::FixturesLost(result) => self.fixtures_lost(result),
            Input::TornDown(result) | Input::Fault(result) => self.results.add_afterwards(result),
            Input::Repeated(results) => self.results.adopt(results, now),
            Input::Tick => {
                self.recent_fixture_output.clear();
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

    /// For the supervisor to take and pass on.
    pub fn updates(&mut self) -> &mut Vec<Update> {
        &mut self.results.updates
    }

    /// Returns whether nothing is left to run, and every worker has ended.
    pub fn is_done(&self) -> bool {
        self.is_out_of_work() && self.workers.iter().all(Option::is_none)
    }

    /// The next time at which a tick would kill a worker.
    pub fn deadline(&self) -> Option<Duration> {
        let workers = self.workers.iter().flatten();
        workers
            .filter_map(|worker| Some(worker.watch.deadline(self.terminated)?.0))
            .min()
    }

    /// Returns how many tests each busy worker will at least finish before it needs more. It counts
    /// no further than `most`.
    pub fn tests_in_hand(&self, most: usize) -> usize {
        let mut fewest = most;
        for worker in self.workers.iter().flatten().filter(|it| !it.is_idle()) {
            let (Some(root), false) = (worker.root, worker.is_recalled) else {
                return 0;
            };
            let mut count = self.results.unreported(root);
            for &root in &worker.sent {
                if count >= fewest {
                    break;
                }
                count += self.results.unreported(root);
            }
            fewest = fewest.min(count);
        }
        fewest
    }

    /// How many tests have had a first try.
    pub fn finished(&self) -> usize {
        self.results.finished
    }

    /// What the slots are at, for a person.
    pub fn running(&self) -> Vec<String> {
        let slots = 0..self.slots.len();
        let label = |(id, is_waiting)| match is_waiting {
            true => format!("{id} (waiting for a lock)"),
            false => id,
        };
        slots
            .filter_map(|at| self.occupation(at))
            .map(label)
            .collect()
    }

    /// Gives a result to every test that has none.
    pub fn finish(&mut self, now: Duration) -> Summary {
        self.results.close(now)
    }

    /// Returns the id of what a slot is at, and whether it is still waiting for its locks.
    fn occupation(&self, at: usize) -> Option<(String, bool)> {
        let (plan, slot) = (self.results.plan, &self.slots[at]);
        if slot.waiting.is_some() {
            let first = plan.roots[*slot.todo.front()?].positions.start;
            return Some((plan.ids[first].clone(), true));
        }
        let (activity, _) = self.workers[slot.worker?].as_ref()?.watch.activity?;
        Some((activity.subject.id(plan), false))
    }

    /// Tells the reports that this root has waited from `start` until now, unless that is next to nothing.
    fn note_wait(
        &mut self,
        root: usize,
        (cause, start): (WaitCause, Duration),
        slot: Option<usize>,
    ) {
        let duration = self.now.saturating_sub(start);
        if duration >= SHORTEST_WAIT {
            let id = self.results.plan.root_id(root);
            self.results.updates.push(Update::Event(Event::Waited(Wait {
                id,
                cause,
                start,
                duration,
                slot,
            })));
        }
    }

    fn follow(&mut self, id: usize, notice: Notice) {
        // The verdict of a worker that is being killed has been decided, so only its stacks still count.
        let is_last_word = matches!(notice, Notice::Clue(Clue::Threads(_)));
        let Some(worker) = self.workers[id]
            .as_mut()
            .filter(|it| it.watch.killed.is_none() || is_last_word)
        else {
            return;
        };
        if matches!(notice, Notice::Entered(_)) && worker.watch.since.is_none() {
            worker.fixture_output.clear();
            worker.fixture_output.push(&self.recent_fixture_output);
        }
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
                    .and_then(|it| it.watch.deadline(self.terminated)),
            );
            let since =
                (slot.waiting.as_mut()).or(worker.and_then(|worker| worker.watch.since.as_mut()));
            if since.is_some_and(|since| since.turns_slow(now)) {
                let worker = self.slots[at]
                    .worker
                    .and_then(|id| self.workers[id].as_ref());
                let checkpoint = worker.and_then(|worker| worker.watch.trail.latest());
                let slow = (self.occupation(at)).map(|(id, is_waiting)| Event::Slow {
                    id,
                    is_waiting,
                    checkpoint,
                });
                self.results.updates.extend(slow.map(Update::Event));
            }
            if let Some((id, (_, end))) = overdue.filter(|(_, (at, _))| now >= *at) {
                self.kill(id, end);
            }
        }
    }

    fn kill(&mut self, id: usize, why: End) {
        if let Some(worker) = &mut self.workers[id]
            && worker.watch.killed.is_none()
        {
            let takes_stacks = why != End::FixturesLost;
            worker.watch.killed = Some(why);
            self.actions.push(Action::Kill {
                worker: id,
                takes_stacks,
            });
        }
    }
}

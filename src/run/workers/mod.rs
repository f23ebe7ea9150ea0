//! The host with workers: long-lived copies of the test binary, all served by one loop.

mod child;
mod frames;
mod message;
#[cfg(test)]
mod properties;
mod queue;
mod wire;
mod worker;

use std::ops::Range;
use std::time::{Duration, Instant};

pub(crate) use child::serve_if_asked;
use message::Command;
use queue::{Assignment, Queue};
use worker::{Recall, Worker};

use super::job::Terms;
use super::ledger::Ledger;
use crate::event::{Chore, Record, Subject, Verdict};
use crate::os;
use crate::plan::{Bond, Claims};

/// The longest wait, after which signals, clocks and the live line are looked at.
const TICK: Duration = Duration::from_millis(50);
/// A worker's batches double while they take less than this.
const QUICK_BATCH: Duration = Duration::from_millis(20);
const LARGEST_BATCH: usize = 1024;
/// How long a worker may take to end, for thread-local destructors and coverage files.
const QUIT_GRACE: Duration = Duration::from_secs(10);

/// A worker that was started ahead of need.
#[derive(Default)]
pub(super) struct Spare(Option<Worker>);

impl Spare {
    /// If this fails, so will the next start, and that is reported.
    pub(super) fn start(terms: &Terms) -> Self {
        Self(Worker::start(terms).ok())
    }
}

pub(super) fn run(
    ledger: &mut Ledger<'_>,
    terms: &Terms,
    workers: Option<usize>,
    mut spare: Spare,
) {
    let count = match ledger.plan.units.len() {
        units @ ..=1 => units,
        units => units.min(
            workers.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)),
        ),
    };
    let mut pool = Pool {
        seats: (0..count)
            .map(|_| Seat {
                worker: spare.0.take(),
                ..Seat::default()
            })
            .collect(),
        queue: Queue::new(ledger.plan),
        ledger,
        terms,
        most_workers: count,
        buffer: vec![0; 64 << 10],
        has_told_stop: false,
        last_tick: Instant::now(),
    };
    while pool.turn() {}
    pool.dismiss();
}

struct Pool<'p, 'l> {
    ledger: &'p mut Ledger<'l>,
    terms: &'p Terms,
    queue: Queue<'l>,
    seats: Vec<Seat>,
    most_workers: usize,
    buffer: Vec<u8>,
    has_told_stop: bool,
    last_tick: Instant,
}

/// A place for one worker, which outlasts its crashes.
#[derive(Default)]
struct Seat {
    worker: Option<Worker>,
    /// The parts of its unit that have not been sent. They wait for the verdict on a part that may
    /// be retried.
    rest: Range<usize>,
    /// Its unit's first part, unless it runs a batch.
    unit: Option<usize>,
    /// The size of its last batch, and when that was sent.
    last_batch: Option<(usize, Instant)>,
}

impl Seat {
    fn is_idle(&self) -> bool {
        self.worker.as_ref().is_none_or(Worker::is_idle)
    }

    fn is_free(&self) -> bool {
        self.is_idle()
            && self.rest.is_empty()
            && self
                .worker
                .as_ref()
                .is_none_or(|worker| worker.retry.is_none())
    }
}

impl Pool<'_, '_> {
    /// Hands out work and waits for news once. Says whether there is more to do.
    fn turn(&mut self) -> bool {
        // The workers hear of it first, since telling the user may block.
        let is_stopping = self.ledger.is_stopped() || os::interrupts().is_some();
        if is_stopping && !std::mem::replace(&mut self.has_told_stop, true) {
            self.workers()
                .for_each(|worker| worker.send(&Command::Stop));
        }
        if is_stopping && self.ledger.heed_interrupts() {
            for seat in 0..self.seats.len() {
                self.bury(seat, Some(super::KILLED));
            }
            return false;
        }
        if !self.ledger.is_stopped() {
            for seat in 0..self.seats.len() {
                self.supply(seat);
            }
            self.rebalance();
        }
        if self.seats.iter().all(Seat::is_idle) {
            return !self.ledger.is_stopped()
                && (self.queue.len() > 0 || !self.seats.iter().all(Seat::is_free));
        }
        self.listen();
        true
    }

    fn workers(&mut self) -> impl Iterator<Item = &mut Worker> {
        self.seats
            .iter_mut()
            .filter_map(|seat| seat.worker.as_mut())
    }

    fn supply(&mut self, at: usize) {
        let plan = self.ledger.plan;
        let seat = &self.seats[at];
        let is_empty = seat.worker.is_none() && seat.rest.is_empty();
        if is_empty && self.workers().count() >= self.most_workers {
            return;
        }
        let seat = &mut self.seats[at];
        if !seat.is_idle() {
            return;
        }
        if let Some(part) = seat.worker.as_mut().and_then(|worker| worker.retry.take()) {
            seat.rest.start = part;
        }
        if seat.rest.is_empty() {
            let most = match seat.last_batch {
                Some((size, sent)) if sent.elapsed() < QUICK_BATCH => LARGEST_BATCH.min(size * 2),
                _ => 1,
            };
            // Towards the end batches shrink, so that the workers finish together.
            let most = most.min(self.queue.len().div_ceil(2 * self.seats.len()));
            let none = Claims::default();
            let busy = self.seats.iter().filter(|seat| !seat.is_free());
            let running: Vec<&Claims> = busy
                .map(|seat| seat.unit.map_or(&none, |part| &plan.parts[part].claims))
                .collect();
            match self.queue.take(most, &running) {
                None => return,
                Some(Assignment::Unit(parts)) => {
                    (self.seats[at].unit, self.seats[at].rest) = (Some(parts.start), parts)
                }
                Some(Assignment::Batch(parts)) => {
                    self.seats[at].unit = None;
                    self.seats[at].last_batch = Some((parts.len(), Instant::now()));
                    return self.send(at, parts, Recall::Possible);
                }
            }
        }
        let rest = &mut self.seats[at].rest;
        let last = rest.clone().find(|&part| plan.parts[part].retries > 0);
        let parts = rest.start..last.map_or(rest.end, |part| part + 1);
        rest.start = parts.end;
        self.send(at, parts.collect(), Recall::Impossible);
    }

    fn send(&mut self, at: usize, parts: Vec<usize>, recall: Recall) {
        let (plan, others) = (self.ledger.plan, self.workers().count());
        let seat = &mut self.seats[at];
        match seat
            .worker
            .take()
            .map_or_else(|| Worker::start(self.terms), Ok)
        {
            Ok(worker) => seat
                .worker
                .insert(worker)
                .assign(parts, recall, self.ledger),
            // The system allows no more workers, so those that there are do the work.
            Err(_) if others > 0 && plan.unit_of(parts[0]).merged.is_none() => {
                self.most_workers = others;
                self.queue.give_back(parts.into());
            }
            Err(error) => {
                let why = format!("not run: no worker could be started: {error}; try --nocapture");
                for part in parts.into_iter().chain(&mut seat.rest) {
                    self.ledger.give_up(part, &Verdict::failed(&*why));
                }
            }
        }
    }

    /// A slow unit must not hold up the rest of its batch while a seat is free.
    fn rebalance(&mut self) {
        if !self.seats.iter().any(Seat::is_free) {
            return;
        }
        for worker in self.workers() {
            if worker.recall == Recall::Possible
                && worker.lane.part.is_some()
                && !worker.sent.is_empty()
            {
                worker.recall = Recall::Pending;
                worker.send(&Command::Recall);
            }
        }
    }

    fn listen(&mut self) {
        let now = Instant::now();
        let is_tick = now - self.last_tick >= TICK;
        let workers = || self.seats.iter().filter_map(|seat| seat.worker.as_ref());
        let running: Option<Vec<_>> = is_tick.then(|| {
            workers()
                .filter_map(|worker| worker.lane.label(self.ledger.plan))
                .collect()
        });
        if is_tick {
            self.last_tick = now;
        }
        self.ledger.waiting(running.as_deref());

        let deadline = workers().filter_map(|worker| worker.lane.deadline()).min();
        let patience = deadline.map_or(TICK, |deadline| {
            TICK.min(deadline.saturating_duration_since(now))
        });
        let sources: Vec<_> = workers().flat_map(Worker::sources).collect();
        let ready = os::readable(&sources, patience);
        let mut ready = ready.chunks(2);
        // Taken before reading: a step that ended by this time has its notice in the pipe.
        let now = Instant::now();
        for at in 0..self.seats.len() {
            let Some(worker) = &mut self.seats[at].worker else {
                continue;
            };
            let Some(&[has_output, has_control]) = ready.next() else {
                break;
            };
            if has_output {
                worker.read(&mut self.buffer, self.ledger);
            }
            let answer = has_control.then(|| worker.recalled());
            match answer {
                Some(Some(parts)) => self.queue.give_back(parts),
                Some(None) => self.bury(at, None),
                None if is_tick && worker.has_ended() => self.bury(at, None),
                None => {
                    if let Some(how) = worker.lane.watch(now, self.ledger) {
                        self.bury(at, Some(&how));
                    }
                }
            }
        }
    }

    /// Deals with a worker that has died, or kills one for the reason given.
    fn bury(&mut self, at: usize, reason: Option<&str>) {
        let seat = &mut self.seats[at];
        let Some(mut worker) = seat.worker.take() else {
            return;
        };
        let end = worker.kill(reason.is_none(), &mut self.buffer, self.ledger);
        let how = reason.unwrap_or(&end);
        if !worker.has_begun_anything {
            // Some part must bear it, or a worker that cannot start would be started for ever.
            worker.lane.part = worker.sent.pop_front();
        }
        let crash = worker.lane.crash(how, self.ledger);
        if crash.is_none() && reason.is_none() {
            record_loss(&mut worker, how, self.ledger);
        }
        if seat.unit.is_none() {
            return self.queue.give_back(worker.sent);
        }
        seat.rest.start = worker
            .retry
            .or(worker.sent.front().copied())
            .unwrap_or(seat.rest.start);
        match crash {
            Some((ended, _)) if ended.is_to_be_retried => seat.rest.start = ended.part,
            Some((ended, lost))
                if matches!(
                    self.ledger.plan.unit_of(ended.part).merged,
                    Some((_, Bond::State))
                ) =>
            {
                for part in &mut seat.rest {
                    self.ledger.give_up(part, &lost);
                }
            }
            _ => {}
        }
    }

    fn dismiss(&mut self) {
        self.workers()
            .for_each(|worker| worker.send(&Command::Quit));
        let deadline = Instant::now() + QUIT_GRACE;
        for mut worker in self.seats.drain(..).filter_map(|seat| seat.worker) {
            if let Some(how) = worker.wait(deadline, &mut self.buffer, self.ledger) {
                record_loss(&mut worker, &how, self.ledger);
            }
        }
    }
}

/// Something that an earlier test left running, or a sanitizer, has ended the worker.
fn record_loss(worker: &mut Worker, how: &str, ledger: &mut Ledger<'_>) {
    let verdict = Verdict::failed(format!("a worker {how}, while no test was running"));
    ledger.record_afterwards(Record {
        output: worker.lane.output.take(),
        ..Record::new(Subject::Run(Chore::Process), verdict)
    });
}

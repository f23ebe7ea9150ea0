//! Joins the dispatcher to the clock, interrupts, locks and whoever observes the run.

use std::mem::take;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::locks::Hold;
use super::slots::SharedSlots;
use super::{Keeper, Starter, TICK};
use crate::dispatch::{Action, DispatchSettings, Dispatcher, Input, Observer, Update};
use crate::os::{Streams, exit};
use crate::plan::Plan;
use crate::report::{Event, Summary};
use crate::verdict::TaskResult;

/// A lock is polled, because a blocked call could not heed Ctrl-C.
const LOCK_POLL: Duration = Duration::from_millis(2);

/// So is a slot that the binaries of a run share.
const SLOT_POLL: Duration = Duration::from_millis(5);

/// One run of one plan.
pub(super) struct Session<'a> {
    pub(super) plan: &'a Plan,
    pub(super) dispatcher: Dispatcher<'a>,
    observer: &'a mut dyn Observer,
    lock_dir: PathBuf,
    /// The locks that each slot has or waits for.
    holds: Vec<Option<Hold<'a>>>,
    /// It is `None` if this process alone decides how many tests run at once.
    shared_slots: Option<SharedSlots>,
    start: Instant,
    /// It is `None` once the observer knows that the seed matters.
    seed_was_read: Option<Arc<AtomicBool>>,
}

impl<'a> Session<'a> {
    pub(super) fn open(
        plan: &'a Plan,
        settings: DispatchSettings,
        starter: &Starter<'_>,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let mut session = Self {
            plan,
            dispatcher: Dispatcher::new(plan, settings),
            observer,
            lock_dir: starter.settings.running.lock_dir.clone(),
            holds: (0..settings.slots).map(|_| None).collect(),
            shared_slots: starter.settings.hub().and_then(SharedSlots::new),
            start: Instant::now(),
            seed_was_read: (!plan.uses_seed).then(|| Arc::clone(&starter.seed_was_read)),
        };
        session.publish();
        session
    }

    pub(super) fn now(&self) -> Duration {
        self.start.elapsed()
    }

    pub(super) fn tell(&mut self, input: Input<'_>) {
        self.dispatcher.handle(input, self.now());
    }

    /// Tells the dispatcher what the keeper has built, and how the setups have fared.
    pub(super) fn set_up(&mut self, keeper: &Keeper, result: TaskResult) {
        for failed in &keeper.failures {
            self.tell(Input::FixtureFailed(failed.clone()));
        }
        self.tell(Input::SetUp(result));
    }

    /// Shows what a round of this run is doing.
    pub(super) fn relay(&mut self, update: Update) {
        self.heed_interrupts();
        self.publish();
        self.observer.observe(update);
    }

    /// Has the observer add advice to these results of a round, while it has that round's plan.
    pub(super) fn explain_round(
        &mut self,
        number: u64,
        plan: &Plan,
        results: &mut dyn Iterator<Item = &mut TaskResult>,
    ) {
        self.publish();
        self.observer.explain_round(number, plan, results);
    }

    /// Returns what the pool is to do, given that it has told all that happened until `now`.
    pub(super) fn tick(&mut self, now: Duration) -> Vec<Action<'a>> {
        self.heed_interrupts();
        self.supply(now);
        let mut actions = Vec::new();
        loop {
            for action in take(&mut self.dispatcher.actions) {
                match action {
                    Action::Lock(slot, claims) => self.holds[slot] = Some(Hold::new(claims)),
                    Action::Unlock(slot) => self.holds[slot] = None,
                    other => actions.push(other),
                }
            }
            for slot in 0..self.holds.len() {
                let hold = self.holds[slot].as_mut().filter(|hold| hold.is_waiting);
                if let Some(result) = hold.and_then(|hold| hold.advance(&self.lock_dir)) {
                    self.tell(Input::Locked(slot, result));
                }
            }
            if self.dispatcher.actions.is_empty() {
                return actions;
            }
        }
    }

    /// Has the dispatcher hand out work, for as many slots as can be had.
    fn supply(&mut self, now: Duration) {
        while let Some(slots) = &mut self.shared_slots {
            self.dispatcher.allowance = slots.count();
            self.dispatcher.handle(Input::Tick, now);
            match self.dispatcher.wants_slot().then(|| slots.try_take()) {
                Some(Ok(true)) => {}
                None | Some(Ok(false)) => return slots.keep(self.dispatcher.busy_slots()),
                Some(Err(error)) => {
                    exit::say(format_args!(
                        "warning: cannot share slots with the other binaries: {error}"
                    ));
                    (self.shared_slots, self.dispatcher.allowance) = (None, 1);
                }
            }
        }
        self.dispatcher.handle(Input::Tick, now);
    }

    /// Returns how long the pool may wait before the next tick.
    pub(super) fn patience(&self) -> Duration {
        let is_waiting = self.holds.iter().flatten().any(|hold| hold.is_waiting);
        let longest = match self.shared_slots {
            _ if is_waiting => LOCK_POLL,
            Some(_) if self.dispatcher.wants_slot() => SLOT_POLL,
            _ => TICK,
        };
        let deadline = self.dispatcher.deadline();
        deadline.map_or(longest, |at| longest.min(at.saturating_sub(self.now())))
    }

    /// Shows all that is known, before a wait or before the user's code prints.
    pub(super) fn show(&mut self, redraws: bool) {
        self.publish();
        self.observer.observe(Update::Event(Event::Waiting {
            finished: self.dispatcher.finished(),
            running: redraws.then(|| self.dispatcher.running()),
        }));
    }

    /// Keeps the reports going while the keeper runs the code with this id.
    pub(super) fn wait_for(
        &mut self,
        id: String,
        is_slow: bool,
        checkpoint: Option<String>,
        streams: Streams,
    ) {
        self.heed_interrupts();
        self.publish();
        if is_slow {
            let (id, is_waiting) = (id.clone(), false);
            self.observer.observe(Update::Event(Event::Slow {
                id,
                is_waiting,
                checkpoint,
            }));
        }
        self.observer.observe(Update::Event(Event::Waiting {
            finished: self.dispatcher.finished(),
            running: (streams == Streams::Captured).then(|| vec![id]),
        }));
    }

    pub(super) fn close(mut self) -> Summary {
        self.heed_interrupts();
        let summary = self.dispatcher.finish(self.now());
        self.publish();
        summary
    }

    fn heed_interrupts(&mut self) {
        if let Some(interrupts) = crate::os::interrupts() {
            self.tell(Input::Interrupt(interrupts));
        }
    }

    fn publish(&mut self) {
        if (self.seed_was_read.take_if(|it| it.load(Ordering::Relaxed))).is_some() {
            self.observer.observe(Update::SeedRead);
        }
        for update in self.dispatcher.updates().drain(..) {
            self.observer.observe(update);
        }
    }
}

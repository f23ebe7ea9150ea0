//! Joins the dispatcher to what both hosts share: the clock, interrupts, locks, setups and reports.

use std::mem::take;
use std::path::Path;
use std::time::{Duration, Instant};

use super::guardian::{self, Entry};
use super::locks::Hold;
use crate::base::{Text, ambient, interrupts};
use crate::dispatch::{Action, Dispatcher, Input, Policy};
use crate::event::{Event, Observer, Summary};
use crate::execute::Setups;
use crate::plan::Plan;

/// The longest wait, after which signals, clocks and the live line are looked at.
pub(super) const TICK: Duration = Duration::from_millis(50);
/// A lock is polled, because a blocked call could not heed Ctrl-C.
const LOCK_POLL: Duration = Duration::from_millis(2);

/// Of the time between two looks at the workers, what was no ordinary wait: the report's reader was
/// slow, or the process was stopped.
pub(super) fn stall(between: Duration) -> Option<Duration> {
    between.checked_sub(2 * TICK)
}

pub(super) struct Session<'a> {
    pub(super) dispatcher: Dispatcher<'a>,
    pub(super) setups: Setups,
    observer: &'a mut dyn Observer,
    lock_dir: &'a Path,
    /// By slot.
    holds: Vec<Option<Hold<'a>>>,
    start: Instant,
    knows_seed: bool,
    /// The user's code may yet end this process, so its guardian needs the results.
    pub(super) keeps_journal: bool,
}

impl<'a> Session<'a> {
    pub(super) fn open(
        plan: &'a Plan,
        policy: Policy,
        lock_dir: &'a Path,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let mut session = Self {
            dispatcher: Dispatcher::new(plan, policy),
            setups: Setups::default(),
            observer,
            lock_dir,
            holds: (0..policy.slots).map(|_| None).collect(),
            start: Instant::now(),
            knows_seed: plan.uses_seed,
            keeps_journal: false,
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

    /// What the host is to do, given that it has told all that happened until `now`.
    pub(super) fn tick(&mut self, now: Duration) -> Vec<Action<'a>> {
        self.heed_interrupts();
        self.dispatcher.handle(Input::Tick, now);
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
                if let Some(result) = hold.and_then(|hold| hold.advance(self.lock_dir)) {
                    self.tell(Input::Locked(slot, result));
                }
            }
            if self.dispatcher.actions.is_empty() {
                return actions;
            }
        }
    }

    /// How long the host may wait before the next tick.
    pub(super) fn patience(&self) -> Duration {
        let is_waiting = self.holds.iter().flatten().any(|hold| hold.is_waiting);
        let longest = if is_waiting { LOCK_POLL } else { TICK };
        let deadline = self.dispatcher.deadline();
        deadline.map_or(longest, |at| longest.min(at.saturating_sub(self.now())))
    }

    /// Shows all that is known, before a wait or before the user's code prints.
    pub(super) fn show(&mut self, redraws: bool) {
        self.publish();
        self.observer.observe(&Event::Waiting {
            finished: self.dispatcher.finished(),
            running: redraws.then(|| self.dispatcher.running()),
        });
    }

    pub(super) fn close(mut self) -> Summary {
        self.holds.clear();
        self.show(false);
        let undone = self.setups.undo();
        self.tell(Input::TornDown(undone));
        self.heed_interrupts();
        let mut summary = self.dispatcher.finish(self.now());
        self.publish();
        summary.lost_report = !self.observer.is_sound();
        summary
    }

    fn heed_interrupts(&mut self) {
        if let Some((first, is_repeated)) = interrupts::get() {
            self.tell(Input::Interrupt { first, is_repeated });
        }
    }

    fn publish(&mut self) {
        if !self.knows_seed && ambient::seed_was_read() {
            self.knows_seed = true;
            self.observer.observe(&Event::SeedRead);
        }
        for event in self.dispatcher.events().drain(..) {
            self.observer.observe(&event);
            if let (true, Event::Result(mut record)) = (self.keeps_journal, event) {
                if !record.verdict.is_failed() {
                    record.output = Text::EMPTY;
                }
                guardian::note(&Entry::Result(record));
            }
        }
    }
}

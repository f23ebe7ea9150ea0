//! The units that no slot has, and which of them go to a free one.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::time::Duration;

use crate::base::sort;
use crate::history::Standing;
use crate::plan::{Claims, Plan, past};
use crate::suite::defs::Isolation;

/// How far past a unit that must wait for a lock the queue looks.
const LOOKAHEAD: usize = 256;
/// Quicker units stay in plan order, in which their results can be shown as they come.
const SLOW_MICROS: u64 = 2000;

pub(super) struct Queue<'a> {
    plan: &'a Plan,
    /// The units that wait, each as the range of its roots.
    units: VecDeque<Range<usize>>,
    /// The turn of each unit that was brought forward, at the index of its first root. It is empty if
    /// the queue is in plan order.
    turns: Vec<usize>,
    /// The first root of each unit that is not in the queue yet, and at how many gates it still waits.
    held_back: HashMap<usize, usize>,
    /// The first roots of the units that wait at each gate.
    at_gates: Vec<Vec<usize>>,
    /// The first root of each unit that a free slot has passed over for its locks, and when one first did.
    pub(super) passed_over: HashMap<usize, Duration>,
}

impl<'a> Queue<'a> {
    pub(super) fn new(plan: &'a Plan, slots: usize) -> Self {
        let units = plan.units.iter().map(|unit| unit.roots.clone()).collect();
        let turns = Vec::new();
        let (held_back, at_gates) = (HashMap::new(), vec![Vec::new(); plan.gates.len()]);
        let mut queue = Self {
            plan,
            units,
            turns,
            held_back,
            at_gates,
            passed_over: HashMap::new(),
        };
        if slots > 1 && !(plan.memories.is_empty() && plan.gates.is_empty()) {
            queue.put_slow_first();
        }
        if !plan.gates.is_empty() {
            queue.hold_back();
        }
        queue
    }

    /// Takes out the units that wait for another unit. Inside a unit, the order sees to the edges.
    fn hold_back(&mut self) {
        let plan = self.plan;
        self.units.retain(|unit| {
            let waits = plan.roots[unit.clone()].iter().flat_map(|root| &root.waits);
            for wait in waits.filter(|it| !unit.contains(&plan.gates[it.gate].roots[0])) {
                self.at_gates[wait.gate].push(unit.start);
                *self.held_back.entry(unit.start).or_default() += 1;
            }
            !self.held_back.contains_key(&unit.start)
        });
    }

    /// Lets in the units that have waited for nothing but this gate, and returns their first roots.
    pub(super) fn open(&mut self, gate: usize) -> Vec<usize> {
        let mut admitted = Vec::new();
        for first in std::mem::take(&mut self.at_gates[gate]) {
            let gates = self.held_back.entry(first).or_default();
            *gates -= 1;
            if *gates == 0 {
                self.held_back.remove(&first);
                self.insert(self.plan.unit_of(first).roots.clone());
                admitted.push(first);
            }
        }
        admitted
    }

    /// Puts a unit where its turn is.
    fn insert(&mut self, unit: Range<usize>) {
        let turn = |root: usize| (self.turns.get(root).copied(), root);
        let at = self
            .units
            .partition_point(|other| turn(other.start) < turn(unit.start));
        self.units.insert(at, unit);
    }

    /// Brings forward what `failed-first` asks for, then what others wait for, and then what was slow
    /// last time, so that no slot is left with a long unit at the end.
    fn put_slow_first(&mut self) {
        let plan = self.plan;
        let (mut early, mut rest) = (Vec::new(), VecDeque::new());
        let roots = &plan.roots;
        for unit in std::mem::take(&mut self.units) {
            let (start, end) = (
                roots[unit.start].positions.start,
                roots[unit.end - 1].positions.end,
            );
            let standing = past::worst_standing(plan, start..end);
            let micros = match roots[unit.start].gate {
                Some(_) => u64::MAX,
                None => past::expected_micros(plan, start..end),
            };
            match (standing, micros) {
                (Standing::Fine, ..SLOW_MICROS) => rest.push_back(unit),
                (_, ..SLOW_MICROS) => early.push((standing, 0, unit)),
                (_, micros) => early.push((standing, micros, unit)),
            }
        }
        sort::by(&mut early, |a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        self.turns = vec![usize::MAX; roots.len()];
        for (turn, (.., unit)) in early.into_iter().enumerate().rev() {
            self.turns[unit.start] = turn;
            rest.push_front(unit);
        }
        self.units = rest;
    }

    /// Returns how many units can be taken now.
    pub(super) fn ready_count(&self) -> usize {
        self.units.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.units.is_empty() && self.held_back.is_empty()
    }

    /// Takes back units of one root each, which keep their turns.
    pub(super) fn give_back(&mut self, roots: VecDeque<usize>) {
        for root in roots.into_iter().rev() {
            self.insert(root..root + 1);
        }
    }

    /// The roots of one unit, or of a batch of up to `most` simple ones, that can run beside
    /// `running`. The locks keep other processes out; this only spares a slot the wait.
    pub(super) fn take(
        &mut self,
        most: usize,
        running: &[&Claims],
        now: Duration,
    ) -> Option<VecDeque<usize>> {
        let plan = self.plan;
        let is_free = |claims: &Claims| !running.iter().any(|other| claims.clash_with(other));
        let mut candidates = self.units.iter().take(LOOKAHEAD);
        let at = candidates.position(|unit| {
            let is_free = is_free(&plan.roots[unit.start].claims);
            if !is_free {
                self.passed_over.entry(unit.start).or_insert(now);
            }
            is_free
        })?;
        let is_simple = |unit: &Range<usize>| {
            let root = &plan.roots[unit.start];
            unit.end == unit.start + 1
                && root.gate.is_none()
                && root.waits.is_empty()
                && root.retries == 0
                && root.claims.is_empty()
                && root.isolation != Isolation::Process
        };
        let mut batch = VecDeque::new();
        while batch.len() < most && self.units.get(at).is_some_and(is_simple) {
            batch.push_back(self.units.remove(at)?.start);
        }
        if batch.is_empty() {
            batch.extend(self.units.remove(at)?);
        }
        Some(batch)
    }
}

//! The units that no slot has, and which of them go to a free one.

use std::collections::VecDeque;
use std::ops::Range;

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
}

impl<'a> Queue<'a> {
    pub(super) fn new(plan: &'a Plan, slots: usize) -> Self {
        let units = plan.units.iter().map(|unit| unit.roots.clone()).collect();
        let turns = Vec::new();
        let mut queue = Self { plan, units, turns };
        if slots > 1 && !plan.memories.is_empty() {
            queue.put_slow_first();
        }
        queue
    }

    /// Brings forward what `failed-first` asks for, and then what was slow last time, so that no
    /// slot is left with a long unit at the end.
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
            match (standing, past::expected_micros(plan, start..end)) {
                (Standing::Fine, ..SLOW_MICROS) => rest.push_back(unit),
                (_, ..SLOW_MICROS) => early.push((standing, 0, unit)),
                (_, micros) => early.push((standing, micros, unit)),
            }
        }
        early.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.cmp(&a.1)));
        self.turns = vec![usize::MAX; roots.len()];
        for (turn, (.., unit)) in early.into_iter().enumerate().rev() {
            self.turns[unit.start] = turn;
            rest.push_front(unit);
        }
        self.units = rest;
    }

    pub(super) fn len(&self) -> usize {
        self.units.len()
    }

    /// Takes back units of one root each, which keep their turns.
    pub(super) fn give_back(&mut self, roots: VecDeque<usize>) {
        for root in roots.into_iter().rev() {
            let turn = |root: usize| (self.turns.get(root).copied(), root);
            let at = self
                .units
                .partition_point(|unit| turn(unit.start) < turn(root));
            self.units.insert(at, root..root + 1);
        }
    }

    /// The roots of one unit, or of a batch of up to `most` simple ones, that can run beside
    /// `running`. The locks keep other processes out; this only spares a slot the wait.
    pub(super) fn take(&mut self, most: usize, running: &[&Claims]) -> Option<VecDeque<usize>> {
        let plan = self.plan;
        let is_free = |claims: &Claims| !running.iter().any(|other| claims.clash_with(other));
        let mut candidates = self.units.iter().take(LOOKAHEAD);
        let at = candidates.position(|unit| is_free(&plan.roots[unit.start].claims))?;
        let is_simple = |unit: &Range<usize>| {
            let root = &plan.roots[unit.start];
            unit.end == unit.start + 1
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

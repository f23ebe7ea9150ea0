//! The units that no slot has, and which of them go to a free one.

use std::collections::VecDeque;
use std::ops::Range;

use crate::plan::{Claims, Plan};
use crate::suite::defs::Isolation;

/// How far past a unit that must wait for a lock the queue looks.
const LOOKAHEAD: usize = 256;

pub(super) struct Queue<'a> {
    plan: &'a Plan,
    /// Each as the range of its roots.
    units: VecDeque<Range<usize>>,
}

impl<'a> Queue<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let units = plan.units.iter().map(|unit| unit.roots.clone()).collect();
        Self { plan, units }
    }

    pub(super) fn len(&self) -> usize {
        self.units.len()
    }

    /// Takes back units of one root each, in plan order.
    pub(super) fn give_back(&mut self, roots: VecDeque<usize>) {
        for root in roots.into_iter().rev() {
            let at = self.units.partition_point(|unit| unit.start < root);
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
                && root.isolation as u8 != Isolation::Process as u8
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

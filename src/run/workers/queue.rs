//! Decides which parts go to a free worker. Pure.

use std::collections::VecDeque;
use std::ops::Range;

use crate::plan::{Claims, Plan};

/// How far past a unit that must wait for a lock the queue looks.
const LOOKAHEAD: usize = 256;

/// The units that no worker has, each as the range of its parts.
pub(super) struct Queue<'a> {
    plan: &'a Plan,
    units: VecDeque<Range<usize>>,
}

pub(super) enum Assignment {
    /// Whole units, which another worker may take over.
    Batch(Vec<usize>),
    /// The parts of one unit, for this worker alone.
    Unit(Range<usize>),
}

impl<'a> Queue<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            units: plan.units.iter().map(|unit| unit.parts.clone()).collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.units.len()
    }

    /// Takes back parts of a batch, in plan order.
    pub(super) fn give_back(&mut self, parts: VecDeque<usize>) {
        for part in parts.into_iter().rev() {
            let at = self.units.partition_point(|unit| unit.start < part);
            self.units.insert(at, part..part + 1);
        }
    }

    /// Up to `most` units that can run beside `running`. The workers take the locks themselves;
    /// this only spares them the wait.
    pub(super) fn take(&mut self, most: usize, running: &[&Claims]) -> Option<Assignment> {
        let parts = &self.plan.parts;
        let is_free = |claims: &Claims| !running.iter().any(|other| claims.clash_with(other));
        let mut candidates = self.units.iter().take(LOOKAHEAD);
        let at = candidates.position(|unit| is_free(&parts[unit.start].claims))?;
        let is_simple = |unit: &Range<usize>| {
            let part = &parts[unit.start];
            unit.end == unit.start + 1 && part.retries == 0 && part.claims.is_empty()
        };
        let mut batch = Vec::new();
        while batch.len() < most && self.units.get(at).is_some_and(is_simple) {
            batch.extend(self.units.remove(at).map(|unit| unit.start));
        }
        if batch.is_empty() {
            self.units.remove(at).map(Assignment::Unit)
        } else {
            Some(Assignment::Batch(batch))
        }
    }
}

//! Which gates have opened, and how their classes have fared.

use crate::plan::Plan;
use crate::verdict::{Skip, Tally};

pub(super) struct Gates<'a> {
    plan: &'a Plan,
    /// For each gate: how many of its roots have not ended, and the results of those that have.
    states: Vec<(usize, Tally)>,
    /// The gates that have opened, until the queue takes them.
    pub(super) opened: Vec<usize>,
}

impl<'a> Gates<'a> {
    pub(super) fn new(plan: &'a Plan) -> Self {
        let states = plan
            .gates
            .iter()
            .map(|gate| (gate.roots.len(), Tally::default()));
        Self {
            plan,
            states: states.collect(),
            opened: Vec::new(),
        }
    }

    /// Notes that a root has its final results.
    pub(super) fn close(&mut self, root: usize, tally: Tally) {
        if let Some(gate) = self.plan.roots[root].gate {
            let (left, all) = &mut self.states[gate];
            *left -= 1;
            all.merge(tally);
            self.opened.extend((*left == 0).then_some(gate));
        }
    }

    /// Returns why a root is skipped, now that all that it waits for has ended.
    pub(super) fn obstacle(&self, root: usize) -> Option<Skip> {
        let mut required = self.plan.roots[root]
            .waits
            .iter()
            .filter(|it| it.is_required);
        required.find_map(|it| {
            self.states[it.gate]
                .1
                .obstacle(self.plan.gates[it.gate].class)
        })
    }
}

//! Cuts a plan into what must stay together.

use std::ops::Range;

use super::arrange::Arranger;
use super::{Claims, Plan};
use crate::order::Kind;

// What nextest calls the units that have no id. No id holds a hyphen, so none can collide.
pub(super) const EVERYTHING: &str = "all-in-order";
pub(super) const FREE_TESTS: &str = "free-tests-in-order";
/// Names the ignored tests of a unit that has others too.
pub(crate) const IGNORED_SUFFIX: &str = "::ignored-tests";

/// Roots that run one after another in one slot.
pub(crate) struct Unit {
    pub(crate) roots: Range<usize>,
    /// What an order holds together has no id.
    name: Option<&'static str>,
    /// Later roots may rely on what earlier ones left in the process, so a crash ends the unit.
    /// Otherwise they are only together so that the order can be replayed.
    pub(crate) shares_state: bool,
}

impl Unit {
    /// Whether an order holds it together. Otherwise it is one class or free test.
    pub(crate) fn is_merged(&self) -> bool {
        self.name.is_some()
    }
}

impl Plan {
    /// The id of the root's class or test.
    pub(crate) fn root_id(&self, root: usize) -> String {
        let test = self.tasks[self.roots[root].positions.start].test;
        match self.suite.path(test) {
            [top_level, ..] => self.suite.classes[*top_level].id.clone(),
            [] => self.suite.id(test),
        }
    }

    pub(crate) fn unit_name(&self, unit: &Unit) -> String {
        unit.name
            .map_or_else(|| self.root_id(unit.roots.start), str::to_owned)
    }

    pub(crate) fn unit_positions(&self, unit: &Unit) -> Range<usize> {
        self.roots[unit.roots.start].positions.start..self.roots[unit.roots.end - 1].positions.end
    }

    pub(crate) fn root_of(&self, position: usize) -> usize {
        self.roots
            .partition_point(|root| root.positions.end <= position)
    }

    pub(crate) fn unit_of(&self, root: usize) -> &Unit {
        &self.units[self.roots[root].unit]
    }

    /// Makes the first `count` roots one unit, each with the claims of them all.
    fn merge(&mut self, count: usize, name: &'static str, shares_state: bool) {
        let mut claims = Claims::default();
        for root in &self.roots[..count] {
            claims.add_all(&root.claims);
        }
        for root in &mut self.roots[..count] {
            root.claims.clone_from(&claims);
        }
        if count > 0 {
            self.units.push(Unit {
                roots: 0..count,
                name: Some(name),
                shares_state,
            });
        }
    }

    pub(super) fn make_one_unit(&mut self, shares_state: bool) {
        self.merge(self.roots.len(), EVERYTHING, shares_state);
    }

    /// Order outranks parallelism. What is declared anywhere in the binary counts, selected or not,
    /// so that a filter does not change the units.
    pub(super) fn cut_into_units(&mut self, arranger: &Arranger<'_>) {
        let suite = self.suite;
        let sharing = |is_declared: bool, default: Kind| match default {
            _ if is_declared => Some(true),
            Kind::Source | Kind::FailedFirst | Kind::RunDefault => None,
            Kind::Random if arranger.ordering.random_keeps_units => None,
            Kind::Random => Some(false),
            _ => Some(true),
        };

        if let Some(shares_state) = sharing(suite.has_ordered_class(), arranger.classes.kind) {
            return self.make_one_unit(shares_state);
        }

        let mut merged = 0;
        if let Some(shares_state) = sharing(suite.has_ordered_free_test(), arranger.methods.kind) {
            merged = self
                .roots
                .partition_point(|root| self.tasks[root.positions.start].test.class.is_none());
            self.merge(merged, FREE_TESTS, shares_state);
        }
        self.add_single_units(merged);
    }

    pub(super) fn add_single_units(&mut self, first: usize) {
        let mut last = None;
        for (at, root) in self.roots.iter_mut().enumerate().skip(first) {
            let test = self.tasks[root.positions.start].test;
            match self.units.last_mut() {
                // The cases of a free test stay together.
                Some(unit) if last == Some(test) => unit.roots.end += 1,
                _ => self.units.push(Unit {
                    roots: at..at + 1,
                    name: None,
                    shares_state: false,
                }),
            }
            (root.unit, last) = (self.units.len() - 1, Some(test));
        }
    }
}

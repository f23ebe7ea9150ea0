//! Cuts a plan into what must stay together.

use std::ops::Range;

use super::arrange::Arranger;
use super::{Plan, Task};
use crate::order::Kind;
use crate::suite::{Suite, Test};

// What nextest calls the units that have no id. No id holds a hyphen, so none can collide.
pub(super) const EVERYTHING: &str = "all-in-order";
pub(super) const FREE_TESTS: &str = "free-tests-in-order";
/// Names the ignored tests of a unit that has others too.
pub(crate) const IGNORED_SUFFIX: &str = "::ignored-tests";

/// A top-level class with all that is in it, or a free test with its cases: what a retry repeats.
pub(crate) struct Part {
    pub(crate) slots: Range<usize>,
    pub(crate) retries: u32,
    pub(crate) is_async: bool,
    pub(crate) claims: Claims,
}

/// Parts that run one after another in one process.
pub(crate) struct Unit {
    pub(crate) parts: Range<usize>,
    /// For a unit that an order holds together: its name, and why.
    pub(crate) merged: Option<(&'static str, Bond)>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bond {
    /// Later parts may rely on what earlier ones left in the process, so a crash ends the unit.
    State,
    /// The parts are only together so that the order can be replayed, and go on after a crash.
    Replay,
}

/// What a unit must have to itself.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Claims {
    pub(crate) exclusive: bool,
    /// Sorted, so that all processes take them in one order.
    pub(crate) locks: Vec<String>,
}

impl Claims {
    pub(crate) fn is_empty(&self) -> bool {
        !self.exclusive && self.locks.is_empty()
    }

    pub(crate) fn clash_with(&self, other: &Self) -> bool {
        self.exclusive
            || other.exclusive
            || self.locks.iter().any(|lock| other.locks.contains(lock))
    }

    fn add(&mut self, exclusive: bool, locks: &[impl AsRef<str>]) {
        self.exclusive |= exclusive;
        for lock in locks {
            if let Err(at) = self
                .locks
                .binary_search_by(|held| held.as_str().cmp(lock.as_ref()))
            {
                self.locks.insert(at, lock.as_ref().to_owned());
            }
        }
    }
}

impl Plan {
    /// The id of the part's class or test.
    pub(crate) fn part_id(&self, part: usize) -> String {
        let test = self.tasks[self.parts[part].slots.start].test;
        match self.suite.path(test) {
            [top_level, ..] => self.suite.classes[*top_level].id.clone(),
            [] => self.suite.id(test),
        }
    }

    pub(crate) fn unit_name(&self, unit: &Unit) -> String {
        unit.merged.map_or_else(
            || self.part_id(unit.parts.start),
            |(name, _)| name.to_owned(),
        )
    }

    pub(crate) fn unit_slots(&self, unit: &Unit) -> Range<usize> {
        self.parts[unit.parts.start].slots.start..self.parts[unit.parts.end - 1].slots.end
    }

    pub(crate) fn part_of(&self, slot: usize) -> usize {
        self.parts.partition_point(|part| part.slots.end <= slot)
    }

    pub(crate) fn unit_of(&self, part: usize) -> &Unit {
        // Only the first unit is ever merged.
        let merged = self.units[0].parts.end;
        &self.units[(part + 1).saturating_sub(merged)]
    }

    /// Makes the first `count` parts one unit, each with the claims of them all.
    fn merge(&mut self, count: usize, name: &'static str, bond: Bond) {
        let mut claims = Claims::default();
        for part in &self.parts[..count] {
            claims.add(part.claims.exclusive, &part.claims.locks);
        }
        for part in &mut self.parts[..count] {
            part.claims.clone_from(&claims);
        }
        if count > 0 {
            self.units.push(Unit {
                parts: 0..count,
                merged: Some((name, bond)),
            });
        }
    }

    pub(super) fn make_one_unit(&mut self, bond: Bond) {
        self.merge(self.parts.len(), EVERYTHING, bond);
    }

    /// Order outranks parallelism. What is declared anywhere in the binary counts, selected or not,
    /// so that a filter does not change the units.
    pub(super) fn cut_into_units(&mut self, arranger: &Arranger, under_nextest: bool) {
        let suite = self.suite;
        let bond = |is_declared: bool, default: Kind| match default {
            _ if is_declared => Some(Bond::State),
            Kind::Source => None,
            Kind::Random if under_nextest => None,
            Kind::Random => Some(Bond::Replay),
            _ => Some(Bond::State),
        };
        let has_ordered_class = suite
            .top_level
            .iter()
            .any(|&class| suite.classes[class].options().order.is_some());
        if let Some(bond) = bond(has_ordered_class, arranger.classes.kind) {
            return self.make_one_unit(bond);
        }
        let has_ordered_test = suite
            .free
            .iter()
            .any(|free| free.def.options.order.is_some());
        let mut merged = 0;
        if let Some(bond) = bond(has_ordered_test, arranger.methods.kind) {
            merged = self
                .parts
                .partition_point(|part| self.tasks[part.slots.start].test.class.is_none());
            self.merge(merged, FREE_TESTS, bond);
        }
        let single = |part| Unit {
            parts: part..part + 1,
            merged: None,
        };
        self.units.extend((merged..self.parts.len()).map(single));
    }
}

pub(super) fn parts(suite: &Suite, tasks: &[Task], default_retries: u32) -> Vec<Part> {
    let together = |a: Test, b: Test| match (a.class, b.class) {
        (Some(a), Some(b)) => a == b || suite.classes[a].path[0] == suite.classes[b].path[0],
        (None, None) => a.index == b.index,
        _ => false,
    };
    let mut parts = Vec::new();
    let mut start = 0;
    for end in 1..=tasks.len() {
        if end == tasks.len() || !together(tasks[start].test, tasks[end].test) {
            parts.push(part(suite, tasks, start..end, default_retries));
            start = end;
        }
    }
    parts
}

/// What the classes with something to run declare holds for the whole part.
fn part(suite: &Suite, tasks: &[Task], slots: Range<usize>, default_retries: u32) -> Part {
    let (mut retries, mut is_async, mut claims) = (None, false, Claims::default());
    let mut last_class = None;
    for task in &tasks[slots.start..slots.end] {
        if !task.runs() {
            continue;
        }
        is_async |= suite.def(task.test).options.is_async;
        if task.test.class != last_class {
            last_class = task.test.class;
            for &class in suite.path(task.test) {
                let options = suite.classes[class].options();
                retries = retries.max(options.retries);
                is_async |= options.is_async;
                claims.add(options.exclusive, options.locks);
            }
        }
    }
    Part {
        slots,
        retries: retries.unwrap_or(default_retries),
        is_async,
        claims,
    }
}

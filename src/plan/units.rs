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
pub(crate) struct Root {
    pub(crate) positions: Range<usize>,
    pub(crate) retries: u32,
    pub(crate) is_async: bool,
    pub(crate) claims: Claims,
}

/// Roots that run one after another in one process.
pub(crate) struct Unit {
    pub(crate) roots: Range<usize>,
    /// What an order holds together has no id.
    name: Option<&'static str>,
    /// Later roots may rely on what earlier ones left in the process, so a crash ends the unit.
    /// Otherwise they are only together so that the order can be replayed.
    pub(crate) shares_state: bool,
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
        // Only the first unit is ever merged.
        let merged = self.units[0].roots.end;
        &self.units[(root + 1).saturating_sub(merged)]
    }

    /// Makes the first `count` roots one unit, each with the claims of them all.
    fn merge(&mut self, count: usize, name: &'static str, shares_state: bool) {
        let mut claims = Claims::default();
        for root in &self.roots[..count] {
            claims.add(root.claims.exclusive, &root.claims.locks);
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
    pub(super) fn cut_into_units(&mut self, arranger: &Arranger) {
        let suite = self.suite;
        let sharing = |is_declared: bool, default: Kind| match default {
            _ if is_declared => Some(true),
            Kind::Source => None,
            Kind::Random if arranger.ordering.random_keeps_units => None,
            Kind::Random => Some(false),
            _ => Some(true),
        };
        let mut classes = suite.top_level.iter().map(|&class| &suite.classes[class]);
        let has_ordered_class = classes.any(|class| class.options().order.is_some());
        if let Some(shares_state) = sharing(has_ordered_class, arranger.classes.kind) {
            return self.make_one_unit(shares_state);
        }
        let has_ordered_test = suite.free.iter().any(|it| it.def.options.order.is_some());
        let mut merged = 0;
        if let Some(shares_state) = sharing(has_ordered_test, arranger.methods.kind) {
            merged = self
                .roots
                .partition_point(|root| self.tasks[root.positions.start].test.class.is_none());
            self.merge(merged, FREE_TESTS, shares_state);
        }
        self.add_single_units(merged);
    }

    pub(super) fn add_single_units(&mut self, first: usize) {
        let single = |root| Unit {
            roots: root..root + 1,
            name: None,
            shares_state: false,
        };
        self.units.extend((first..self.roots.len()).map(single));
    }
}

pub(super) fn roots(suite: &Suite, tasks: &[Task], default_retries: u32) -> Vec<Root> {
    let together = |a: Test, b: Test| match (a.class, b.class) {
        (Some(a), Some(b)) => a == b || suite.classes[a].path[0] == suite.classes[b].path[0],
        (None, None) => a.index == b.index,
        _ => false,
    };
    let mut roots = Vec::new();
    let mut start = 0;
    for end in 1..=tasks.len() {
        if end == tasks.len() || !together(tasks[start].test, tasks[end].test) {
            roots.push(root(suite, tasks, start..end, default_retries));
            start = end;
        }
    }
    roots
}

/// What the classes with something to run declare holds for the whole root.
fn root(suite: &Suite, tasks: &[Task], positions: Range<usize>, default_retries: u32) -> Root {
    let (mut retries, mut is_async, mut claims) = (None, false, Claims::default());
    let mut last_class = None;
    for task in &tasks[positions.start..positions.end] {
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
    Root {
        positions,
        retries: retries.unwrap_or(default_retries),
        is_async,
        claims,
    }
}

//! Order, select, cut into units. Nothing here touches the world outside.

mod arrange;
mod needs;
mod order_file;
mod pattern;
#[cfg(test)]
pub(crate) mod properties;
mod select;
mod task;
mod units;
mod walk;

use std::collections::HashSet;

pub(crate) use arrange::Siblings;
pub(crate) use order_file::OrderFile;
pub(crate) use task::{CaseRef, Task};
pub(crate) use units::{Bond, Claims, IGNORED_SUFFIX, Part, Unit};

use crate::params::Params;
use crate::settings::{Ordering, Selection};
use crate::suite::{CaseLists, Suite};
use arrange::Arranger;
use select::Selector;

/// What a plan is made from.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) suite: &'static Suite,
    pub(crate) cases: &'a CaseLists,
    pub(crate) selection: &'a Selection,
    pub(crate) ordering: &'a Ordering,
    pub(crate) params: &'a Params,
    /// For parts that declare none.
    pub(crate) retries: u32,
    pub(crate) under_nextest: bool,
}

/// The selected tests in run order. A test's place in that order is its *slot*.
pub(crate) struct Plan {
    pub(crate) suite: &'static Suite,
    pub(crate) tasks: Vec<Task>,
    /// By slot.
    pub(crate) ids: Vec<String>,
    pub(crate) parts: Vec<Part>,
    pub(crate) units: Vec<Unit>,
    pub(crate) filtered_out: usize,
    /// With what a bare seed implies filled in.
    pub(crate) ordering: Ordering,
    /// The seed is known to matter before any test has run.
    pub(crate) uses_seed: bool,
    /// Why more or less runs than was asked for.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Plan {
    pub(crate) fn new(request: Request<'_>) -> Result<Self, String> {
        let mut arranger = Arranger::new(request);
        let selector = Selector::new(request);
        let (tasks, mut notes) = walk::tasks(request, &selector, &mut arranger)?;
        let mut plan = Self::unordered(request.suite, tasks, request.retries);
        plan.refuse_duplicates()?;
        plan.cut_into_units(&arranger, request.under_nextest);
        plan.filtered_out = request.cases.total - plan.tasks.len();
        notes.extend(selector.note());
        plan.notes = notes;
        plan.uses_seed =
            arranger.seed_was_read() || plan.tasks.iter().any(|task| arranger.samples(task.test));
        plan.warnings = selector.warnings();
        plan.warnings.append(&mut arranger.warnings);
        plan.ordering = arranger.ordering;
        Ok(plan)
    }

    /// These slots in this order, as one unit.
    fn rearranged(&self, slots: &[usize], retries: u32, bond: Bond) -> Self {
        let tasks = slots.iter().map(|&slot| self.tasks[slot].clone()).collect();
        let mut plan = Self::unordered(self.suite, tasks, retries);
        plan.make_one_unit(bond);
        plan.filtered_out = self.filtered_out + self.tasks.len() - slots.len();
        plan.ordering = self.ordering.clone();
        plan
    }

    /// These slots in this order, in one process and with no second try.
    pub(crate) fn trial(&self, slots: &[usize]) -> Self {
        let mut plan = self.rearranged(slots, 0, Bond::State);
        plan.parts.iter_mut().for_each(|part| part.retries = 0);
        plan
    }

    /// Whether any of the user's tests will be called.
    pub(crate) fn runs_anything(&self) -> bool {
        self.tasks.iter().any(Task::runs)
    }

    fn unordered(suite: &'static Suite, tasks: Vec<Task>, retries: u32) -> Self {
        Self {
            suite,
            ids: tasks.iter().map(|task| task.id(suite)).collect(),
            parts: units::parts(suite, &tasks, retries),
            tasks,
            units: Vec::new(),
            filtered_out: 0,
            ordering: Ordering::default(),
            uses_seed: false,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    fn refuse_duplicates(&self) -> Result<(), String> {
        let mut seen = HashSet::with_capacity(self.ids.len());
        let Some(id) = self.ids.iter().find(|id| !seen.insert(id.as_str())) else {
            return Ok(());
        };
        let twins = self
            .ids
            .iter()
            .zip(&self.tasks)
            .filter(|(other, _)| *other == id);
        let places: Vec<String> = twins.map(|(_, task)| self.suite.place(task.test)).collect();
        Err(format!(
            "two tests have the id {id}: {}\n  rename one, or its class",
            places.join(" and ")
        ))
    }
}

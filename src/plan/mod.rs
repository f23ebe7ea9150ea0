//! A suite and settings to a plan: order, select, and cut into roots and units.
//!
//! It reads no variable, and no file but the history. The user's code that it calls is orderers, `orders = …`, and the
//! `Debug` of cases.

mod arrange;
mod borrows;
mod claims;
mod editor;
mod last_failed;
mod needs;
mod order_file;
mod past;
#[cfg(test)]
pub(crate) mod past_properties;
mod pattern;
#[cfg(test)]
pub(crate) mod properties;
mod repeats;
mod roots;
mod run_fixtures;
mod select;
mod task;
mod trial_claims;
mod units;
mod walk;

pub(crate) use arrange::Siblings;
pub(crate) use claims::Claims;
pub(crate) use editor::{editor_path, is_by_editor};
pub(crate) use order_file::OrderFile;
pub(crate) use past::Past;
pub(crate) use roots::{Defaults, Root};
pub(crate) use task::Task;
pub(crate) use units::{IGNORED_SUFFIX, Unit};

use crate::base::params::Params;
use crate::base::{Refusal, refuse};
use crate::history::History;
use crate::settings::{Ordering, Selection};
use crate::suite::defs::Isolation;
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
    pub(crate) history: &'a History,
    pub(crate) defaults: Defaults,
}

/// The selected tests in run order. A test's place in that order is its *position*.
pub(crate) struct Plan {
    pub(crate) suite: &'static Suite,
    pub(crate) tasks: Box<[Task]>,
    /// By position.
    pub(crate) ids: Vec<String>,
    pub(crate) roots: Vec<Root>,
    pub(crate) units: Vec<Unit>,
    pub(crate) filtered_out: usize,
    /// With what a bare seed implies filled in.
    pub(crate) ordering: Ordering,
    /// The seed is known to matter before any test has run.
    pub(crate) uses_seed: bool,
    /// Why more or less runs than was asked for.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) past: Past,
}

impl Plan {
    pub(crate) fn new(request: Request<'_>) -> Result<Self, Refusal> {
        let mut arranger = Arranger::new(request);
        let mut selector = Selector::new(request);
        let (mut tasks, mut notes) = walk::tasks(request, &selector, &mut arranger)?;
        if tasks.is_empty()
            && let Some(note) = selector.try_bare_name()
        {
            (tasks, notes) = walk::tasks(request, &selector, &mut arranger)?;
            notes.insert(0, note);
        }
        let mut past = std::mem::take(&mut arranger.past);
        if request.selection.last_failed && !tasks.is_empty() {
            let (stays, note) = last_failed::narrow(request, &tasks, &mut past);
            if let Some(mut stays) = stays.map(Vec::into_iter) {
                tasks.retain(|_| stays.next() == Some(true));
                // They may be about tests that no longer run.
                notes.clear();
            }
            notes.push(note);
        }
        let mut plan = Self::unordered(request.suite, tasks, request.defaults);
        plan.past = past;
        plan.refuse_duplicates()?;
        plan.cut_into_units(&arranger);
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

    /// These positions in this order, as one unit.
    fn rearranged(&self, positions: &[usize], defaults: Defaults, shares_state: bool) -> Self {
        let tasks = positions
            .iter()
            .map(|&position| self.tasks[position].clone())
            .collect();
        let mut plan = Self::unordered(self.suite, tasks, defaults);
        plan.make_one_unit(shares_state);
        plan.filtered_out = self.filtered_out + self.tasks.len() - positions.len();
        plan.ordering = self.ordering.clone();
        plan
    }

    /// These positions in this order, in one process and with no second try.
    pub(crate) fn trial(&self, positions: &[usize], isolation: Isolation) -> Self {
        let mut plan = self.rearranged(
            positions,
            Defaults {
                retries: 0,
                isolation,
            },
            true,
        );
        plan.roots.iter_mut().for_each(|root| root.retries = 0);
        plan
    }

    /// Whether any of the user's tests will be called.
    pub(crate) fn runs_anything(&self) -> bool {
        self.tasks.iter().any(Task::runs)
    }

    fn unordered(suite: &'static Suite, tasks: Vec<Task>, defaults: Defaults) -> Self {
        Self {
            suite,
            ids: tasks.iter().map(|task| task.id(suite)).collect(),
            roots: roots::cut(suite, &tasks, defaults),
            tasks: tasks.into(),
            units: Vec::new(),
            filtered_out: 0,
            ordering: Ordering::default(),
            uses_seed: false,
            notes: Vec::new(),
            warnings: Vec::new(),
            past: Past::default(),
        }
    }

    fn refuse_duplicates(&self) -> Result<(), Refusal> {
        let Some(id) = repeats::first(&self.ids) else {
            return Ok(());
        };
        let namesakes = self
            .ids
            .iter()
            .zip(&self.tasks)
            .filter(|(other, _)| *other == id);
        let places: Vec<String> = namesakes
            .map(|(_, task)| self.suite.place(task.test))
            .collect();
        refuse!(
            "two tests have the id {id}: {}\n  rename one, or its class",
            places.join(" and ")
        )
    }
}

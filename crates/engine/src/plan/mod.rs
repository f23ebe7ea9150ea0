//! Which tests run, in which order, and which of them must stay together.
//!
//! Planning has two halves. An [`Arrangement`] orders and selects the tests, which calls the user's
//! code, so a worker makes it. The supervisor then cuts that into the roots and units of a [`Plan`].
//! Neither half reads a variable, or any file but the history.

mod arrangement;
mod borrows;
mod claims;
#[cfg(test)]
pub(crate) mod edge_properties;
mod editor;

mod edges;
mod fixtures;
pub mod gates;
mod last_failed;
mod order_file;
mod orderers;
pub mod past;
#[cfg(test)]
pub(crate) mod past_properties;
mod pattern;
#[cfg(test)]
pub(crate) mod properties;
mod requirements;
mod roots;
mod select;
pub mod shard;
mod task;
pub mod trial;
mod units;
mod walk;

use std::collections::HashMap;
use std::ops::Range;

pub use arrangement::{Arrangement, ListShape, Request, SiblingOrder};
pub use claims::Claims;
pub use editor::{editor_path, is_by_editor};
pub use fixtures::{RunFixture, has_reset_hook, run_fixtures, uses_run_fixtures};
pub use order_file::{OrderFile, TRIAL_MARK};
use orderers::Siblings;
pub(crate) use past::HistoryEffect;
pub(crate) use requirements::Requirements;
pub use roots::{Defaults, Root};
pub use task::Task;
pub use units::{IGNORED_SUFFIX, Joining, Unit};

use crate::base::{Refusal, refuse, repeats};
use crate::choice::Ordering;
use crate::history::Memory;
use crate::report::Ids;
use crate::suite::Suite;

/// The selected tests in run order. A test's index in that order is its *position*.
pub struct Plan {
    /// The suite that the tasks refer to.
    pub suite: &'static Suite,
    /// The task at each position.
    pub tasks: Vec<Task>,
    /// The id of the task at each position.
    pub ids: Vec<String>,
    /// The roots, in run order.
    pub roots: Vec<Root>,
    /// The units, in run order.
    pub units: Vec<Unit>,
    pub(crate) gates: Vec<gates::Gate>,
    /// What the history says of the task at each position. It is empty if nothing has a use for that.
    pub memories: Vec<Memory>,
    /// Under `--shard`, the digest that the catalogue explains.
    pub division: Option<u64>,
    /// How many of the selected tests the other shards have.
    pub in_other_shards: usize,

    /// How many tests of the binary are not selected.
    pub filtered_out: usize,
    /// The ordering that was asked for, with the orderer filled in that a bare seed implies.
    pub ordering: Ordering,
    /// The seed is known to matter before any test has run.
    pub uses_seed: bool,
    /// Why more or less runs than was asked for.
    pub notes: Vec<String>,
    /// What the user should know about the suite or the selection.
    pub warnings: Vec<String>,
    /// What the history has done to this plan.
    pub history: HistoryEffect,
    /// Every list of cases in the suite, selected or not, sorted by test.
    pub lists: Vec<ListShape>,
    /// The variables for whose lack a `requires_env` has skipped a test.
    pub unset_variables: Vec<String>,
    /// For each class, how its tests and how its nested classes are ranked. Only a search asks.
    pub rankings: Vec<(SiblingOrder, SiblingOrder)>,
}

impl Plan {
    /// Cuts the tests into roots and units, and refuses those that could not run as they are written.
    pub fn new(
        suite: &'static Suite,
        mut arrangement: Arrangement,
        defaults: Defaults,
    ) -> Result<Self, Refusal> {
        gates::skip_dependents_of_idle_classes(suite, &mut arrangement.tasks);
        let plan = Self::unchecked(suite, arrangement, defaults);
        plan.refuse_duplicates()?;
        borrows::refuse_clashes(suite, &plan.tasks)?;
        Ok(plan)
    }

    fn unchecked(suite: &'static Suite, arrangement: Arrangement, defaults: Defaults) -> Self {
        let tasks = arrangement.tasks;
        let mut roots = roots::cut(suite, &tasks, defaults);
        let gates = gates::cut(suite, &tasks, &mut roots);
        let by_orderer = match arrangement.ordering.file {
            Some(_) => Joining::Nothing,
            None => arrangement.joining,
        };
        roots::share_runtimes(suite, &tasks, &mut roots, by_orderer);
        Self {
            suite,
            ids: tasks.iter().map(|task| task.id(suite)).collect(),
            units: units::cut(suite, &tasks, &mut roots, arrangement.joining),
            roots,
            gates,
            tasks,
            memories: Vec::new(),
            division: None,
            in_other_shards: 0,
            filtered_out: arrangement.filtered_out,
            ordering: arrangement.ordering,
            uses_seed: arrangement.uses_seed,
            notes: arrangement.notes,
            warnings: arrangement.warnings,
            history: arrangement.history,
            lists: arrangement.lists,
            unset_variables: arrangement.unset_variables,
            rankings: arrangement.rankings,
        }
    }

    /// Returns whether any of the user's tests will be called.
    pub fn runs_anything(&self) -> bool {
        self.tasks.iter().any(Task::runs)
    }

    /// Returns the id of the root's class or test.
    pub fn root_id(&self, root: usize) -> String {
        let first = self.roots[root].positions.start;
        let test = self.tasks[first].test;
        match self.suite.root_class(test) {
            Some(class) => self.suite.classes[class].id.clone(),
            None if self.suite.is_parallel(test) => self.ids[first].clone(),
            None => self.suite.id(test),
        }
    }

    /// Returns the id of the top-level class around the root, or else of its free test.
    pub fn top_level_id(&self, root: usize) -> String {
        let test = self.tasks[self.roots[root].positions.start].test;
        match self.suite.path(test) {
            [top_level, ..] => self.suite.classes[*top_level].id.clone(),
            [] => self.suite.id(test),
        }
    }

    /// Returns what nextest calls the unit. All units that edges connect have one name.
    pub fn unit_name(&self, unit: &Unit) -> String {
        let test = self.tasks[self.roots[unit.roots.start].positions.start].test;
        let name = unit
            .name
            .map(str::to_owned)
            .or_else(|| units::connected_name(self.suite, test));
        name.unwrap_or_else(|| self.root_id(unit.roots.start))
    }

    /// Returns the positions of the unit's tests.
    pub fn unit_positions(&self, unit: &Unit) -> Range<usize> {
        self.roots[unit.roots.start].positions.start..self.roots[unit.roots.end - 1].positions.end
    }

    /// Returns the index of the root that has this position.
    pub fn root_of(&self, position: usize) -> usize {
        (self.roots).partition_point(|root| root.positions.end <= position)
    }

    /// Returns the unit of the root at this index.
    pub fn unit_of(&self, root: usize) -> &Unit {
        &self.units[self.roots[root].unit]
    }

    fn refuse_duplicates(&self) -> Result<(), Refusal> {
        let ids: Vec<&str> = self.ids.iter().map(String::as_str).collect();
        let mut seen = HashMap::new();
        for at in repeats::suspects(&ids) {
            let (id, task) = (ids[at], &self.tasks[at]);
            if let Some(first) = seen.insert(id, task.test) {
                let (first, second) = (self.suite.place(first), self.suite.place(task.test));
                refuse!(
                    "two tests have the id {id}: {first} and {second}\n  rename one, or its class"
                );
            }
        }
        Ok(())
    }
}

impl Ids for Plan {
    fn test_id(&self, position: usize) -> &str {
        &self.ids[position]
    }

    fn class_id(&self, class: usize) -> &str {
        &self.suite.classes[class].id
    }
}

//! The half of planning that calls the user's code: it orders and selects the tests.

use std::cell::Cell;

use super::orderers::Arranger;
use super::select::Selector;
use super::{HistoryEffect, Joining, Requirements, Siblings, Task, last_failed, walk};
use crate::base::Refusal;
use crate::base::params::Params;
use crate::choice::{Ordering, Selection};
use crate::history::History;
use crate::order::OrdererKind;
use crate::suite::{CaseLists, Suite, Test};

/// What an arrangement is made from.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub(crate) suite: &'static Suite,
    pub(crate) cases: &'a CaseLists,
    pub(crate) selection: &'a Selection,
    pub(crate) ordering: &'a Ordering,
    pub(crate) params: &'a Params,
    pub(crate) history: &'a History,
    pub(crate) requirements: &'a Requirements<'a>,
    /// This is set when an orderer that the user has written is called.
    pub(crate) has_custom_orderer: &'a Cell<bool>,
}

/// The selected tests in run order, and all else that only the user's code can tell about them.
#[derive(Clone, Default)]
pub struct Arrangement {
    /// The selected tests, in run order.
    pub tasks: Vec<Task>,
    pub(crate) joining: Joining,
    /// How many tests of the binary are not selected.
    pub(crate) filtered_out: usize,
    /// The ordering that was asked for, with the orderer filled in that a bare seed implies.
    pub(crate) ordering: Ordering,
    /// The seed is known to matter before any test has run.
    pub uses_seed: bool,
    /// Why more or less runs than was asked for.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) history: HistoryEffect,
    /// Every list of cases in the suite, selected or not, sorted by test.
    pub(crate) lists: Vec<ListShape>,
    /// The variables for whose lack a `requires_env` has skipped a test.
    pub(crate) unset_variables: Vec<String>,
    /// For each class, how its tests and how its nested classes are ranked. Only a search asks.
    pub(crate) rankings: Vec<(SiblingOrder, SiblingOrder)>,
}

/// What the history needs to know of a list of cases.
#[derive(Clone)]
pub struct ListShape {
    /// The test that has the list.
    pub test: Test,
    /// How many cases the list has.
    pub length: usize,
    /// It is empty without `case_name`.
    pub names: Vec<String>,
}

/// Which orders of some siblings a search may try.
#[derive(Clone, Copy)]
pub enum SiblingOrder {
    /// Those that keep to `order = N`.
    ByOrder,
    /// Any, since their class asks for a random order.
    Free,
    /// Only the one that their class's orderer gave.
    AsPlanned,
}

impl Arrangement {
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
        let mut history = std::mem::take(&mut arranger.past);
        if request.selection.last_failed && !tasks.is_empty() {
            let (stays, note) = last_failed::narrow(request, &tasks, &mut history);
            if let Some(mut stays) = stays.map(Vec::into_iter) {
                tasks.retain(|_| stays.next() == Some(true));
                // The notes so far may be about tests that no longer run.
                notes.clear();
            }
            notes.push(note);
        }
        notes.extend(selector.note());
        let mut warnings = selector.warnings();
        warnings.append(&mut arranger.warnings);
        warnings.extend(order_across_kinds(request.suite, &tasks));
        let shapes = request.cases.all().iter().map(|(test, list)| ListShape {
            test: *test,
            length: list.values.len(),
            names: list.names.clone(),
        });
        Ok(Self {
            joining: Joining::new(request.suite, &arranger),
            filtered_out: request.cases.total - tasks.len(),
            uses_seed: arranger.seed_was_read()
                || tasks.iter().any(|task| arranger.samples(task.test)),
            ordering: arranger.ordering,
            lists: shapes.collect(),
            rankings: Vec::new(),
            unset_variables: Vec::new(),
            tasks,
            notes,
            warnings,
            history,
        })
    }

    /// A list that could not be made matters only once its test is to run.
    pub(crate) fn refuse_unusable_cases(&self, cases: &CaseLists) -> Result<(), Refusal> {
        let without_case = self
            .tasks
            .iter()
            .filter(|it| it.runs() && it.case.is_none());
        let mut refusals = without_case.filter_map(|task| cases.refusal(task.test));
        refusals
            .next()
            .map_or(Ok(()), |refusal| Err(refusal.clone()))
    }

    /// Fills in the rankings of the classes that have a selected test.
    pub(crate) fn add_rankings(&mut self, suite: &Suite) {
        let ranking = |siblings: Siblings| match siblings.own_orderer(suite) {
            None => SiblingOrder::ByOrder,
            Some((own, _)) if own.kind == OrdererKind::Random => SiblingOrder::Free,
            Some(_) => SiblingOrder::AsPlanned,
        };
        let mut is_selected = vec![false; suite.classes.len()];
        for &class in self.tasks.iter().flat_map(|task| suite.path(task.test)) {
            is_selected[class] = true;
        }
        let rankings =
            is_selected
                .iter()
                .enumerate()
                .map(|(class, is_selected)| match is_selected {
                    true => (
                        ranking(Siblings::Tests(Some(class))),
                        ranking(Siblings::Classes(Some(class))),
                    ),
                    false => (SiblingOrder::ByOrder, SiblingOrder::ByOrder),
                });
        self.rankings = rankings.collect();
    }
}

/// Free tests and classes are ordered apart. Returns a warning if `order = N` asks for otherwise.
fn order_across_kinds(suite: &'static Suite, tasks: &[Task]) -> Option<String> {
    if !suite.has_ordered_class() {
        return None;
    }
    // The highest `order` so far among the free tests, and among the top-level classes.
    let mut highest: [Option<(i32, Test)>; 2] = [None, None];
    let id = |test: Test| {
        suite
            .path(test)
            .first()
            .map_or_else(|| suite.id(test), |&it| suite.classes[it].id.clone())
    };
    for test in tasks.iter().map(|task| task.test) {
        let top_level = suite.path(test).first();
        let options = top_level.map_or(suite.def(test).options, |&it| suite.classes[it].options());
        let (Some(order), kind) = (options.order, usize::from(top_level.is_some())) else {
            continue;
        };
        if let Some((higher, earlier)) = highest[1 - kind].filter(|(higher, _)| *higher > order) {
            let (free, class) = if kind == 1 {
                (earlier, test)
            } else {
                (test, earlier)
            };
            return Some(format!(
                "{}: {} has `order = {higher}`, and yet runs before {} with `order = {order}`, since `order` does not hold between a free test and a class\n  \
                 free tests run first; to run one later, give it `after = [{}]` and no `order`",
                suite.place(free),
                id(earlier),
                id(test),
                suite.classes[suite.path(class)[0]].table.def.name,
            ));
        }
        highest[kind] = highest[kind].max(Some((order, test)));
    }
    None
}

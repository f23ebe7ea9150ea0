//! Which tests a replay runs, where the run's own filters would not do.

use crate::choice::Selection;
use crate::plan::{Plan, Unit};
use crate::suite::Test;

/// Filters of more bytes than this are not repeated after every failure.
const LONGEST_FILTERS: usize = 300;

pub(super) fn has_long_filters(selection: &Selection) -> bool {
    let filters = selection.filters.iter().chain(&selection.skip);
    filters.map(|filter| filter.len() + 1).sum::<usize>() > LONGEST_FILTERS
}

/// Returns whether the plan has all that the id of this unit selects.
pub(super) fn is_whole(plan: &Plan, unit: &Unit) -> bool {
    let positions = plan.unit_positions(unit);
    let test = plan.tasks[positions.start].test;
    let all = match plan.suite.path(test) {
        [top_level, ..] => tasks_of_class(plan, *top_level),
        [] => tasks_of_test(plan, test),
    };
    !unit.is_merged() && positions.len() == all
}

fn tasks_of_class(plan: &Plan, class: usize) -> usize {
    let entry = &plan.suite.classes[class];
    let own = (0..entry.table.tests.len()).map(|test| tasks_of_test(plan, Test::of(class, test)));
    let nested = entry.nested.iter().map(|&it| tasks_of_class(plan, it));
    own.chain(nested).sum()
}

fn tasks_of_test(plan: &Plan, test: Test) -> usize {
    let list = plan.lists.binary_search_by_key(&test, |list| list.test);
    let cases = list.map_or(1, |at| plan.lists[at].length);
    cases * plan.suite.def(test).options.repeat.unwrap_or(1)
}

/// Returns the units in which a test uses any of these fixtures.
pub(super) fn units_that_use<'a>(plan: &'a Plan, fixtures: &[usize]) -> Vec<&'a Unit> {
    let users = plan.users_of(fixtures).into_iter();
    let mut units: Vec<&Unit> = users.map(|at| plan.unit_of(plan.root_of(at))).collect();
    units.dedup_by_key(|unit| unit.roots.start);
    units
}

//! Replays for what involves the setups and `run` fixtures. Those last for the whole search, and a
//! replay builds them anew.

use super::SearchLayout;
use super::search::{Finding, Group};
use crate::suite::defs::FixtureScope;
use crate::verdict::TaskResult;

/// Adds to a finding's order the tests that may have left its cause in a setup or a `run` fixture.
pub(super) fn widen(finding: &mut Finding, layout: &SearchLayout<'_>, root: &Group) {
    let (plan, suite) = (layout.plan, layout.plan.suite);
    let mut fixtures = suite.fixtures_of(plan.tasks[layout.positions[finding.victim]].test);
    fixtures.retain(|&fixture| suite.fixture(fixture).scope == FixtureScope::Run);
    if !suite.fixtures.setups.is_empty() {
        finding.include_sharers(root, &Vec::from_iter(0..layout.positions.len()));
    } else if !fixtures.is_empty() {
        finding.include_sharers(root, &tests_at(layout, plan.users_of(&fixtures)));
    }
}

/// Returns the tests of the classes and free tests that use the fixtures whose end has failed, or else all.
pub(super) fn order_for_teardown(layout: &SearchLayout<'_>, result: &TaskResult) -> Vec<usize> {
    let plan = layout.plan;
    let users = plan
        .users_of(&result.ended_fixtures(plan.suite))
        .into_iter();
    let mut roots: Vec<usize> = users.map(|at| plan.root_of(at)).collect();
    roots.dedup();
    if roots.is_empty() {
        return (0..layout.positions.len()).collect();
    }
    tests_at(
        layout,
        roots
            .iter()
            .flat_map(|&root| plan.roots[root].positions.clone()),
    )
}

/// Returns the search's numbers for the tests at these positions.
fn tests_at(layout: &SearchLayout<'_>, positions: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let number = |at| layout.positions.binary_search(&at).ok();
    positions.into_iter().filter_map(number).collect()
}

//! A plan as the search sees it: which tests take part, and what is declared about their order.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::search::{Content, Group, GroupMember};
use crate::plan::{Plan, SiblingOrder};
use crate::suite::Test;
use procession_engine::order::rank;

/// Above every rank of a test, since a class's own tests run before its nested classes.
const NESTED: i64 = 1 << 40;

pub(super) struct SearchLayout<'a> {
    pub(super) plan: &'a Plan,
    /// The position of each test of the search.
    pub(super) positions: Vec<usize>,
}

impl<'a> SearchLayout<'a> {
    /// Ignored tests are left out, and so are those that depend on one.
    pub(super) fn new(plan: &'a Plan) -> Self {
        let mut left_out = HashSet::new();
        let mut positions = Vec::new();
        for (position, task) in plan.tasks.iter().enumerate() {
            let is_left_out = |&index: &usize| left_out.contains(&Test { index, ..task.test });
            if !task.runs()
                || plan
                    .suite
                    .def(task.test)
                    .options
                    .depends_on
                    .iter()
                    .any(is_left_out)
            {
                left_out.insert(task.test);
            } else {
                positions.push(position);
            }
        }
        Self { plan, positions }
    }

    pub(super) fn root(&self) -> Group {
        self.group(None, 0..self.positions.len())
    }

    fn test(&self, at: usize) -> Test {
        self.plan.tasks[self.positions[at]].test
    }

    fn group(&self, class: Option<usize>, range: Range<usize>) -> Group {
        let suite = self.plan.suite;
        let depth = class.map_or(0, |class| suite.classes[class].path.len());
        let nested_at = |at| suite.path(self.test(at)).get(depth).copied();
        let (of_tests, of_classes) = class
            .map_or((SiblingOrder::ByOrder, SiblingOrder::ByOrder), |it| {
                self.plan.rankings[it]
            });
        let mut members: Vec<GroupMember> = Vec::new();
        // The member of each own test, which dependencies name.
        let mut own: Vec<(usize, usize)> = Vec::new();
        // The members of each nested declaration, which edges name.
        let mut declared: HashMap<usize, Vec<usize>> = HashMap::new();
        let mut highest = [i64::MIN; 2];
        let mut start = range.start;
        while start < range.end {
            let (test, nested) = (self.test(start), nested_at(start));
            let differs = |&at: &usize| {
                nested_at(at) != nested || (nested.is_none() && self.test(at) != test)
            };
            let end = (start..range.end).find(differs).unwrap_or(range.end);
            let edges = match nested {
                Some(nested) => suite.edges.of_class(nested),
                None if class.is_none() => suite.edges.of_free_test(test.index),
                None => &[],
            };
            let mut after: Vec<usize> = edges
                .iter()
                .filter_map(|it| declared.get(&it.target))
                .flatten()
                .copied()
                .collect();
            let (content, rank) = match nested {
                Some(nested) => {
                    declared
                        .entry(suite.edges.declaration(nested))
                        .or_default()
                        .push(members.len());
                    let rank = rank_of(
                        of_classes,
                        suite.classes[nested].options().order,
                        members.len(),
                    );
                    (
                        Content::Group(self.group(Some(nested), start..end)),
                        NESTED + rank,
                    )
                }
                None => {
                    let options = suite.def(test).options;
                    let members_of = |needed: &usize| {
                        own.iter()
                            .filter(|(index, _)| index == needed)
                            .map(|&(_, member)| member)
                            .collect::<Vec<_>>()
                    };
                    after.extend(
                        options
                            .depends_on
                            .iter()
                            .chain(options.after)
                            .flat_map(members_of),
                    );
                    own.push((test.index, members.len()));
                    (
                        of_function(
                            start..end,
                            options.cases.is_some() && suite.is_parallel(test),
                        ),
                        rank_of(of_tests, options.order, members.len()),
                    )
                }
            };
            // Free tests and top-level classes are free to pass each other.
            let ranking = usize::from(class.is_none() && nested.is_none());
            // An order file may run against what is declared, and is then taken as it stands.
            highest[ranking] = highest[ranking].max(rank);
            members.push(GroupMember {
                content,
                ranking,
                rank: highest[ranking],
                after,
            });
            start = end;
        }
        Group { members }
    }
}

/// Returns a member's rank, given its `order` and its place among its siblings.
fn rank_of(ranking: SiblingOrder, order: Option<i32>, place: usize) -> i64 {
    match ranking {
        SiblingOrder::ByOrder => rank(order).into(),
        SiblingOrder::Free => 0,
        SiblingOrder::AsPlanned => place as i64,
    }
}

/// A test's cases and repetitions. They stay together, and in order unless they `are_free`.
fn of_function(tests: Range<usize>, are_free: bool) -> Content {
    if tests.len() == 1 {
        return Content::Test(tests.start);
    }
    let member = |test| GroupMember {
        content: Content::Test(test),
        ranking: 0,
        rank: if are_free { 0 } else { test as i64 },
        after: Vec::new(),
    };
    Content::Group(Group {
        members: tests.map(member).collect(),
    })
}

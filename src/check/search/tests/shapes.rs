//! Generated suites, and their declared order worked out the slow and obvious way.

use std::ops::Range;

use rand::RngExt;

use super::super::{Group, Member, Node};
use super::Rng;

#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Flat,
    /// Classes of ten, with nothing declared.
    Classes,
    /// Nested groups with lanes, ranks and dependencies.
    Declared,
}

impl Shape {
    pub(super) const ALL: [Self; 3] = [Self::Flat, Self::Classes, Self::Declared];

    pub(super) fn build(self, tests: usize, rng: &mut Rng) -> Group {
        match self {
            Self::Flat => flat(0..tests),
            Self::Classes => {
                let class = |start| Node::Group(flat(start..tests.min(start + 10)));
                free((0..tests).step_by(10).map(class))
            }
            Self::Declared => declared(0..tests, 0, rng),
        }
    }
}

pub(super) fn free(nodes: impl IntoIterator<Item = Node>) -> Group {
    let member = |node| Member {
        node,
        lane: 0,
        rank: 0,
        after: Vec::new(),
    };
    let members = nodes.into_iter().map(member).collect();
    Group { members }
}

pub(super) fn flat(tests: Range<usize>) -> Group {
    free(tests.map(Node::Test))
}

pub(super) fn steps(tests: Range<usize>) -> Group {
    let mut group = flat(tests);
    for (member, rank) in group.members.iter_mut().zip(0..) {
        member.rank = rank;
    }
    group
}

fn declared(tests: Range<usize>, depth: usize, rng: &mut Rng) -> Group {
    let mut nodes = Vec::new();
    let mut start = tests.start;
    while start < tests.end {
        let nests = depth < 2 && rng.random_bool([0.5, 0.1][depth]);
        let size = rng.random_range(1..=tests.len().isqrt() + 1);
        let end = tests.end.min(start + if nests { size } else { 1 });
        nodes.push(match nests {
            true => Node::Group(declared(start..end, depth + 1, rng)),
            false => Node::Test(start),
        });
        start = end;
    }
    let mut group = free(nodes);
    // The root is never one sequence, which would leave no room for faults across classes.
    let chance_of_step = [0.0, 0.0, 0.1, 1.0][rng.random_range(0..if depth == 0 { 3 } else { 4 })];
    let mut ranks = [0; 2];
    for (index, member) in group.members.iter_mut().enumerate() {
        member.lane = usize::from(depth == 0 && matches!(member.node, Node::Group(_)));
        ranks[member.lane] += i64::from(rng.random_bool(chance_of_step));
        member.rank = ranks[member.lane];
        if index > 0 && rng.random_bool(0.1) {
            member.after.push(rng.random_range(0..index));
        }
    }
    group
}

/// What a suite declares, test by test.
pub(super) struct Rules {
    /// All that is declared before each test, sorted.
    pub(super) before: Vec<Vec<usize>>,
    /// The tests that each test is skipped without.
    pub(super) dependencies: Vec<Vec<usize>>,
    /// For each group, the tests of each member.
    pub(super) groups: Vec<Vec<Range<usize>>>,
}

impl Rules {
    pub(super) fn of(root: &Group) -> Self {
        let tests = root.tests().end;
        let mut rules = Self {
            before: vec![Vec::new(); tests],
            dependencies: vec![Vec::new(); tests],
            groups: Vec::new(),
        };
        rules.add(root);
        for test in 0..tests {
            let mut before = root.marks(&rules.before[test]);
            for &earlier in &rules.before[test] {
                rules.before[earlier].iter().for_each(|&t| before[t] = true);
            }
            rules.before[test] = (0..test).filter(|&earlier| before[earlier]).collect();
        }
        rules
    }

    pub(super) fn are_free(&self, one: usize, other: usize) -> bool {
        one != other && !self.before[one.max(other)].contains(&one.min(other))
    }

    pub(super) fn assert_valid(&self, order: &[usize]) {
        assert!(!order.is_empty());
        let mut places = vec![None; self.before.len()];
        for (place, &test) in order.iter().enumerate() {
            let ready = self.before[test].iter().all(|&t| places[t].is_some());
            assert!(ready, "{test} lacks a predecessor in {order:?}");
            assert_eq!(places[test].replace(place), None, "{test} runs twice");
        }
        for tests in self.groups.iter().flatten().filter(|tests| tests.len() > 1) {
            let places = || places[tests.clone()].iter().flatten();
            if let (Some(first), Some(last)) = (places().min(), places().max()) {
                assert_eq!(last - first + 1, places().count(), "split: {order:?}");
            }
        }
    }

    fn add(&mut self, group: &Group) {
        let members = &group.members;
        (self.groups).push(members.iter().map(|one| one.node.tests()).collect());
        for member in members {
            for (index, other) in members.iter().enumerate() {
                let depends = member.after.contains(&index);
                if depends || other.lane == member.lane && other.rank < member.rank {
                    for test in member.node.tests() {
                        self.before[test].extend(other.node.tests());
                        self.dependencies[test].extend(other.node.tests().filter(|_| depends));
                    }
                }
            }
            if let Node::Group(inner) = &member.node {
                self.add(inner);
            }
        }
    }
}

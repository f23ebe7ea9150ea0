//! Generated suites, and their declared order worked out the slow and obvious way.

use std::ops::Range;

use rand::RngExt;

use super::super::{Content, Group, GroupMember};
use super::Rng;

#[derive(Clone, Copy, Debug)]
pub(super) enum SuiteShape {
    Flat,
    /// Classes of ten, with nothing declared.
    Classes,
    /// Nested groups with rankings, ranks and dependencies.
    Declared,
}

impl SuiteShape {
    pub(super) const ALL: [Self; 3] = [Self::Flat, Self::Classes, Self::Declared];

    pub(super) fn build(self, tests: usize, rng: &mut Rng) -> Group {
        match self {
            Self::Flat => flat(0..tests),
            Self::Classes => {
                let class = |start| Content::Group(flat(start..tests.min(start + 10)));
                free((0..tests).step_by(10).map(class))
            }
            Self::Declared => declared(0..tests, 0, rng),
        }
    }
}

pub(super) fn free(contents: impl IntoIterator<Item = Content>) -> Group {
    let member = |content| GroupMember {
        content,
        ranking: 0,
        rank: 0,
        after: Vec::new(),
    };
    let members = contents.into_iter().map(member).collect();
    Group { members }
}

pub(super) fn flat(tests: Range<usize>) -> Group {
    free(tests.map(Content::Test))
}

pub(super) fn steps(tests: Range<usize>) -> Group {
    let mut group = flat(tests);
    for (member, rank) in group.members.iter_mut().zip(0..) {
        member.rank = rank;
    }
    group
}

fn declared(tests: Range<usize>, depth: usize, rng: &mut Rng) -> Group {
    let mut contents = Vec::new();
    let mut start = tests.start;
    while start < tests.end {
        let nests = depth < 2 && rng.random_bool([0.5, 0.1][depth]);
        let size = rng.random_range(1..=tests.len().isqrt() + 1);
        let end = tests.end.min(start + if nests { size } else { 1 });
        contents.push(match nests {
            true => Content::Group(declared(start..end, depth + 1, rng)),
            false => Content::Test(start),
        });
        start = end;
    }
    let mut group = free(contents);
    // The root is never one sequence, which would leave no room for defects across classes.
    let chance_of_step = [0.0, 0.0, 0.1, 1.0][rng.random_range(0..if depth == 0 { 3 } else { 4 })];
    let mut ranks = [0; 2];
    for (index, member) in group.members.iter_mut().enumerate() {
        member.ranking = usize::from(depth == 0 && matches!(member.content, Content::Group(_)));
        ranks[member.ranking] += i64::from(rng.random_bool(chance_of_step));
        member.rank = ranks[member.ranking];
        if index > 0 && rng.random_bool(0.1) {
            member.after.push(rng.random_range(0..index));
        }
    }
    group
}

/// What a suite declares, test by test.
pub(super) struct Declarations {
    /// All that is declared before each test, sorted.
    pub(super) before: Vec<Vec<usize>>,
    /// The tests that each test is skipped without.
    pub(super) dependencies: Vec<Vec<usize>>,
    /// For each group, the tests of each member.
    groups: Vec<Vec<Range<usize>>>,
    /// The groups that hold each test, from the root down.
    enclosing: Vec<Vec<usize>>,
}

impl Declarations {
    pub(super) fn of(root: &Group) -> Self {
        let tests = root.tests().end;
        let mut rules = Self {
            before: vec![Vec::new(); tests],
            dependencies: vec![Vec::new(); tests],
            groups: Vec::new(),
            enclosing: vec![Vec::new(); tests],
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

    /// Whether the tests are free, and some order of all tests has them side by side.
    pub(super) fn is_pair(&self, first: usize, second: usize) -> bool {
        let (leaves, enters) = (self.widest(first, second), self.widest(second, first));
        self.are_free(first, second)
            && !leaves
                .into_iter()
                .any(|test| self.before[test].contains(&first))
            && !self.before[second].iter().any(|test| enters.contains(test))
    }

    /// The largest member that holds `test` and not `other`.
    pub(super) fn widest(&self, test: usize, other: usize) -> Range<usize> {
        let mut members = self.groups.iter().flatten();
        let found = members.find(|tests| tests.contains(&test) && !tests.contains(&other));
        found.cloned().unwrap_or_default()
    }

    pub(super) fn assert_valid(&self, order: &[usize]) {
        assert!(!order.is_empty());
        let mut places = vec![None; self.before.len()];
        for (place, &test) in order.iter().enumerate() {
            let ready = self.before[test].iter().all(|&t| places[t].is_some());
            assert!(ready, "{test} lacks a predecessor in {order:?}");
            assert_eq!(places[test].replace(place), None, "{test} runs twice");
        }
        let (mut is_entered, mut previous) = (vec![false; self.groups.len()], &[][..]);
        for &test in order {
            let groups = &*self.enclosing[test];
            for (level, &group) in groups.iter().enumerate() {
                if level >= previous.len() || previous[level] != group {
                    assert!(!is_entered[group], "split: {order:?}");
                    is_entered[group] = true;
                }
            }
            previous = groups;
        }
    }

    fn add(&mut self, group: &Group) {
        let members = &group.members;
        for test in group.tests() {
            self.enclosing[test].push(self.groups.len());
        }
        (self.groups).push(members.iter().map(|one| one.content.tests()).collect());
        for member in members {
            for (index, other) in members.iter().enumerate() {
                let depends = member.after.contains(&index);
                if depends || other.ranking == member.ranking && other.rank < member.rank {
                    for test in member.content.tests() {
                        self.before[test].extend(other.content.tests());
                        self.dependencies[test].extend(other.content.tests().filter(|_| depends));
                    }
                }
            }
            if let Content::Group(inner) = &member.content {
                self.add(inner);
            }
        }
    }
}

//! The tree of tests, and which of them its declarations allow to run without the rest.

use std::ops::Range;

/// How many separate rankings a group may have.
pub(super) const RANKINGS: usize = 2;

/// Tests that are never split up: the binary, a class, or the cases of one test.
///
/// Members are listed in the order at hand, so going through them depth first meets tests `0, 1, …`
/// and what is declared to run earlier has a lower index. Only the root may be empty.
#[derive(Clone, Debug)]
pub struct Group {
    /// Its tests and nested groups, in the order at hand.
    pub members: Vec<GroupMember>,
}

/// A test or group with what is declared about its place among its siblings.
#[derive(Clone, Debug)]
pub struct GroupMember {
    /// The test or group itself.
    pub content: Content,
    /// The ranking that `rank` belongs to, 0 or 1. Ranks of different ones say nothing of order.
    pub ranking: usize,
    /// A lower rank runs earlier.
    pub rank: i64,
    /// Indices of siblings that run earlier.
    pub after: Vec<usize>,
}

/// What a member of a group is.
#[derive(Clone, Debug)]
pub enum Content {
    /// The test with this number.
    Test(usize),
    /// A nested group.
    Group(Group),
}

impl Content {
    pub(super) fn tests(&self) -> Range<usize> {
        match self {
            Content::Test(test) => *test..test + 1,
            Content::Group(group) => group.tests(),
        }
    }
}

impl Group {
    pub(super) fn tests(&self) -> Range<usize> {
        match self.members.as_slice() {
            [] => 0..0,
            [only] => only.content.tests(),
            [first, .., last] => first.content.tests().start..last.content.tests().end,
        }
    }

    /// For each test, whether it is one of `tests`.
    pub(super) fn marks(&self, tests: &[usize]) -> Vec<bool> {
        let mut marks = vec![false; self.tests().end];
        for &test in tests {
            marks[test] = true;
        }
        marks
    }

    /// For each test, whether it is declared to run before any of `tests`.
    pub(super) fn predecessors(&self, tests: &[usize]) -> Vec<bool> {
        let mut earlier = self.marks(&[]);
        self.mark_earlier(false, &self.marks(tests), &mut earlier);
        earlier
    }

    /// What is left of `order` with only `tests` and all that is declared before them.
    pub(super) fn only(&self, order: &[usize], tests: &[usize]) -> Vec<usize> {
        let (chosen, earlier) = (self.marks(tests), self.predecessors(tests));
        let stays = |&test: &usize| chosen[test] || earlier[test];
        order.iter().copied().filter(stays).collect()
    }

    /// What is left of `order` without `tests` and all that is declared after them.
    pub(super) fn without(&self, order: &[usize], tests: &[usize]) -> Vec<usize> {
        let mut lost = self.marks(tests);
        if !tests.is_empty() {
            self.mark_later(false, &mut lost);
        }
        order.iter().copied().filter(|&test| !lost[test]).collect()
    }

    /// The tests of each nested group that holds `test`, from the outermost in.
    pub(super) fn enclosing(&self, test: usize) -> Vec<Range<usize>> {
        let mut contents = self.members.iter().map(|member| &member.content);
        match contents.find(|content| content.tests().contains(&test)) {
            Some(Content::Group(inner)) => [vec![inner.tests()], inner.enclosing(test)].concat(),
            _ => Vec::new(),
        }
    }

    /// Says whether any test of this group has to run.
    fn mark_earlier(&self, whole: bool, chosen: &[bool], earlier: &mut [bool]) -> bool {
        let mut needed = vec![whole; self.members.len()];
        let mut highest = [None; RANKINGS];
        for (index, member) in self.members.iter().enumerate().rev() {
            let outranked = |rank: i64| member.rank < rank;
            let whole = needed[index] || highest[member.ranking].is_some_and(outranked);
            let runs = match &member.content {
                Content::Test(test) => {
                    earlier[*test] = whole;
                    whole || chosen[*test]
                }
                Content::Group(group) => group.mark_earlier(whole, chosen, earlier),
            };
            if runs {
                highest[member.ranking].get_or_insert(member.rank);
                for &sibling in &member.after {
                    needed[sibling] = true;
                }
            }
        }
        highest != [None; RANKINGS]
    }

    /// Says whether any test of this group is lost.
    fn mark_later(&self, whole: bool, lost: &mut [bool]) -> bool {
        let mut broken = vec![false; self.members.len()];
        let mut lowest = [None; RANKINGS];
        for (index, member) in self.members.iter().enumerate() {
            let whole = whole
                || member.after.iter().any(|&sibling| broken[sibling])
                || lowest[member.ranking].is_some_and(|rank| rank < member.rank);
            broken[index] = match &member.content {
                Content::Test(test) => {
                    lost[*test] |= whole;
                    lost[*test]
                }
                Content::Group(group) => group.mark_later(whole, lost),
            };
            if broken[index] {
                lowest[member.ranking].get_or_insert(member.rank);
            }
        }
        lowest != [None; RANKINGS]
    }
}

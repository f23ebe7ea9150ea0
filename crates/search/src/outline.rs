//! The tree of tests laid flat, to tell quickly which test can run straight after which.

use std::ops::Range;

use super::ancestry::{self, SiblingSet};
use super::{Content, Group, GroupMember};

pub(super) struct Outline<'a> {
    /// Every member of every group. Siblings lie side by side.
    pub(super) branches: Vec<Branch>,
    pub(super) blocks: Vec<SiblingBlock<'a>>,
    /// The blocks that the root is made of.
    pub(super) top: Vec<usize>,
    /// For each test, the branches that hold it, from the root down.
    pub(super) paths: Vec<Vec<usize>>,
}

/// A test or a group, in its place among its siblings.
pub(super) struct Branch {
    pub(super) tests: Range<usize>,
    /// The branch of its first sibling, from which `before` counts.
    pub(super) base: usize,
    pub(super) before: SiblingSet,
    /// How many siblings of its own block are declared before it.
    pub(super) depth: usize,
    is_first: bool,
    is_last: bool,
    /// It is in a class and has a declared place there, or lies within such a branch.
    pub(super) is_bound: bool,
    /// Those of its own members that are bound.
    pub(super) bound: Vec<usize>,
    /// The tests that it can start with.
    pub(super) firsts: Vec<usize>,
    /// The tests that it can end with, when all of it runs.
    pub(super) lasts: Vec<usize>,
    /// The blocks that it is made of.
    pub(super) inner: Vec<usize>,
}

/// Siblings that move among each other, and never past the other siblings.
pub(super) struct SiblingBlock<'a> {
    pub(super) members: &'a [GroupMember],
    /// How many siblings come before the block.
    pub(super) offset: usize,
    pub(super) branches: Range<usize>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(root: &'a Group) -> Self {
        let mut outline = Self {
            branches: Vec::new(),
            blocks: Vec::new(),
            top: Vec::new(),
            paths: vec![Vec::new(); root.tests().end],
        };
        outline.top = outline.add(root, None);
        outline
    }

    /// Whether neither of two sibling branches is declared before the other.
    pub(super) fn are_free(&self, one: usize, other: usize) -> bool {
        let (earlier, later) = if one < other {
            (one, other)
        } else {
            (other, one)
        };
        let later = &self.branches[later];
        one != other && !later.before.contains(earlier - later.base)
    }

    /// The level at which the paths of two different tests divide.
    pub(super) fn fork(&self, one: usize, other: usize) -> usize {
        let (one, other) = (&*self.paths[one], &*self.paths[other]);
        let mut level = 0;
        while one[level] == other[level] {
            level += 1;
        }
        level
    }

    /// Whether the tests are free of each other, and some valid order of the whole suite has
    /// `second` straight after `first`.
    pub(super) fn is_pair(&self, first: usize, second: usize) -> bool {
        let level = self.fork(first, second);
        let (from, to) = (&*self.paths[first], &*self.paths[second]);
        self.are_free(from[level], to[level])
            && (level + 1 == from.len()
                || from[level + 1..]
                    .iter()
                    .all(|&at| self.branches[at].is_last))
            && (level + 1 == to.len()
                || to[level + 1..].iter().all(|&at| self.branches[at].is_first))
    }

    /// Every test that makes a pair with `first` ahead of it.
    pub(super) fn followers(&self, first: usize) -> Vec<usize> {
        let mut followers = Vec::new();
        let path = &self.paths[first];
        for (level, &own) in path.iter().enumerate().rev() {
            let blocks = match level {
                0 => &self.top,
                _ => &self.branches[path[level - 1]].inner,
            };
            let block = blocks.partition_point(|&block| self.blocks[block].branches.end <= own);
            for other in self.blocks[blocks[block]].branches.clone() {
                if self.are_free(own, other) {
                    followers.extend_from_slice(&self.branches[other].firsts);
                }
            }
            if !self.branches[own].is_last {
                break;
            }
        }
        followers
    }

    /// Gives the blocks that `group` is made of.
    fn add(&mut self, group: &'a Group, parent: Option<usize>) -> Vec<usize> {
        let base = self.branches.len();
        let ancestors = ancestry::ancestors(&group.members);
        let followed = SiblingSet::union(&ancestors);
        let ranges = ancestry::blocks(&ancestors);
        for (index, before) in ancestors.into_iter().enumerate() {
            let (depth, is_last) = (before.count(), !followed.contains(index));
            let is_bound =
                parent.is_some_and(|at| self.branches[at].is_bound || depth > 0 || !is_last);
            if let Some(parent) = parent
                && is_bound
            {
                self.branches[parent].bound.push(base + index);
            }
            self.branches.push(Branch {
                tests: group.members[index].content.tests(),
                base,
                before,
                depth,
                is_first: depth == 0,
                is_last,
                is_bound,
                bound: Vec::new(),
                firsts: Vec::new(),
                lasts: Vec::new(),
                inner: Vec::new(),
            });
        }
        let mut added = Vec::new();
        for range in ranges {
            added.push(self.blocks.len());
            self.blocks.push(SiblingBlock {
                members: &group.members[range.clone()],
                offset: range.start,
                branches: base + range.start..base + range.end,
            });
            for index in range.clone() {
                self.branches[base + index].depth -= range.start;
                self.fill(base + index, &group.members[index].content);
            }
        }
        added
    }

    fn fill(&mut self, at: usize, content: &'a Content) {
        for test in content.tests() {
            self.paths[test].push(at);
        }
        let (mut firsts, mut lasts) = (Vec::new(), Vec::new());
        match content {
            Content::Test(test) => (firsts, lasts) = (vec![*test], vec![*test]),
            Content::Group(group) => {
                let base = self.branches.len();
                self.branches[at].inner = self.add(group, Some(at));
                for inner in &self.branches[base..base + group.members.len()] {
                    if inner.is_first {
                        firsts.extend_from_slice(&inner.firsts);
                    }
                    if inner.is_last {
                        lasts.extend_from_slice(&inner.lasts);
                    }
                }
            }
        }
        (self.branches[at].firsts, self.branches[at].lasts) = (firsts, lasts);
    }
}

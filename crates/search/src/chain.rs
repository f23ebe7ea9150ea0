//! The later rounds: as many missed pairs as fit into one order, and no test that they do not need.
//!
//! A class is never split, so an order can enter and leave it only once. Pairs across classes
//! therefore take many rounds, which had better be short. What has a declared order within a class
//! runs whole or not at all, though: a later step may always clean up after an earlier one.

use super::Group;
use super::outline::Outline;
use procession_base::sort;

/// How many missed followers of one test are considered at a time. It keeps a round's cost linear.
const LOOKAHEAD: usize = 64;

/// Takes the pairs that it uses out of `missed`, which holds the followers wanted for each test.
/// The order is empty only if none is wanted. `turn` varies where it starts.
pub(super) fn chain(outline: &Outline, missed: &mut [Vec<usize>], turn: usize) -> Vec<usize> {
    let mut chain = Chain {
        outline,
        missed,
        order: Vec::new(),
        placed: vec![0; outline.branches.len()],
        tried: vec![0; outline.branches.len() + 1],
    };
    while let Some(first) = chain.next_start(turn) {
        let mut last = Some(first);
        while let Some(test) = last {
            last = chain.add_pair(test);
        }
    }
    chain.order
}

/// The chain after every other test that may run ahead of it, in case a test of it needs a setter
/// to get a verdict.
pub(super) fn after_the_rest(root: &Group, outline: &Outline, chain: &[usize]) -> Vec<usize> {
    let first = chain[0];
    let mut is_taken = vec![false; outline.branches.len()];
    for &test in &chain[1..] {
        is_taken[outline.paths[test][outline.fork(first, test)]] = true;
    }
    let all = Vec::from_iter(root.tests());
    let mut taken = all.clone();
    taken.retain(|&test| test == first || is_taken[outline.paths[test][outline.fork(first, test)]]);
    let mut order = root.without(&all, &taken);
    sort::by_key(&mut order, |&test| outline.fork(first, test));
    order.extend_from_slice(chain);
    order
}

struct Chain<'a> {
    outline: &'a Outline<'a>,
    missed: &'a mut [Vec<usize>],
    order: Vec<usize>,
    /// For each branch, how many of its tests are in the order.
    placed: Vec<usize>,
    /// For each branch and then the root, how many of its tests `next_start` has considered.
    tried: Vec<usize>,
}

impl Chain<'_> {
    /// Returns a test to go on from. Tests in the classes of the last test come first, because an
    /// order cannot return to a class that it has left.
    fn next_start(&mut self, turn: usize) -> Option<usize> {
        let outline = self.outline;
        let path = self
            .order
            .last()
            .map_or(&[][..], |&last| &outline.paths[last]);
        let root = outline.branches.len();
        for &at in path.iter().rev().chain(&[root]) {
            let (start, len) = match outline.branches.get(at) {
                Some(branch) => (branch.tests.start, branch.tests.len()),
                None => (0, outline.paths.len()),
            };
            while self.tried[at] < len {
                let test = start + (turn % len + self.tried[at]) % len;
                self.tried[at] += 1;
                if !self.missed[test].is_empty() && self.is_open(test) {
                    return Some(test);
                }
            }
        }
        None
    }

    /// Adds `first`, unless it is the last test already, and then a follower. Returns the follower.
    fn add_pair(&mut self, first: usize) -> Option<usize> {
        let (len, wanted) = (self.order.len(), self.missed[first].len());
        for index in (wanted.saturating_sub(LOOKAHEAD)..wanted).rev() {
            let second = self.missed[first][index];
            if self.is_open(second) && self.link(first, second) {
                return Some(self.missed[first].swap_remove(index));
            }
            while self.order.len() > len
                && let Some(test) = self.order.pop()
            {
                for &at in &self.outline.paths[test] {
                    self.placed[at] -= 1;
                }
            }
        }
        None
    }

    /// Extends the order so that it ends in `first` and `second`. If that is impossible it returns
    /// `false`, and the caller must take back the tests that were added.
    fn link(&mut self, first: usize, second: usize) -> bool {
        let outline = self.outline;
        let fork = outline.fork(first, second);
        let path = &outline.paths[first];
        for (level, &at) in path.iter().enumerate() {
            let is_ready = self.prepare(at)
                && (level != fork || self.prepare(outline.paths[second][fork]))
                && (level <= fork || self.run_bound(path[level - 1], at));
            if !is_ready {
                return false;
            }
        }
        (self.order.last() == Some(&first) || self.push(first)) && self.push(second)
    }

    /// Runs the rest of every sibling that is declared before a branch.
    fn prepare(&mut self, at: usize) -> bool {
        let outline = self.outline;
        let branch = &outline.branches[at];
        if self.placed[at] > 0 || branch.before.is_empty() {
            return true;
        }
        (branch.base..at)
            .all(|sibling| !branch.before.contains(sibling - branch.base) || self.run_rest(sibling))
    }

    /// Runs what a group needs before it is left, apart from its member `own`.
    fn run_bound(&mut self, group: usize, own: usize) -> bool {
        let bound = &self.outline.branches[group].bound;
        !bound.iter().any(|&at| at == own || self.placed[at] > 0)
            || bound.iter().all(|&at| at == own || self.run_rest(at))
    }

    fn run_rest(&mut self, at: usize) -> bool {
        let outline = self.outline;
        let mut tests = outline.branches[at].tests.clone();
        self.placed[at] == tests.len()
            || tests.all(|test| {
                let path = &outline.paths[test];
                self.placed[path[path.len() - 1]] > 0 || self.push(test)
            })
    }

    /// Whether the test has not run, and no class of it has been left.
    fn is_open(&self, test: usize) -> bool {
        let Some(&last) = self.order.last() else {
            return true;
        };
        last != test && self.placed[self.outline.paths[test][self.outline.fork(last, test)]] == 0
    }

    fn push(&mut self, test: usize) -> bool {
        let outline = self.outline;
        if !self.is_open(test) {
            return false;
        }
        if let Some(&last) = self.order.last() {
            let path = &outline.paths[last];
            for level in (outline.fork(last, test) + 1..path.len()).rev() {
                if !self.run_bound(path[level - 1], path[level]) {
                    return false;
                }
            }
        }
        self.order.push(test);
        for &at in &outline.paths[test] {
            self.placed[at] += 1;
        }
        true
    }
}

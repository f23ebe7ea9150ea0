//! What the constraints imply, as sets of operations.

use crate::constraints::Constraints;

/// A set of operations.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Set(Box<[u64]>);

impl Set {
    /// `members`, out of the operations `0..len`.
    pub(crate) fn new(len: usize, members: &[usize]) -> Self {
        let mut words = vec![0; len.div_ceil(64)].into_boxed_slice();
        for &op in members {
            words[op / 64] |= 1 << (op % 64);
        }
        Self(words)
    }

    pub(crate) fn contains(&self, op: usize) -> bool {
        self.0[op / 64] >> (op % 64) & 1 == 1
    }

    /// How many members the two have in common.
    pub(crate) fn shared(&self, other: &Self) -> usize {
        let (mut count, mut index) = (0, 0);
        while index < self.0.len() {
            count += (self.0[index] & other.0[index]).count_ones() as usize;
            index += 1;
        }
        count
    }

    /// Moves the members that `other` has too into `taken`.
    pub(crate) fn take_shared(&mut self, other: &Self, taken: &mut Vec<usize>) {
        let mut index = 0;
        while index < self.0.len() {
            let mut both = self.0[index] & other.0[index];
            self.0[index] ^= both;
            while both != 0 {
                taken.push(index * 64 + both.trailing_zeros() as usize);
                both &= both - 1;
            }
            index += 1;
        }
    }
}

/// For each operation, all that must run before it and all that must run after it.
pub(crate) struct Reach {
    pub(crate) before: Box<[Set]>,
    pub(crate) after: Box<[Set]>,
}

impl Reach {
    pub(crate) fn new(constraints: &Constraints) -> Self {
        Self {
            before: all_later(&constraints.reversed()),
            after: all_later(constraints),
        }
    }
}

fn all_later(constraints: &Constraints) -> Box<[Set]> {
    let len = constraints.len();
    let mut sets = vec![Set::new(len, &[]); len];
    for &op in constraints.natural().iter().rev() {
        let mut set = Set::new(len, constraints.later(op));
        for &next in constraints.later(op) {
            for (word, more) in set.0.iter_mut().zip(&sets[next].0) {
                *word |= more;
            }
        }
        sets[op] = set;
    }
    sets.into()
}

//! Which siblings are declared before which, directly or through others.

use std::ops::Range;

use super::GroupMember;
use super::suite::RANKINGS;

/// A set of siblings. It takes no room while empty, as it is for most members.
#[derive(Clone, Default)]
pub(super) struct SiblingSet(Vec<u64>);

impl SiblingSet {
    pub(super) fn contains(&self, index: usize) -> bool {
        (self.0.get(index / 64)).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    pub(super) fn union(sets: &[Self]) -> Self {
        let mut all = Self(vec![0; sets.len().div_ceil(64)]);
        for set in sets {
            all.include(set);
        }
        all
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    fn first_absent(&self) -> usize {
        let full = self.0.iter().take_while(|&&word| word == u64::MAX).count();
        full * 64 + self.0.get(full).map_or(0, |word| word.trailing_ones()) as usize
    }

    /// Adds a member along with its own ancestors.
    fn add(&mut self, index: usize, ancestors: &SiblingSet) {
        self.0.resize(self.0.len().max(index / 64 + 1), 0);
        self.0[index / 64] |= 1 << (index % 64);
        self.include(ancestors);
    }

    /// There must be room for `other`.
    fn include(&mut self, other: &Self) {
        for (word, more) in self.0.iter_mut().zip(&other.0) {
            *word |= more;
        }
    }
}

/// For each member, the siblings that are declared before it.
pub(super) fn ancestors(members: &[GroupMember]) -> Vec<SiblingSet> {
    #[derive(Default)]
    struct Ranking {
        rank: Option<i64>,
        lower_ranks: SiblingSet,
        so_far: SiblingSet,
    }

    let mut rankings = <[Ranking; RANKINGS]>::default();
    let mut all: Vec<SiblingSet> = Vec::new();
    for (index, member) in members.iter().enumerate() {
        let ranking = &mut rankings[member.ranking];
        if ranking.rank.replace(member.rank) != Some(member.rank) {
            ranking.lower_ranks = ranking.so_far.clone();
        }
        let mut own = ranking.lower_ranks.clone();
        for &sibling in &member.after {
            own.add(sibling, &all[sibling]);
        }
        ranking.so_far.add(index, &own);
        all.push(own);
    }
    all
}

/// Cuts the members wherever all on the left are declared before all on the right.
pub(super) fn blocks(ancestors: &[SiblingSet]) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    let mut end = ancestors.len();
    let mut common = end;
    for (index, own) in ancestors.iter().enumerate().rev() {
        common = common.min(own.first_absent());
        if common == index {
            blocks.push(index..end);
            end = index;
        }
    }
    blocks.reverse();
    blocks
}

//! Siblings that move among each other: the rows to try them in, and the pairs covered so far.

use rand::Rng;
use rand::seq::SliceRandom;

use super::Member;
use super::ancestry::Siblings;
use super::placer::Placer;
use super::tuscan::Square;

/// How many missed followers of one member a row considers. It keeps a row's cost linear.
const LOOKAHEAD: usize = 64;

/// Its rows are those of a Tuscan square, then ones that make up for the pairs which declared
/// order, a skip or a crash kept from running. Members are counted from the start of the block.
pub(super) struct Block<'a> {
    pub(super) members: &'a [Member],
    /// Siblings ahead of the block.
    offset: usize,
    ancestors: Vec<Siblings>,
    /// For each member, how many others of the block are declared before it.
    pub(super) depths: Vec<usize>,
    pub(super) square: Square,
    pub(super) pairs: usize,
    pub(super) covered: usize,
    /// For each member, those that have run straight after it, sorted.
    followers: Vec<Vec<usize>>,
    /// For each member, the followers that later rows are to give it, sorted.
    missed: Vec<Vec<usize>>,
    /// What `covered` was when `missed` was last filled.
    reviewed_at: Option<usize>,
    /// Members that have run and left the process alive. The others are not worth more rows.
    pub(super) survived: Vec<bool>,
}

impl<'a> Block<'a> {
    pub(super) fn new(
        members: &'a [Member],
        offset: usize,
        ancestors: Vec<Siblings>,
        rng: &mut impl Rng,
    ) -> Self {
        let len = members.len();
        let depths: Vec<_> = ancestors.iter().map(|own| own.count() - offset).collect();
        Self {
            members,
            offset,
            ancestors,
            square: Square::new(&Vec::from_iter(0..len), rng),
            pairs: len * (len - 1) - 2 * depths.iter().sum::<usize>(),
            depths,
            covered: 0,
            followers: vec![Vec::new(); len],
            missed: vec![Vec::new(); len],
            reviewed_at: None,
            survived: vec![false; len],
        }
    }

    /// Starts over with a square in which members sit at random.
    pub(super) fn reseat(&mut self, rng: &mut impl Rng) {
        self.square = Square::new(&self.shuffled(rng), rng);
    }

    /// Once the square is used up, the row starts with `leader` and what is declared before it.
    pub(super) fn next_row(&mut self, leader: Option<usize>, rng: &mut impl Rng) -> Vec<usize> {
        if self.members.len() == 1 {
            return vec![0];
        }
        let all_free = self.depths.iter().all(|&depth| depth == 0);
        if let Some(row) = self.square.next_row() {
            return match all_free {
                true => row,
                false => Placer::new(self.members, self.offset, row).finish(),
            };
        }
        let mut placer = Placer::new(self.members, self.offset, self.shuffled(rng));
        if let Some(leader) = leader {
            placer.place(leader);
            self.extend_chain(&mut placer);
        }
        for first in placer.wish().to_vec() {
            if !placer.is_placed(first)
                && let Some(second) = self.take_missed(first, |next| !placer.is_placed(next))
            {
                placer.prepare(second);
                placer.place(first);
                placer.place(second);
                self.extend_chain(&mut placer);
            } else if all_free {
                // A skip or a crash cost these pairs, and might again if they always ran first.
                placer.place(first);
            }
        }
        placer.finish()
    }

    /// Notes that `second` ran straight after `first`.
    pub(super) fn cover(&mut self, first: usize, second: usize) {
        if self.are_free(first, second)
            && let Err(place) = self.followers[first].binary_search(&second)
        {
            self.followers[first].insert(place, second);
            if let Ok(place) = self.missed[first].binary_search(&second) {
                self.missed[first].remove(place);
            }
            self.covered += 1;
        }
    }

    /// Whether another row would cover more. Call it after each round.
    pub(super) fn wants_row(&mut self) -> bool {
        let has_missed = |block: &Self| block.missed.iter().any(|set| !set.is_empty());
        if self.square.rows_left() > 0 || has_missed(self) {
            return true;
        }
        // Looking at all pairs is affordable here, after as many rounds as there are members.
        // Pairs are tried again only while that pays, as some may be unable to run at all.
        if self.covered < self.pairs && self.reviewed_at.replace(self.covered) != Some(self.covered)
        {
            let alive = Vec::from_iter((0..self.members.len()).filter(|&one| self.survived[one]));
            for &first in &alive {
                let is_missed = |second: &usize| {
                    self.are_free(first, *second)
                        && self.followers[first].binary_search(second).is_err()
                };
                self.missed[first] = alive.iter().copied().filter(is_missed).collect();
            }
        }
        has_missed(self)
    }

    fn are_free(&self, one: usize, other: usize) -> bool {
        one != other && !self.ancestors[one.max(other)].contains(self.offset + one.min(other))
    }

    fn shuffled(&self, rng: &mut impl Rng) -> Vec<usize> {
        let mut row = Vec::from_iter(0..self.members.len());
        row.shuffle(rng);
        row
    }

    fn take_missed(&mut self, first: usize, fits: impl Fn(usize) -> bool) -> Option<usize> {
        let missed = &mut self.missed[first];
        let place = missed.iter().take(LOOKAHEAD).position(|&next| fits(next))?;
        Some(missed.remove(place))
    }

    fn extend_chain(&mut self, placer: &mut Placer) {
        while let Some(last) = placer.last()
            && let Some(next) = self.take_missed(last, |next| {
                !placer.is_placed(next) && placer.blocker(next).is_none()
            })
        {
            placer.place(next);
        }
    }
}

//! The orders of the rounds, and the pairs that they have covered.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::chain::{after_the_rest, chain};
use super::outline::Outline;
use super::squares::Squares;
use super::{Cost, Group, Limits, Observation, cost};

/// Hands out first the rows of the squares, then chains of the pairs that those missed.
///
/// Verdicts bear on the orders only through `review`, which waits for every order handed out. So
/// the orders are the same however many of them run at once.
pub(super) struct Schedule<'a> {
    root: &'a Group,
    outline: &'a Outline<'a>,
    squares: Squares<'a>,
    pub(super) pairs: usize,
    pub(super) covered: usize,
    /// What was foreseen for covering every pair.
    pub(super) estimate: Cost,
    /// For each test, those that have run straight after it, sorted.
    followers: Vec<Vec<usize>>,
    /// For each test, the followers that later rounds are to give it.
    missed: Vec<Vec<usize>>,
    /// What `covered` was when `missed` was last filled.
    reviewed_at: usize,
    /// How often `missed` has been filled.
    reviews: usize,
    /// Tests that have run and left the process alive. The others are not worth more rounds.
    survived: Vec<bool>,
    rng: Xoshiro256PlusPlus,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(root: &'a Group, outline: &'a Outline<'a>, limits: Limits) -> Self {
        // Fixed, so that a check repeats.
        let rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let squares = Squares::new(outline, limits, rng.clone());
        let (pairs, estimate) = cost::estimate(outline, squares.least_rounds());
        let tests = outline.paths.len();
        Self {
            root,
            outline,
            squares,
            pairs,
            covered: 0,
            estimate,
            followers: vec![Vec::new(); tests],
            missed: vec![Vec::new(); tests],
            reviewed_at: 0,
            reviews: 0,
            survived: vec![false; tests],
            rng,
        }
    }

    /// Whether `next_order` has one to give.
    pub(super) fn has_order(&self) -> bool {
        !self.squares.is_finished() || self.missed.iter().any(|set| !set.is_empty())
    }

    /// Gives an order, and whether it is of the whole suite.
    pub(super) fn next_order(&mut self) -> (Vec<usize>, bool) {
        if !self.squares.is_finished() {
            return (self.squares.next_order(), true);
        }
        let turn = self.rng.next_u32() as usize;
        let order = chain(self.outline, &mut self.missed, turn);
        match self.reviews {
            1 => (order, false),
            _ => (after_the_rest(self.root, self.outline, &order), false),
        }
    }

    /// Plans the pairs that are still missing, if all that was planned has been handed out. Call it
    /// once all that was handed out is recorded.
    pub(super) fn review(&mut self) {
        // Pairs are tried again only while that pays, as some may be unable to run at all.
        if self.has_order()
            || self.covered == self.pairs
            || self.reviews > 1 && self.reviewed_at == self.covered
        {
            return;
        }
        (self.reviewed_at, self.reviews) = (self.covered, self.reviews + 1);
        // Listing all pairs is affordable here, after about a round for each test that is free.
        for (first, seen) in self.followers.iter().enumerate() {
            if self.survived[first] {
                let mut missed = self.outline.followers(first);
                missed
                    .retain(|second| self.survived[*second] && seen.binary_search(second).is_err());
                missed.shuffle(&mut self.rng);
                self.missed[first] = missed;
            }
        }
    }

    pub(super) fn record(&mut self, order: &[usize], observed: &[Observation]) {
        let mut previous = None;
        for (&test, observation) in order.iter().zip(observed) {
            if matches!(observation, Observation::Unknown) {
                continue;
            }
            if let Some(first) = previous.replace(test)
                && self.outline.is_pair(first, test)
                && let Err(place) = self.followers[first].binary_search(&test)
            {
                self.followers[first].insert(place, test);
                self.covered += 1;
            }
            self.survived[test] |= !matches!(observation, Observation::Crashed(_));
        }
    }
}

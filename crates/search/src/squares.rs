//! The first rounds: the whole suite, with every block in the next row of its Tuscan square.

use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::outline::Outline;
use super::placer::Placer;
use super::tuscan::Square;
use super::{DEFAULT_ROUNDS, Limits};

/// The rounds that are shuffled afresh when time may run out before the squares do.
const HURRIED_ROUNDS: usize = 16;

/// The orders of the first rounds.
///
/// They also *isolate* each test once: run it after nothing but what is declared before it. That
/// shows a test that needs a setter, wherever the setter is.
pub(super) struct Squares<'a> {
    outline: &'a Outline<'a>,
    /// The square of each block of the outline.
    squares: Vec<Square>,
    isolated: Vec<bool>,
    limits: Limits,
    /// How many orders have been handed out.
    rounds: usize,
    rng: Xoshiro256PlusPlus,
}

impl<'a> Squares<'a> {
    pub(super) fn new(
        outline: &'a Outline<'a>,
        limits: Limits,
        mut rng: Xoshiro256PlusPlus,
    ) -> Self {
        let mut squares = Vec::new();
        for block in &outline.blocks {
            squares.push(Square::new(
                &Vec::from_iter(0..block.members.len()),
                &mut rng,
            ));
        }
        Self {
            outline,
            squares,
            isolated: vec![false; outline.paths.len()],
            limits,
            rounds: 0,
            rng,
        }
    }

    /// The least number of rounds that the squares take. Call it before the first round.
    pub(super) fn least_rounds(&self) -> usize {
        let rows = self.squares.iter().map(Square::rows_left);
        rows.fold(self.rounds_to_isolate(&self.outline.top), usize::max)
    }

    pub(super) fn is_finished(&self) -> bool {
        !self.isolated.contains(&false) && self.squares.iter().all(|one| one.rows_left() == 0)
    }

    /// The first order is the one at hand, and the second reverses what is free in it.
    pub(super) fn next_order(&mut self) -> Vec<usize> {
        if self.rounds > 0 && self.rounds.is_multiple_of(2) {
            self.reshuffle();
        }
        self.rounds += 1;
        let mut order = Vec::new();
        for &block in &self.outline.top {
            self.append(block, true, &mut order);
        }
        order
    }

    /// Starts new squares for the blocks that may not get to the end of theirs.
    ///
    /// Only a whole square is sure to separate a polluter from its cleaner: tests that are close
    /// keep their order, or its reverse, in all but a few rows. A new square repeats some pairs, so
    /// a block of which much fits gets one only at first.
    fn reshuffle(&mut self) {
        let cap = self.limits.rounds;
        let usual = cap.min(DEFAULT_ROUNDS);
        let is_early = self.rounds <= (usual / 8).max(2);
        let is_hurried = self.limits.has_budget && self.rounds <= HURRIED_ROUNDS;
        for (block, square) in self.outline.blocks.iter().zip(&mut self.squares) {
            let size = block.members.len();
            if size / 4 > cap || is_early && size > usual || is_hurried && size > HURRIED_ROUNDS {
                *square = Square::new(&shuffled(size, &mut self.rng), &mut self.rng);
            }
        }
    }

    /// Members of one depth are free among each other, so no round isolates two of them.
    fn rounds_to_isolate(&self, blocks: &[usize]) -> usize {
        let mut most = 0;
        for &block in blocks {
            let branches = &self.outline.branches[self.outline.blocks[block].branches.clone()];
            let mut rounds = vec![0; branches.len()];
            for branch in branches {
                rounds[branch.depth] += self.rounds_to_isolate(&branch.inner).max(1);
                most = most.max(rounds[branch.depth]);
            }
        }
        most
    }

    /// `isolating` says that `order` holds only what is declared before the block.
    fn append(&mut self, block: usize, isolating: bool, order: &mut Vec<usize>) {
        let branches = &self.outline.branches[self.outline.blocks[block].branches.clone()];
        for (place, member) in self.next_row(block, isolating).into_iter().enumerate() {
            let branch = &branches[member];
            let isolating = isolating && place == branch.depth;
            if branch.inner.is_empty() {
                self.isolated[branch.tests.start] |= isolating;
                order.push(branch.tests.start);
                continue;
            }
            for &inner in &branch.inner {
                self.append(inner, isolating, order);
            }
        }
    }

    /// Once the square is used up, rows are random, and start with a member that awaits isolation.
    fn next_row(&mut self, at: usize, isolating: bool) -> Vec<usize> {
        let block = &self.outline.blocks[at];
        let branches = &self.outline.branches[block.branches.clone()];
        if branches.len() == 1 {
            return vec![0];
        }
        let (wish, leader) = match self.squares[at].next_row() {
            Some(row) => (row, None),
            None => {
                let waits =
                    |&one: &usize| self.isolated[branches[one].tests.clone()].contains(&false);
                // The last, since what is declared before it may be isolated on the way.
                let leader = isolating
                    .then(|| (0..branches.len()).rfind(waits))
                    .flatten();
                (shuffled(branches.len(), &mut self.rng), leader)
            }
        };
        if leader.is_none() && branches.iter().all(|branch| branch.depth == 0) {
            return wish;
        }
        let mut placer = Placer::new(block.members, block.offset, wish);
        if let Some(leader) = leader {
            placer.place(leader);
        }
        placer.finish()
    }
}

fn shuffled(len: usize, rng: &mut impl Rng) -> Vec<usize> {
    let mut row = Vec::from_iter(0..len);
    row.shuffle(rng);
    row
}

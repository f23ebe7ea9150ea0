//! The orders of the rounds: one row from every block at once, until all is covered.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

use super::block::Block;
use super::{Group, Node, Verdict, ancestry};

/// Besides covering pairs, it *isolates* each test once: runs it after nothing but what is declared
/// before it. That shows a test that needs a setter, wherever the setter is.
pub(super) struct Schedule<'a> {
    blocks: Vec<Block<'a>>,
    /// For each block and member of it, the blocks that the member is made of.
    inner: Vec<Vec<Vec<usize>>>,
    top: Vec<usize>,
    /// For each test, the block and member that hold it at each level, from the root down.
    paths: Vec<Vec<(usize, usize)>>,
    isolated: Vec<bool>,
    rng: Xoshiro256PlusPlus,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(root: &'a Group) -> Self {
        let mut schedule = Self {
            blocks: Vec::new(),
            inner: Vec::new(),
            top: Vec::new(),
            paths: vec![Vec::new(); root.tests().end],
            isolated: root.marks(&[]),
            // Fixed, so that a check repeats.
            rng: Xoshiro256PlusPlus::seed_from_u64(0),
        };
        schedule.top = schedule.add(root);
        schedule
    }

    /// No fewer rounds can cover everything.
    pub(super) fn least_rounds(&self) -> usize {
        let rows = self.blocks.iter().map(|block| block.square.rows_left());
        rows.fold(self.rounds_to_isolate(&self.top), usize::max)
    }

    /// Gives new seats to the blocks whose square is too big for `cap` rounds. Call it before each
    /// round.
    ///
    /// Only a whole square is sure to separate a polluter from its cleaner: tests that sit close
    /// keep their order, or its reverse, in all but a few rows. New seats repeat some pairs, so a
    /// square of which much fits gets them only at first.
    pub(super) fn fit_into(&mut self, cap: usize, rounds_run: usize) {
        if rounds_run == 0 || rounds_run % 2 == 1 {
            return;
        }
        let early = rounds_run <= (cap / 8).max(2);
        for block in &mut self.blocks {
            let size = block.members.len();
            if size > cap && (early || size / 4 > cap) {
                block.reseat(&mut self.rng);
            }
        }
    }

    /// Whether another round would cover more. Call it after each round.
    pub(super) fn wants_round(&mut self) -> bool {
        let mut wanted = self.isolated.contains(&false);
        for block in &mut self.blocks {
            wanted |= block.wants_row();
        }
        wanted
    }

    /// The first is the order at hand, and the second reverses what is free in it.
    pub(super) fn next_order(&mut self) -> Vec<usize> {
        let mut order = Vec::new();
        for block in self.top.clone() {
            self.append(block, true, &mut order);
        }
        order
    }

    pub(super) fn record(&mut self, order: &[usize], verdicts: &[Verdict]) {
        let mut previous: &[(usize, usize)] = &[];
        for (&test, verdict) in order.iter().zip(verdicts) {
            if matches!(verdict, Verdict::Unknown) {
                continue;
            }
            let path = &self.paths[test];
            if let Some((from, to)) = previous.iter().zip(path).find(|(from, to)| from != to)
                && from.0 == to.0
            {
                self.blocks[to.0].cover(from.1, to.1);
            }
            for &(block, member) in path {
                self.blocks[block].survived[member] |= !matches!(verdict, Verdict::Crashed(_));
            }
            previous = path;
        }
    }

    pub(super) fn pairs(&self) -> usize {
        self.blocks.iter().map(|block| block.pairs).sum()
    }

    pub(super) fn pairs_covered(&self) -> usize {
        self.blocks.iter().map(|block| block.covered).sum()
    }

    /// Gives the blocks that `group` is made of.
    fn add(&mut self, group: &'a Group) -> Vec<usize> {
        let ancestors = ancestry::ancestors(&group.members);
        let ranges = ancestry::blocks(&ancestors);
        let mut ancestors = ancestors.into_iter();
        let mut added = Vec::new();
        for range in ranges {
            let (id, members) = (self.blocks.len(), &group.members[range.clone()]);
            let own = ancestors.by_ref().take(members.len()).collect();
            let block = Block::new(members, range.start, own, &mut self.rng);
            self.blocks.push(block);
            self.inner.push(Vec::new());
            for (index, member) in members.iter().enumerate() {
                for test in member.node.tests() {
                    self.paths[test].push((id, index));
                }
                let inner = match &member.node {
                    Node::Test(_) => Vec::new(),
                    Node::Group(group) => self.add(group),
                };
                self.inner[id].push(inner);
            }
            added.push(id);
        }
        added
    }

    /// Members of one depth are free among each other, so no round isolates two of them.
    fn rounds_to_isolate(&self, blocks: &[usize]) -> usize {
        let mut most = 0;
        for &block in blocks {
            let depths = &self.blocks[block].depths;
            let mut rounds = vec![0; depths.len()];
            for (inner, &depth) in self.inner[block].iter().zip(depths) {
                rounds[depth] += self.rounds_to_isolate(inner).max(1);
                most = most.max(rounds[depth]);
            }
        }
        most
    }

    /// `isolating` says that `order` holds only what is declared before the block.
    fn append(&mut self, block: usize, isolating: bool, order: &mut Vec<usize>) {
        let members = self.blocks[block].members;
        let waits = |&member: &usize| self.isolated[members[member].node.tests()].contains(&false);
        // The last, since what is declared before it may be isolated on the way.
        let leader = isolating.then(|| (0..members.len()).rfind(waits)).flatten();
        let row = self.blocks[block].next_row(leader, &mut self.rng);
        for (place, member) in row.into_iter().enumerate() {
            let isolating = isolating && place == self.blocks[block].depths[member];
            if let Node::Test(test) = members[member].node {
                self.isolated[test] |= isolating;
                order.push(test);
            }
            for inner in self.inner[block][member].clone() {
                self.append(inner, isolating, order);
            }
        }
    }
}

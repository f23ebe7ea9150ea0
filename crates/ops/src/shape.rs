//! Counts the valid orders without visiting them, in order to draw one or to find one by its rank.
//!
//! Counting is #P-complete in general. But the constraints that people write mostly fall apart
//! into independent groups and successive phases, whose counts multiply, and only what is left
//! needs a search over which operation goes first.

use std::collections::HashMap;
use std::sync::Arc;

use crate::Order;
use crate::big::Big;
use crate::constraints::Constraints;
use crate::dice::Dice;
use crate::reach::{Reach, Set};
use procession_base::sort;

/// The sizes of all shapes in one analysis may add up to this, which bounds the depth of recursion
/// too. It decides how orders are drawn, so it is part of what a seed means and must not change.
const EFFORT: usize = 200_000;

/// The valid orders of some operations.
#[derive(Clone)]
pub(crate) struct Shape {
    len: usize,
    pub(crate) count: Big,
    parts: Parts,
}

#[derive(Clone)]
enum Parts {
    One(usize),
    /// No constraint joins two of these.
    Groups(Vec<Arc<Shape>>),
    /// Each ends before the next begins.
    Phases(Vec<Arc<Shape>>),
    /// Each operation that may go first, with what remains after it.
    Fork(Vec<(usize, Arc<Shape>)>),
}

impl Shape {
    /// `None` if the constraints are too tangled to count.
    pub(crate) fn of(constraints: &Constraints) -> Option<Arc<Self>> {
        let mut analysis = Analysis {
            reach: Reach::new(constraints),
            known: HashMap::new(),
            effort: EFFORT,
            group_of: vec![0; constraints.len()].into(),
        };
        analysis.shape(&constraints.natural())
    }

    /// Appends a uniformly drawn order.
    pub(crate) fn draw(&self, dice: &mut Dice, out: &mut Vec<usize>) {
        match &self.parts {
            Parts::One(op) => out.push(*op),
            Parts::Phases(phases) => phases.iter().for_each(|phase| phase.draw(dice, out)),
            Parts::Groups(groups) => {
                let (mut drawn, mut next, mut turns) = (Vec::new(), Vec::new(), Vec::new());
                for (index, group) in groups.iter().enumerate() {
                    next.push(drawn.len());
                    group.draw(dice, &mut drawn);
                    turns.resize(drawn.len(), index);
                }
                dice.shuffle(&mut turns);
                for group in turns {
                    out.push(drawn[next[group]]);
                    next[group] += 1;
                }
            }
            Parts::Fork(choices) => {
                let mut rank = self.count.draw_below(dice);
                for (op, rest) in choices {
                    if rank.is_below(&rest.count) {
                        out.push(*op);
                        return rest.draw(dice, out);
                    }
                    rank.subtract(&rest.count);
                }
            }
        }
    }

    /// The order that has `rank` others lexicographically before it.
    pub(crate) fn order_at(&self, mut rank: Big) -> Order {
        let (mut rest, mut count) = (self.clone(), self.count.clone());
        let mut order = Vec::with_capacity(self.len);
        for _ in 0..self.len {
            let mut starts = Vec::new();
            rest.share_out(&count, &mut starts);
            for index in sort::indices(starts.len(), &mut |a, b| starts[a].0.cmp(&starts[b].0)) {
                let (op, share) = &starts[index];
                if rank.is_below(share) {
                    order.push(*op);
                    rest.remove(*op);
                    count = share.clone();
                    break;
                }
                rank.subtract(share);
            }
        }
        Order(order)
    }

    /// `count` orders continue with some operation of this shape. For each operation that may come
    /// next, this adds to `starts` how many of those orders continue with it.
    fn share_out(&self, count: &Big, starts: &mut Vec<(usize, Big)>) {
        match &self.parts {
            Parts::One(op) => starts.push((*op, count.clone())),
            Parts::Phases(phases) => phases[0].share_out(count, starts),
            Parts::Groups(groups) => {
                let (mut len, mut share) = (0, Big::new(0));
                for group in groups {
                    if group.len != len {
                        (len, share) = (group.len, count.scaled(group.len));
                        share.divide(self.len);
                    }
                    group.share_out(&share, starts);
                }
            }
            Parts::Fork(choices) => {
                let each = count.exact_quotient(&self.count);
                for (op, rest) in choices {
                    starts.push((*op, each.times(&rest.count)));
                }
            }
        }
    }

    fn may_start_with(&self, op: usize) -> bool {
        match &self.parts {
            Parts::One(only) => *only == op,
            Parts::Phases(phases) => phases[0].may_start_with(op),
            Parts::Groups(groups) => groups.iter().any(|group| group.may_start_with(op)),
            Parts::Fork(choices) => choices.iter().any(|choice| choice.0 == op),
        }
    }

    /// Takes off an operation that may go first. That leaves `count` stale in groups and phases,
    /// where `share_out` does not read it.
    fn remove(&mut self, op: usize) {
        self.len -= 1;
        match &mut self.parts {
            Parts::One(_) => {}
            Parts::Groups(parts) | Parts::Phases(parts) => {
                let index = parts.iter().take_while(|p| !p.may_start_with(op)).count();
                if parts[index].len == 1 {
                    parts.remove(index);
                } else {
                    Arc::make_mut(&mut parts[index]).remove(op);
                }
            }
            Parts::Fork(choices) => {
                let index = choices.iter().take_while(|choice| choice.0 != op).count();
                *self = Self::clone(&choices[index].1);
            }
        }
    }

    fn new(len: usize, parts: Parts) -> Self {
        let mut count = Big::new(1);
        match &parts {
            Parts::One(_) => {}
            Parts::Phases(phases) => phases.iter().for_each(|p| count = count.times(&p.count)),
            Parts::Groups(groups) => {
                let mut merged = 0;
                for group in groups {
                    // The ways to merge the group with the earlier ones: a binomial coefficient.
                    let (fewer, more) = (merged.min(group.len), merged.max(group.len));
                    for step in 1..=fewer {
                        count = count.scaled(more + step);
                        count.divide(step);
                    }
                    count = count.times(&group.count);
                    merged += group.len;
                }
            }
            Parts::Fork(choices) => {
                count = Big::new(0);
                choices.iter().for_each(|(_, rest)| count.add(&rest.count));
            }
        }
        Self { len, count, parts }
    }
}

struct Analysis {
    reach: Reach,
    known: HashMap<Set, Arc<Shape>>,
    effort: usize,
    group_of: Box<[usize]>,
}

impl Analysis {
    /// `ops` are in a valid order.
    fn shape(&mut self, ops: &[usize]) -> Option<Arc<Shape>> {
        let set = Set::new(self.group_of.len(), ops);
        if let Some(shape) = self.known.get(&set) {
            return Some(shape.clone());
        }
        self.effort = self.effort.checked_sub(ops.len())?;
        let parts = if let [op] = ops {
            Parts::One(*op)
        } else if let Some(groups) = self.groups(ops, &set) {
            Parts::Groups(self.shapes(&groups)?)
        } else if let Some(phases) = self.phases(ops, &set) {
            Parts::Phases(self.shapes(&phases)?)
        } else {
            let mut choices = Vec::new();
            for (index, &op) in ops.iter().enumerate() {
                if self.reach.before[op].shared(&set) == 0 {
                    let mut rest = ops.to_vec();
                    rest.remove(index);
                    choices.push((op, self.shape(&rest)?));
                }
            }
            Parts::Fork(choices)
        };
        let shape = Arc::new(Shape::new(ops.len(), parts));
        self.known.insert(set, shape.clone());
        Some(shape)
    }

    fn shapes(&mut self, parts: &[Vec<usize>]) -> Option<Vec<Arc<Shape>>> {
        let mut shapes = Vec::new();
        for part in parts {
            shapes.push(self.shape(part)?);
        }
        Some(shapes)
    }

    fn groups(&mut self, ops: &[usize], set: &Set) -> Option<Vec<Vec<usize>>> {
        let (mut groups, mut unseen, mut found) = (Vec::new(), set.clone(), Vec::new());
        for &op in ops {
            if unseen.contains(op) {
                found.push(op);
                while let Some(op) = found.pop() {
                    self.group_of[op] = groups.len();
                    unseen.take_shared(&self.reach.before[op], &mut found);
                    unseen.take_shared(&self.reach.after[op], &mut found);
                }
                groups.push(Vec::new());
            }
            groups[self.group_of[op]].push(op);
        }
        (groups.len() > 1).then_some(groups)
    }

    fn phases(&self, ops: &[usize], set: &Set) -> Option<Vec<Vec<usize>>> {
        let (mut phases, mut start, mut end) = (Vec::new(), 0, 0);
        // The ordered pairs with one operation on each side of `end`. A phase ends where that is
        // every such pair.
        let mut crossing = 0;
        for &op in ops {
            end += 1;
            crossing += self.reach.after[op].shared(set);
            crossing -= self.reach.before[op].shared(set);
            if crossing == end * (ops.len() - end) {
                phases.push(ops[start..end].to_vec());
                start = end;
            }
        }
        (phases.len() > 1).then_some(phases)
    }
}

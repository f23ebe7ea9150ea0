//! Every valid order once, in a random sequence.

use std::collections::HashSet;
use std::sync::Arc;

use crate::Order;
use crate::constraints::Constraints;
use crate::dice::Dice;
use crate::drift::Drift;
use crate::lexicographic::Lexicographic;
use crate::shape::Shape;

/// Draws, and draws again on a repeat. Once repeats would be the rule, it lists the orders that
/// are left and deals those.
#[derive(Clone)]
pub(crate) struct RandomOrders {
    constraints: Constraints,
    dice: Dice,
    sampler: Sampler,
    seen: HashSet<Order>,
    /// Skips two valid orders for each order in `seen`. Until it runs out, at least half of all
    /// orders are unseen, so nothing has to count them.
    scout: Lexicographic,
    left: Option<Vec<Order>>,
}

#[derive(Clone)]
enum Sampler {
    Free,
    Exact(Arc<Shape>),
    Approximate(Drift),
}

impl RandomOrders {
    /// Leaves out the orders in `except`.
    pub(crate) fn new(constraints: &Constraints, seed: u64, except: &[Order]) -> Self {
        let mut dice = Dice::new(seed);
        let sampler = if constraints.is_free() {
            Sampler::Free
        } else if let Some(shape) = Shape::of(constraints) {
            Sampler::Exact(shape)
        } else {
            Sampler::Approximate(Drift::new(constraints, &mut dice))
        };
        let mut random = Self {
            constraints: constraints.clone(),
            dice,
            sampler,
            seen: except.iter().cloned().collect(),
            scout: Lexicographic::new(constraints),
            left: None,
        };
        random.look_ahead(except.len());
        random
    }

    fn look_ahead(&mut self, newly_seen: usize) {
        if self.left.is_none() && self.scout.skip_up_to(2 * newly_seen) < 2 * newly_seen {
            let all = Lexicographic::new(&self.constraints);
            let mut left: Vec<_> = all.filter(|order| !self.seen.contains(order)).collect();
            self.dice.shuffle(&mut left);
            self.left = Some(left);
        }
    }

    fn draw(&mut self) -> Order {
        let mut ops = Vec::with_capacity(self.constraints.len());
        match &mut self.sampler {
            Sampler::Free => {
                ops.extend(0..self.constraints.len());
                self.dice.shuffle(&mut ops);
            }
            Sampler::Exact(shape) => shape.draw(&mut self.dice, &mut ops),
            Sampler::Approximate(drift) => return drift.draw(&mut self.dice),
        }
        Order(ops)
    }
}

impl Iterator for RandomOrders {
    type Item = Order;

    fn next(&mut self) -> Option<Order> {
        self.look_ahead(1);
        if let Some(left) = &mut self.left {
            return left.pop();
        }
        loop {
            let order = self.draw();
            if self.seen.insert(order.clone()) {
                return Some(order);
            }
        }
    }
}

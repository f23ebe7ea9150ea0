//! Every valid order, one after another.

use crate::Order;
use crate::constraints::{Constraints, Prefix};

/// Visits valid orders only, so its cost does not depend on how many the constraints rule out.
#[derive(Clone)]
pub(crate) struct Lexicographic {
    constraints: Constraints,
    current: Prefix,
    started: bool,
}

impl Lexicographic {
    pub(crate) fn new(constraints: &Constraints) -> Self {
        Self {
            constraints: constraints.clone(),
            current: Prefix::empty(constraints),
            started: false,
        }
    }

    /// Moves on by up to `limit` orders without building them, and returns by how many.
    pub(crate) fn skip_up_to(&mut self, limit: usize) -> usize {
        (0..limit).take_while(|_| self.advance()).count()
    }

    fn advance(&mut self) -> bool {
        let Self {
            constraints,
            current,
            started,
        } = self;
        if *started {
            if constraints.is_free() {
                return next_permutation(&mut current.placed);
            }
            loop {
                let Some(index) = current.pop(constraints) else {
                    return false;
                };
                if index + 1 < current.ready.len() {
                    current.push(index + 1, constraints);
                    break;
                }
            }
        }
        *started = true;
        while !current.ready.is_empty() {
            current.push(0, constraints);
        }
        true
    }
}

impl Iterator for Lexicographic {
    type Item = Order;

    fn next(&mut self) -> Option<Order> {
        self.advance().then(|| Order(self.current.placed.clone()))
    }
}

// Plain loops, because users build this crate unoptimised, where each adapter is a call.
fn next_permutation(ops: &mut [usize]) -> bool {
    let mut tail = ops.len().saturating_sub(1);
    while tail > 0 && ops[tail - 1] > ops[tail] {
        tail -= 1;
    }
    if tail == 0 {
        return false;
    }
    let mut end = ops.len() - 1;
    let mut larger = end;
    while ops[larger] < ops[tail - 1] {
        larger -= 1;
    }
    (ops[tail - 1], ops[larger]) = (ops[larger], ops[tail - 1]);
    while tail < end {
        (ops[tail], ops[end]) = (ops[end], ops[tail]);
        tail += 1;
        end -= 1;
    }
    true
}

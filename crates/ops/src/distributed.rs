//! Orders at even distances, from the first to the last.

use std::sync::Arc;

use crate::Order;
use crate::big::Big;
use crate::constraints::Constraints;
use crate::random::RandomOrders;
use crate::shape::Shape;

#[derive(Clone)]
pub(crate) struct Distributed {
    way: Way,
    index: usize,
    /// One less than the number of orders to yield.
    gaps: usize,
}

#[derive(Clone)]
enum Way {
    Free {
        len: usize,
        last_rank: Big,
    },
    Ranked {
        shape: Arc<Shape>,
        last_rank: Big,
    },
    /// Without a count there are no ranks, and a fixed random sample is the most even to be had.
    Sampled {
        ends: [Order; 2],
        between: Box<RandomOrders>,
    },
}

impl Distributed {
    /// `wanted` is at least 1.
    pub(crate) fn new(constraints: &Constraints, wanted: usize) -> Self {
        let mut gaps = wanted - 1;
        let mut last_rank_of = |mut count: Big| {
            count.subtract(&Big::new(1));
            if let Some(last_rank) = count.to_u64() {
                gaps = last_rank.min(gaps as u64) as usize;
            }
            count
        };
        let len = constraints.len();
        let way = if constraints.is_free() {
            let last_rank = last_rank_of((1..=len).fold(Big::new(1), |count, n| count.scaled(n)));
            Way::Free { len, last_rank }
        } else if let Some(shape) = Shape::of(constraints) {
            let last_rank = last_rank_of(shape.count.clone());
            Way::Ranked { shape, last_rank }
        } else {
            let ends = [constraints.natural(), constraints.last()];
            let between = Box::new(RandomOrders::new(constraints, 0, &ends));
            Way::Sampled { ends, between }
        };
        Self {
            way,
            index: 0,
            gaps,
        }
    }
}

impl Iterator for Distributed {
    type Item = Order;

    fn next(&mut self) -> Option<Order> {
        let (index, gaps) = (self.index, self.gaps);
        if index > gaps {
            return None;
        }
        self.index += 1;
        let rank = |last_rank: &Big| {
            let mut rank = last_rank.scaled(index);
            rank.divide(gaps.max(1));
            rank
        };
        Some(match &mut self.way {
            Way::Free { len, last_rank } => permutation_at(*len, rank(last_rank)),
            Way::Ranked { shape, last_rank } => shape.order_at(rank(last_rank)),
            Way::Sampled { ends, .. } if index == 0 => ends[0].clone(),
            Way::Sampled { ends, between } => match between.next() {
                Some(order) if index < gaps => order,
                _ => {
                    self.gaps = index;
                    ends[1].clone()
                }
            },
        })
    }
}

/// In the factorial number system, each digit of a rank picks one of the operations left.
fn permutation_at(len: usize, mut rank: Big) -> Order {
    let digits: Vec<_> = (1..=len).map(|base| rank.divide(base)).collect();
    let mut left: Vec<_> = (0..len).collect();
    Order(digits.iter().rev().map(|&d| left.remove(d)).collect())
}

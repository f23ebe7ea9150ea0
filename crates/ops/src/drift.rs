//! Nearly uniform orders under constraints that are too tangled to count.
//!
//! Each operation has a time, and in turn draws a new one between its neighbours'. The longer that
//! goes on (Gibbs sampling), the closer the order of the times comes to uniform.

use crate::Order;
use crate::constraints::Constraints;
use crate::dice::Dice;
use crate::reach::Reach;
use procession_base::sort;

#[derive(Clone)]
pub(crate) struct Drift {
    /// For each operation, its direct neighbours before and after.
    neighbours: Box<[[Box<[usize]>; 2]]>,
    times: Box<[u64]>,
    sweeps: usize,
}

impl Drift {
    pub(crate) fn new(constraints: &Constraints, dice: &mut Dice) -> Self {
        let (len, reach) = (constraints.len(), Reach::new(constraints));
        let mut neighbours = vec![[Vec::new(), Vec::new()]; len];
        let (mut times, mut depth) = (vec![0; len], vec![1_usize; len]);
        let start = constraints.arrange(|ready| dice.index(ready.len()));
        for (position, &op) in start.iter().enumerate() {
            times[op] = u64::MAX / (len as u64 + 1) * (position as u64 + 1);
            for &next in constraints.later(op) {
                if reach.after[op].shared(&reach.before[next]) == 0 {
                    neighbours[next][0].push(op);
                    neighbours[op][1].push(next);
                    depth[next] = depth[next].max(depth[op] + 1);
                }
            }
        }
        // A change spreads along a chain by diffusion, in about the square of its length.
        let settling = depth.into_iter().max().unwrap_or(0).min(50).pow(2);
        let mut drift = Self {
            neighbours: neighbours.into_iter().map(|n| n.map(Into::into)).collect(),
            times: times.into(),
            sweeps: (settling / 4).clamp(16, 64),
        };
        drift.sweep(200 + 2 * settling, dice);
        drift
    }

    pub(crate) fn draw(&mut self, dice: &mut Dice) -> Order {
        self.sweep(self.sweeps, dice);
        let mut ops: Vec<_> = (0..self.times.len()).collect();
        sort::by_key(&mut ops, |&op| self.times[op]);
        Order(ops)
    }

    fn sweep(&mut self, sweeps: usize, dice: &mut Dice) {
        let times = &mut *self.times;
        for _ in 0..sweeps {
            for (op, [earlier, later]) in self.neighbours.iter().enumerate() {
                let (mut low, mut high) = (0, u64::MAX);
                let (mut earlier, mut later) = (&**earlier, &**later);
                // Slice patterns cost no calls in an unoptimised build.
                while let [other, rest @ ..] = earlier {
                    if times[*other] > low {
                        low = times[*other];
                    }
                    earlier = rest;
                }
                while let [other, rest @ ..] = later {
                    if times[*other] < high {
                        high = times[*other];
                    }
                    later = rest;
                }
                // The old time lies strictly between, so there is room.
                times[op] = low + 1 + dice.below(high - low - 1);
            }
        }
    }
}

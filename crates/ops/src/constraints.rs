//! Which operations must run before which.

use crate::Order;

/// A graph without cycles over the operations `0..len`. An order that obeys it is *valid*.
#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    /// For each operation, those that were declared to run after it.
    later: Vec<Vec<usize>>,
    free: bool,
}

impl Constraints {
    pub(crate) fn none(len: usize) -> Self {
        Self {
            later: vec![Vec::new(); len],
            free: true,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.later.len()
    }

    /// Whether every order is valid.
    pub(crate) fn is_free(&self) -> bool {
        self.free
    }

    pub(crate) fn later(&self, op: usize) -> &[usize] {
        &self.later[op]
    }

    /// The caller knows that this closes no cycle.
    pub(crate) fn add(&mut self, first: usize, second: usize) {
        self.free = false;
        if !self.later[first].contains(&second) {
            self.later[first].push(second);
        }
    }

    /// A shortest chain of constraints that puts `from` before `to`, with both ends.
    pub(crate) fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        let mut reached_from = vec![None; self.len()];
        let (mut queue, mut visited) = (vec![from], 0);
        while let Some(&op) = queue.get(visited) {
            visited += 1;
            if op == to {
                let back = std::iter::successors(Some(to), |&op| reached_from[op]);
                let mut path: Vec<_> = back.collect();
                path.reverse();
                return Some(path);
            }
            for &next in &self.later[op] {
                if reached_from[next].is_none() {
                    reached_from[next] = Some(op);
                    queue.push(next);
                }
            }
        }
        None
    }

    /// A constraint that `order` breaks.
    pub(crate) fn broken_by(&self, order: &Order) -> Option<(usize, usize)> {
        let position = order.positions();
        (self.pairs().into_iter()).find(|&(a, b)| position[a] > position[b])
    }

    /// Returns each constraint, as the earlier operation and the later one.
    pub(crate) fn pairs(&self) -> Vec<(usize, usize)> {
        let mut pairs = Vec::new();
        for op in 0..self.len() {
            for &next in &self.later[op] {
                pairs.push((op, next));
            }
        }
        pairs
    }

    pub(crate) fn reversed(&self) -> Self {
        let mut reversed = Self::none(self.len());
        for (a, b) in self.pairs() {
            reversed.add(b, a);
        }
        reversed
    }

    /// The lexicographically first valid order: `0, 1, 2, …` unless a constraint forbids that.
    pub(crate) fn natural(&self) -> Order {
        self.arrange(|_| 0)
    }

    /// The lexicographically last valid order.
    pub(crate) fn last(&self) -> Order {
        self.arrange(|ready| ready.len() - 1)
    }

    /// Builds a valid order. `pick` is shown the operations that may come next, in ascending
    /// order, and returns an index into them.
    pub(crate) fn arrange(&self, mut pick: impl FnMut(&[usize]) -> usize) -> Order {
        let mut prefix = Prefix::empty(self);
        while !prefix.ready.is_empty() {
            prefix.push(pick(&prefix.ready), self);
        }
        Order(prefix.placed)
    }
}

/// The start of a valid order.
#[derive(Clone)]
pub(crate) struct Prefix {
    pub(crate) placed: Vec<usize>,
    /// The operations that may come next, in ascending order.
    pub(crate) ready: Vec<usize>,
    /// For each operation, how many of those that must come first are not placed.
    waits_for: Box<[usize]>,
}

impl Prefix {
    pub(crate) fn empty(constraints: &Constraints) -> Self {
        let len = constraints.len();
        let mut waits_for = vec![0; len].into_boxed_slice();
        for (_, op) in constraints.pairs() {
            waits_for[op] += 1;
        }
        Self {
            placed: Vec::with_capacity(len),
            ready: (0..len).filter(|&op| waits_for[op] == 0).collect(),
            waits_for,
        }
    }

    /// Places `ready[index]`.
    pub(crate) fn push(&mut self, index: usize, constraints: &Constraints) {
        let op = self.ready.remove(index);
        self.placed.push(op);
        for &next in constraints.later(op) {
            self.waits_for[next] -= 1;
            if self.waits_for[next] == 0 {
                self.ready.insert(self.index_of(next), next);
            }
        }
    }

    /// Takes back the last operation, and returns its index in `ready`.
    pub(crate) fn pop(&mut self, constraints: &Constraints) -> Option<usize> {
        let op = self.placed.pop()?;
        for &next in constraints.later(op) {
            if self.waits_for[next] == 0 {
                self.ready.remove(self.index_of(next));
            }
            self.waits_for[next] += 1;
        }
        let index = self.index_of(op);
        self.ready.insert(index, op);
        Some(index)
    }

    fn index_of(&self, op: usize) -> usize {
        self.ready.partition_point(|&other| other < op)
    }
}

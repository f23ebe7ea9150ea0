//! Few orders in which every `t` operations appear in all their valid relative orders.
//!
//! A *sequence* is `t` operations in one relative order, numbered by reading them as digits. Rows
//! are added greedily until no sequence is missing. Then, while the effort lasts, one row is
//! dropped and the others are bent to cover for it.

use crate::Order;
use crate::constraints::Constraints;
use crate::dice::Dice;
use crate::lexicographic::Lexicographic;
use crate::reach::Reach;
use procession_base::sort;

/// The largest `n` to the power of `t` for which the search is attempted.
const MAX_TABLE: usize = 2_560_000;

/// How many sequences the second stage may touch. Work is counted, never timed, so that every
/// machine finds the same orders.
const EFFORT: usize = 12_000_000;

/// Whether [`rows`] can cope.
pub(crate) fn is_feasible(n: usize, t: usize) -> bool {
    let table = n.checked_pow(t.min(n).min(64) as u32);
    t == 1 || table.is_some_and(|table| table <= MAX_TABLE)
}

pub(crate) fn rows(constraints: &Constraints, t: usize) -> Vec<Order> {
    let n = constraints.len();
    if t >= n {
        return Lexicographic::new(constraints).collect();
    } else if t == 1 {
        return vec![constraints.natural()];
    } else if t == 2 && constraints.is_free() {
        return vec![constraints.natural(), constraints.last()];
    }
    let mut search = Search {
        reach: Reach::new(constraints),
        n,
        t,
        hits: vec![0; n.pow(t as u32)].into(),
        weights: vec![1; n.pow(t as u32)].into(),
        lost: Vec::new(),
        cost: 0,
        work: 0,
        dice: Dice::new(0),
    };
    let mut rows = search.greedy_rows(constraints);
    let fewest = if constraints.is_free() {
        (1..=t).product()
    } else {
        1
    };
    let effort = search.work + EFFORT.min(search.hits.len().saturating_mul(8_000));
    while rows.len() > fewest {
        let mut fewer = rows[..rows.len() - 1].to_vec();
        search.tally(&rows[fewer.len()], t, 0, false);
        if !search.repair(&mut fewer, effort) {
            break;
        }
        rows = fewer;
    }
    sort::ascending(&mut rows);
    rows.dedup();
    rows
}

struct Search {
    reach: Reach,
    n: usize,
    t: usize,
    /// How many rows hold each sequence.
    hits: Box<[u32]>,
    /// Grows for as long as a sequence is missing, which pushes the search out of dead ends.
    weights: Box<[i32]>,
    /// Sequences that lost their last row. Some may have found another since.
    lost: Vec<usize>,
    /// Rises by a sequence's weight when it goes missing, and falls by it when it is covered.
    cost: i64,
    work: usize,
    dice: Dice,
}

impl Search {
    fn greedy_rows(&mut self, constraints: &Constraints) -> Vec<Order> {
        let (mut rows, mut ops) = (Vec::new(), vec![0; self.t]);
        for sequence in 0..self.hits.len() {
            while self.hits[sequence] == 0 && self.decode(sequence, &mut ops) {
                // A row that starts with a missing sequence and only improves is sure to help.
                let mut forced = constraints.clone();
                ops.windows(2).for_each(|pair| forced.add(pair[0], pair[1]));
                let mut row = forced.arrange(|ready| self.dice.index(ready.len()));
                self.tally(&row, self.t, 0, true);
                for op in 0..self.n {
                    self.settle(&mut row.0, op);
                    self.lost.clear();
                }
                rows.push(row);
            }
        }
        rows
    }

    /// Moves `op` to where it covers most.
    fn settle(&mut self, row: &mut [usize], op: usize) {
        let mut at = self.slide(row, position(row, op), 0);
        let mut best = (self.cost, at);
        while at + 1 < self.n && self.slide(row, at, at + 1) > at {
            at += 1;
            best = best.min((self.cost, at));
        }
        self.slide(row, at, best.1);
    }

    /// Covers missing sequences one by one, each by the cheapest move of one operation in one row.
    fn repair(&mut self, rows: &mut [Order], effort: usize) -> bool {
        let (mut ops, mut places) = (vec![0; self.t], vec![0; self.t]);
        let mut just_moved = None;
        loop {
            self.lost.retain(|&sequence| self.hits[sequence] == 0);
            sort::ascending(&mut self.lost);
            self.lost.dedup();
            let missing = self.lost.len();
            if missing == 0 || self.work > effort {
                return missing == 0;
            }
            let sequence = self.lost[self.dice.index(missing)];
            self.weights[sequence] += 1;
            self.decode(sequence, &mut ops);
            self.work += 4 * missing + 2 * rows.len() * self.n;

            let mut best = None;
            for (index, Order(row)) in rows.iter_mut().enumerate() {
                for (place, &op) in places.iter_mut().zip(&ops) {
                    *place = position(row, op);
                }
                for mover in 0..self.t {
                    let Some(to) = destination(&places, mover) else {
                        continue;
                    };
                    let from = places[mover];
                    if just_moved == Some((index, ops[mover])) {
                        continue;
                    }
                    let reached = self.slide(row, from, to);
                    let candidate = (self.cost, self.dice.word(), index, from, to);
                    if reached == to && best.is_none_or(|best| candidate < best) {
                        best = Some(candidate);
                    }
                    self.slide(row, reached, from);
                    self.lost.truncate(missing);
                }
            }
            just_moved = best.map(|(_, _, index, from, to)| {
                self.slide(&mut rows[index].0, from, to);
                (index, rows[index][to])
            });
        }
    }

    /// Writes out a sequence, and tells whether a valid order can hold it.
    fn decode(&self, mut sequence: usize, ops: &mut [usize]) -> bool {
        for index in (0..self.t).rev() {
            let op = sequence % self.n;
            let clashes = |&later: &usize| later == op || self.reach.after[later].contains(op);
            if ops[index + 1..].iter().any(clashes) {
                return false;
            }
            ops[index] = op;
            sequence /= self.n;
        }
        true
    }

    /// Counts a row in or out: each sequence that goes on from `prefix` with `more` of `row`.
    fn tally(&mut self, mut row: &[usize], more: usize, prefix: usize, adding: bool) {
        if more > 0 {
            while let [op, rest @ ..] = row {
                self.tally(rest, more - 1, prefix * self.n + op, adding);
                row = rest;
            }
        } else if adding {
            self.hits[prefix] += 1;
        } else {
            self.hits[prefix] -= 1;
            if self.hits[prefix] == 0 {
                self.lost.push(prefix);
            }
        }
    }

    /// Moves an operation toward `to` as far as the constraints allow, and returns where it is.
    fn slide(&mut self, row: &mut [usize], mut at: usize, to: usize) -> usize {
        while at != to {
            let (left, next) = if at < to {
                (at, at + 1)
            } else {
                (at - 1, at - 1)
            };
            let (a, b) = (row[left], row[left + 1]);
            if self.reach.after[a].contains(b) {
                break;
            }
            self.flip_around(&row[..left], (a, b), &row[left + 2..], self.t - 2, 0);
            (row[left], row[left + 1]) = (b, a);
            at = next;
        }
        at
    }

    /// Swapping two neighbours changes only the sequences with both. Those have `more` further
    /// operations, some from the `left` and the rest from the `right`.
    ///
    /// This and `flip` are the hot loops, and avoid iterators for the sake of unoptimised builds.
    fn flip_around(
        &mut self,
        mut left: &[usize],
        (a, b): (usize, usize),
        right: &[usize],
        more: usize,
        prefix: usize,
    ) {
        let n = self.n;
        let (old, new) = ((prefix * n + a) * n + b, (prefix * n + b) * n + a);
        self.flip(right, more, old, new);
        while let ([op, rest @ ..], 1..) = (left, more) {
            self.flip_around(rest, (a, b), right, more - 1, prefix * n + *op);
            left = rest;
        }
    }

    fn flip(&mut self, mut right: &[usize], more: usize, old: usize, new: usize) {
        if more > 0 {
            while let [op, rest @ ..] = right {
                self.flip(rest, more - 1, old * self.n + *op, new * self.n + *op);
                right = rest;
            }
            return;
        }
        self.work += 1;
        self.hits[old] -= 1;
        if self.hits[old] == 0 {
            self.cost += self.weights[old] as i64;
            self.lost.push(old);
        }
        if self.hits[new] == 0 {
            self.cost -= self.weights[new] as i64;
        }
        self.hits[new] += 1;
    }
}

fn position(row: &[usize], op: usize) -> usize {
    let mut at = 0;
    while row[at] != op {
        at += 1;
    }
    at
}

/// `places` do not ascend. Returns the nearest place to which `places[mover]` can move so that they
/// do, or `None` if that one move is not enough.
fn destination(places: &[usize], mover: usize) -> Option<usize> {
    let (mut index, mut least) = (0, 0);
    while index < places.len() {
        if index != mover {
            if places[index] < least {
                return None;
            }
            least = places[index];
        }
        index += 1;
    }
    let too_early = mover > 0 && places[mover] < places[mover - 1];
    Some(places[if too_early { mover - 1 } else { mover + 1 }])
}

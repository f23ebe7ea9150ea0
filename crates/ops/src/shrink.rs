//! Turns a failing order into a rule, and into the failing order nearest to the natural one.
//!
//! A *rule* is a list of pairs "a runs before b" under which the test always fails. It starts
//! empty. While some order obeys the rule and passes, a bisection between that order and a failing
//! one finds two neighbours whose swap decides the outcome, and they join the rule. So a pair costs
//! a logarithmic number of runs, and no order that was tried contradicts the final rule.

use std::collections::HashMap;

use crate::constraints::Constraints;
use crate::random::RandomOrders;
use crate::{Answer, FailingOrder, Order, counted};
use procession_base::sort;

/// The most runs that one failure may cost.
const MAX_RUNS: usize = 400;

/// How many random orders must fail before a rule is believed.
const PROBES: usize = 24;

/// How often the result must repeat, in turns with the natural order, before order is blamed.
const CONFIRMATIONS: usize = 3;

/// The most pairs that an explanation spells out.
const MAX_PAIRS_SHOWN: usize = 6;

type Pair = (usize, usize);

/// Why shrinking ended without a rule.
enum Halt {
    Stopped,
    OutOfRuns,
    NaturalFails,
    /// One order both passed and failed.
    Unsteady(Order),
}

/// `order` failed with `message`, after the orders in `passed` had passed.
pub(crate) fn shrink(
    constraints: &Constraints,
    passed: Vec<Order>,
    order: Order,
    message: String,
    run: &mut dyn FnMut(&Order) -> Answer,
) -> FailingOrder {
    let mut outcomes: HashMap<_, _> = passed.into_iter().map(|order| (order, None)).collect();
    outcomes.insert(order.clone(), Some(message));
    let mut shrinker = Shrinker {
        constraints,
        natural: constraints.natural(),
        best: order.clone(),
        outcomes,
        runs_left: MAX_RUNS - 2 * CONFIRMATIONS,
        run,
    };
    let (order, explanation) = match shrinker.confirmed_rule() {
        Ok(rule) => (shrinker.best.clone(), shrinker.describe(rule)),
        Err(Halt::Stopped) => (
            shrinker.best.clone(),
            "fails in this order; the search for the reason was cut short".into(),
        ),
        Err(Halt::OutOfRuns) => (
            shrinker.best.clone(),
            format!(
                "fails in this order and passes in the natural one; {MAX_RUNS} runs found no \
                 rule for which operations matter"
            ),
        ),
        Err(Halt::NaturalFails) => (
            shrinker.natural,
            "fails in the natural order too, so order may not be the cause".into(),
        ),
        Err(Halt::Unsteady(unsteady)) => (
            order,
            format!(
                "the outcome does not repeat: {unsteady} both passed and failed, so the test is \
                 flaky or keeps state between runs"
            ),
        ),
    };
    FailingOrder {
        message: shrinker
            .outcomes
            .remove(&order)
            .flatten()
            .unwrap_or_default(),
        order,
        explanation,
    }
}

struct Shrinker<'a> {
    constraints: &'a Constraints,
    natural: Order,
    /// Fails, and obeys the rule so far.
    best: Order,
    /// Each order that was tried, with its message if it failed.
    outcomes: HashMap<Order, Option<String>>,
    runs_left: usize,
    run: &'a mut dyn FnMut(&Order) -> Answer,
}

impl Shrinker<'_> {
    fn confirmed_rule(&mut self) -> Result<Vec<Pair>, Halt> {
        self.confirm(1)?;
        let rule = self.find_rule();
        if let Ok(_) | Err(Halt::OutOfRuns) = rule {
            self.runs_left += 2 * CONFIRMATIONS;
            self.confirm(CONFIRMATIONS)?;
        }
        rule
    }

    fn confirm(&mut self, times: usize) -> Result<(), Halt> {
        for _ in 0..times {
            self.rerun(&self.best.clone())?;
            if self.rerun(&self.natural.clone())? {
                return Err(Halt::NaturalFails);
            }
        }
        Ok(())
    }

    fn find_rule(&mut self) -> Result<Vec<Pair>, Halt> {
        let mut rule = Vec::new();
        while let Some(passing) = self.counterexample(&rule)? {
            rule.push(self.deciding_pair(&passing)?);
        }
        // Later pairs can make an earlier one needless.
        for index in (0..rule.len()).rev() {
            let mut shorter = rule.clone();
            shorter.remove(index);
            match self.counterexample(&shorter) {
                Ok(None) => rule = shorter,
                Ok(Some(_)) => {}
                Err(Halt::OutOfRuns) => break,
                Err(halt) => return Err(halt),
            }
        }
        // The runs for that may have met an order that refutes what is left.
        while let Some(passing) = self.known_counterexample(&rule) {
            rule.push(self.deciding_pair(&passing)?);
        }
        for order in self.nearest(&self.under(&rule)) {
            if matches!(self.outcomes.get(&order), Some(Some(_))) {
                self.consider(order);
            }
        }
        Ok(rule)
    }

    /// A valid order that obeys `rule` and passes.
    fn counterexample(&mut self, rule: &[Pair]) -> Result<Option<Order>, Halt> {
        let allowed = self.under(rule);
        // These come first, so that the order has shrunk even if the runs give out.
        for order in self.nearest(&allowed) {
            if !self.fails(&order)? {
                return Ok(Some(order));
            }
        }
        if let Some(order) = self.known_counterexample(rule) {
            return Ok(Some(order));
        }
        let position = self.best.positions();
        let opposite = allowed.arrange(|ready| {
            let latest = (0..ready.len()).max_by_key(|&index| position[ready[index]]);
            latest.unwrap_or(0)
        });
        let probes = RandomOrders::new(&allowed, 0, &[]).take(PROBES);
        for order in std::iter::once(opposite).chain(probes) {
            if !self.fails(&order)? {
                return Ok(Some(order));
            }
        }
        Ok(None)
    }

    fn known_counterexample(&self, rule: &[Pair]) -> Option<Order> {
        let passed = self.outcomes.iter().filter(|(_, said)| said.is_none());
        let found = passed.filter(|(order, _)| {
            let position = order.positions();
            rule.iter().all(|&(a, b)| position[a] < position[b])
        });
        // The least, so that the map's order does not show.
        found.map(|(order, _)| order).min().cloned()
    }

    /// Bisects the swaps that lead from the best failing order to `passing`. Each swap is of a pair
    /// on which the two disagree, so whatever both obey holds all the way.
    fn deciding_pair(&mut self, passing: &Order) -> Result<Pair, Halt> {
        let start = self.best.clone();
        let (mut failing, mut passes) = (0, distance(&start, passing));
        while passes - failing > 1 {
            let middle = failing + (passes - failing) / 2;
            if self.fails(&toward(&start, passing, middle).0)? {
                failing = middle;
            } else {
                passes = middle;
            }
        }
        let last_failing = toward(&start, passing, failing).0;
        let first_passing = toward(&start, passing, passes).0;
        let agreeing = last_failing.iter().zip(&first_passing);
        let at = agreeing.take_while(|(a, b)| a == b).count();
        let pair = (last_failing[at], last_failing[at + 1]);
        self.consider(last_failing);
        Ok(pair)
    }

    fn consider(&mut self, failing: Order) {
        let key = |order| (distance(order, &self.natural), order);
        if key(&failing) < key(&self.best) {
            self.best = failing;
        }
    }

    /// Two allowed orders near the natural one: one delays operations, the other advances them.
    fn nearest(&self, allowed: &Constraints) -> [Order; 2] {
        let position = self.natural.positions();
        let by_position = |ready: &[usize], sign: isize| {
            let key = |&index: &usize| sign * position[ready[index]] as isize;
            (0..ready.len()).min_by_key(key).unwrap_or(0)
        };
        let mut advanced = allowed.reversed().arrange(|ready| by_position(ready, -1));
        advanced.0.reverse();
        [allowed.arrange(|ready| by_position(ready, 1)), advanced]
    }

    fn under(&self, rule: &[Pair]) -> Constraints {
        let mut allowed = self.constraints.clone();
        rule.iter().for_each(|&(a, b)| allowed.add(a, b));
        allowed
    }

    fn fails(&mut self, order: &Order) -> Result<bool, Halt> {
        match self.outcomes.get(order) {
            Some(message) => Ok(message.is_some()),
            None => self.rerun(order),
        }
    }

    /// Runs the test even if the outcome is known, and tells whether it failed.
    fn rerun(&mut self, order: &Order) -> Result<bool, Halt> {
        self.runs_left = self.runs_left.checked_sub(1).ok_or(Halt::OutOfRuns)?;
        let message = match (self.run)(order) {
            Answer::Passed => None,
            Answer::Failed(message) => Some(message),
            Answer::Stop => return Err(Halt::Stopped),
        };
        let failed = message.is_some();
        if matches!(self.outcomes.get(order), Some(known) if known.is_some() != failed) {
            return Err(Halt::Unsteady(order.clone()));
        }
        self.outcomes.insert(order.clone(), message);
        Ok(failed)
    }

    fn describe(&self, mut rule: Vec<Pair>) -> String {
        let (natural, position) = (self.natural.positions(), self.best.positions());
        // If some must be left out, the pairs that depart from the natural order say most.
        sort::by_key(&mut rule, |&(a, b)| natural[a] < natural[b]);
        let hidden = rule.len().saturating_sub(MAX_PAIRS_SHOWN);
        rule.truncate(MAX_PAIRS_SHOWN);
        sort::by_key(&mut rule, |&(a, b)| (position[a], position[b]));
        let mut clauses = Vec::new();
        for (a, b) in rule {
            clauses.push(format!("{a} runs before {b}"));
        }
        if hidden > 0 {
            let more = counted(hidden, "more pair");
            clauses.push(format!("the order shown holds for {more}"));
        }
        let last = clauses.pop().unwrap_or_default();
        if clauses.is_empty() {
            format!("fails when {last}")
        } else {
            format!("fails when {} and {last}", clauses.join(", "))
        }
    }
}

/// On how many pairs two orders disagree.
fn distance(from: &Order, to: &Order) -> usize {
    toward(from, to, usize::MAX).1
}

/// Makes up to `limit` of the swaps with which insertion sort turns `from` into `to`. Returns the
/// order reached and the number of swaps.
fn toward(from: &Order, to: &Order, limit: usize) -> (Order, usize) {
    let (mut order, mut swaps) = (from.clone(), 0);
    let (ops, goal) = (&mut order.0[..], &to.positions()[..]);
    for mut at in 1..ops.len() {
        while at > 0 && swaps < limit && goal[ops[at - 1]] > goal[ops[at]] {
            (ops[at - 1], ops[at]) = (ops[at], ops[at - 1]);
            at -= 1;
            swaps += 1;
        }
    }
    (order, swaps)
}

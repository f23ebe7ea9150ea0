//! Runs a test under its orders, until one fails.

use super::orders::Source;
use super::overrides::Overrides;
use super::total::Total;
use super::{Order, Orders, covering, shrink};
use crate::params::Params;

/// The most orders that a test may try without having said how many.
const UNCAPPED_LIMIT: usize = 1_000_000;

/// How many passing orders are kept, for an explanation to be checked against.
const REMEMBERED: usize = 100_000;

/// How the test fared under one order.
#[derive(Debug)]
pub(crate) enum Attempt {
    Passed,
    Failed(String),
    /// The test skipped itself or the run was interrupted: nothing more may be run.
    Stop,
}

#[derive(Debug)]
pub(crate) struct Exploration {
    /// Counts the failing order, but not the runs that shrank it.
    tried: usize,
    total: Total,
    /// The seed that orders were drawn from, if any were: the run's or the test's own.
    pub(crate) seed: Option<u64>,
    /// It is kept if [`Attempt::Stop`] ends the shrinking.
    pub(crate) failure: Option<Failure>,
}

#[derive(Debug)]
pub(crate) struct Failure {
    /// The failing order nearest to the natural one.
    pub(crate) order: Order,
    /// What the test said under `order`.
    pub(crate) message: String,
    /// One line on what the failure has to do with order.
    pub(crate) explanation: String,
}

impl Exploration {
    /// Such as "tried 24 of 24 orders".
    pub(crate) fn summary(&self) -> String {
        format!("tried {} of {}", self.tried, self.total)
    }
}

/// Tries `orders`, or what the run's parameters put in their place. Unless it returns an error, it
/// has called `run` at least once.
pub(crate) fn explore(
    orders: Orders,
    run: &mut dyn FnMut(&Order) -> Attempt,
) -> Result<Exploration, String> {
    explore_with(crate::ambient::params(), orders, run)
}

fn explore_with(
    params: &Params,
    orders: Orders,
    run: &mut dyn FnMut(&Order) -> Attempt,
) -> Result<Exploration, String> {
    if orders.yielded > 0 {
        return Err("some of these orders have been taken already: start from new `Orders`".into());
    }
    let overrides = Overrides::parse(params)?;
    let mut orders = overrides.apply(&orders)?;
    let total = Total::of(&orders.constraints);
    refuse_too_many(&orders, total)?;

    let (mut tried, mut passed, mut failure) = (0, Vec::new(), None);
    while let Some(order) = orders.next() {
        match run(&order) {
            Attempt::Stop => break,
            Attempt::Passed if passed.len() < REMEMBERED => passed.push(order),
            Attempt::Passed => {}
            Attempt::Failed(message) => {
                tried += 1;
                failure = Some(if overrides.order.is_some() {
                    Failure {
                        order,
                        message,
                        explanation: "fails in the replayed order; no other was tried".into(),
                    }
                } else {
                    shrink::shrink(&orders.constraints, passed, order, message, run)
                });
                break;
            }
        }
        tried += 1;
    }
    Ok(Exploration {
        tried,
        total,
        seed: orders.seed_used,
        failure,
    })
}

fn refuse_too_many(orders: &Orders, total: Total) -> Result<(), String> {
    let is_bounded =
        orders.cap.is_some() || matches!(orders.source, Source::Exactly(_) | Source::Covering(_));
    if is_bounded || !total.exceeds(UNCAPPED_LIMIT, &orders.constraints) {
        return Ok(());
    }
    let n = orders.constraints.len();
    let mut samples = format!("Orders::random({n}, 1000)");
    if covering::is_feasible(n, 3) {
        samples += &format!(" or Orders::covering({n}, 3)");
    }
    Err(format!(
        "too many orders: this test would try {total}, and the limit without a cap is \
         {UNCAPPED_LIMIT}\n  \
         sample them with {samples},\n  \
         or set a cap: --param max_permutations=1000, or PROCESSION_PARAM_MAX_PERMUTATIONS=1000"
    ))
}

#[cfg(test)]
mod tests {
    use super::{Attempt, Orders, Params, explore_with};

    #[test]
    fn stop_ends_the_search_at_once_and_keeps_a_failure_found_earlier() {
        // The first failure is at the 4th run, and shrinking it takes more than 8.
        for stop_at in 1..=12 {
            let mut runs = 0;
            let exploration = explore_with(&Params::default(), Orders::all(4), &mut |order| {
                runs += 1;
                let position = order.positions();
                match runs {
                    _ if runs == stop_at => Attempt::Stop,
                    _ if position[3] < position[1] => Attempt::Failed(order.to_string()),
                    _ => Attempt::Passed,
                }
            })
            .unwrap();
            assert_eq!(runs, stop_at);
            assert_eq!(exploration.tried, (stop_at - 1).min(4));
            assert_eq!(exploration.failure.is_some(), stop_at > 4);
            if let Some(failure) = exploration.failure {
                assert_eq!(failure.message, failure.order.to_string());
            }
        }
    }

    #[test]
    fn the_runs_seed_is_used_only_where_it_has_a_say() {
        assert!(Orders::random(2, 1).uses_seed());
        assert!(Orders::shuffled(3).uses_seed());
        for orders in [
            Orders::all(4),
            Orders::covering(5, 3),
            Orders::distributed(5, 3),
            Orders::random(4, 3).seed(1),
            Orders::random(2, 2).before(1, 0),
            Orders::shuffled(2),
        ] {
            assert!(!orders.uses_seed(), "{orders:?}");
        }
    }
}

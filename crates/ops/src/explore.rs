//! Runs a test under its orders, until one fails.

use crate::orders::OrderSource;
use crate::overrides::Overrides;
use crate::total::Total;
use crate::{Order, Orders, covering, shrink};
use procession_base::Refusal;
use procession_base::params::Params;
use procession_base::refuse;

/// The most orders that a test may try without having said how many.
const UNCAPPED_LIMIT: usize = 1_000_000;

/// How many passing orders are kept, for an explanation to be checked against.
const REMEMBERED: usize = 100_000;

/// How the test fared under one order.
#[derive(Debug)]
pub enum Answer {
    /// It passed.
    Passed,
    /// It failed with this message.
    Failed(String),
    /// The test skipped itself or the run was interrupted: nothing more may be run.
    Stop,
}

/// What was tried.
#[derive(Debug)]
pub struct Exploration {
    /// Counts the failing order, but not the runs that shrank it.
    tried: usize,
    total: Total,
    /// The seed that orders were drawn from, if any were: the run's or the test's own.
    pub seed: Option<u64>,
    /// It is kept if [`Answer::Stop`] ends the shrinking.
    pub failure: Option<FailingOrder>,
}

/// What a failure was shrunk to.
#[derive(Debug)]
pub struct FailingOrder {
    /// The failing order nearest to the natural one.
    pub order: Order,
    /// What the test said under `order`.
    pub message: String,
    /// One line on what the failure has to do with order.
    pub explanation: String,
}

impl Exploration {
    /// Such as "tried 24 of 24 orders".
    pub fn summary(&self) -> String {
        format!("tried {} of {}", self.tried, self.total)
    }
}

/// Tries `orders`, or what the run's parameters put in their place. Unless it returns an error, it
/// has called `run` at least once.
pub fn explore(
    orders: Orders,
    params: &Params,
    run: &mut dyn FnMut(&Order) -> Answer,
) -> Result<Exploration, Refusal> {
    if orders.yielded > 0 {
        refuse!("some of these orders have been taken already: start from new `Orders`");
    }
    let overrides = Overrides::parse(params)?;
    let mut orders = overrides.apply(&orders)?;
    let total = Total::of(&orders.constraints);
    refuse_too_many(&orders, total)?;

    let (mut tried, mut passed, mut failure) = (0, Vec::new(), None);
    while let Some(order) = orders.next() {
        match run(&order) {
            Answer::Stop => break,
            Answer::Passed if passed.len() < REMEMBERED => passed.push(order),
            Answer::Passed => {}
            Answer::Failed(message) => {
                tried += 1;
                failure = Some(if overrides.order.is_some() {
                    FailingOrder {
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

fn refuse_too_many(orders: &Orders, total: Total) -> Result<(), Refusal> {
    let is_bounded = orders.cap.is_some()
        || matches!(
            orders.source,
            OrderSource::Exactly(_) | OrderSource::Covering(_)
        );
    if is_bounded || !total.exceeds(UNCAPPED_LIMIT, &orders.constraints) {
        return Ok(());
    }
    let n = orders.constraints.len();
    let mut samples = format!("Orders::random({n}, 1000)");
    if covering::is_feasible(n, 3) {
        samples += &format!(" or Orders::covering({n}, 3)");
    }
    refuse!(
        "too many orders: this test would try {total}, and the limit without a cap is \
         {UNCAPPED_LIMIT}\n  \
         sample them with {samples},\n  \
         or set a cap: --param max_permutations=1000, or PROCESSION_PARAM_MAX_PERMUTATIONS=1000"
    )
}

#[cfg(test)]
mod tests {
    use super::{Answer, Orders, Params, explore};
    use crate::seam::uses_seed;

    #[test]
    fn stop_ends_the_search_at_once_and_keeps_a_failure_found_earlier() {
        // The first failure is at the 4th run, and shrinking it takes more than 8.
        for stop_at in 1..=12 {
            let mut runs = 0;
            let exploration = explore(Orders::all(4), &Params::default(), &mut |order| {
                runs += 1;
                let position = order.positions();
                match runs {
                    _ if runs == stop_at => Answer::Stop,
                    _ if position[3] < position[1] => Answer::Failed(order.to_string()),
                    _ => Answer::Passed,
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
        assert!(uses_seed(&Orders::random(2, 1), &Params::default()));
        assert!(uses_seed(&Orders::shuffled(3), &Params::default()));
        for orders in [
            Orders::all(4),
            Orders::covering(5, 3),
            Orders::distributed(5, 3),
            Orders::random(4, 3).seed(1),
            Orders::random(2, 2).before(1, 0),
            Orders::shuffled(2),
        ] {
            assert!(!uses_seed(&orders, &Params::default()), "{orders:?}");
        }
    }
}

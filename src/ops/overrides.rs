//! The parameters that change which orders a test tries.

use super::orders::Source;
use super::total::Total;
use super::{Order, Orders, counted};
use crate::params::Params;
use crate::suggest;

/// Refuses bad values of `order`, `max_permutations` and `sampling_strategy`.
pub(crate) fn validate(params: &Params) -> Result<(), String> {
    Overrides::parse(params).map(drop)
}

impl Orders {
    /// Whether exploring these orders, under the run's parameters, would read the run's seed.
    pub(crate) fn uses_seed(&self) -> bool {
        Overrides::parse(crate::ambient::params())
            .and_then(|overrides| overrides.apply(self))
            .is_ok_and(|orders| orders.seed.is_none() && orders.is_random())
    }
}

pub(super) struct Overrides {
    pub(super) order: Option<Order>,
    max: Option<usize>,
    strategy: Option<Strategy>,
}

enum Strategy {
    All,
    Sample(Source),
}

impl Overrides {
    pub(super) fn parse(params: &Params) -> Result<Self, String> {
        Ok(Self {
            order: read(params, "order", parse_order)?,
            max: read(params, "max_permutations", parse_max)?,
            strategy: read(params, "sampling_strategy", parse_strategy)?,
        })
    }

    /// The orders to try in place of the test's `own`.
    pub(super) fn apply(&self, own: &Orders) -> Result<Orders, String> {
        let (source, cap) = match (&self.order, &self.strategy, self.max) {
            (Some(order), ..) => (Source::Exactly(fitted(order, own)?), None),
            (None, Some(Strategy::All), max) => (Source::Lexicographic, max),
            (None, Some(Strategy::Sample(source)), max) => {
                (source.clone(), max.or_else(|| sample_size(own)))
            }
            (None, None, Some(max)) => {
                // The first few of all orders differ only at the end, which makes a poor sample.
                let is_cut_short = own.source == Source::Lexicographic
                    && own.cap.is_none()
                    && Total::of(&own.constraints).exceeds(max, &own.constraints);
                let source = if is_cut_short {
                    Source::Random
                } else {
                    own.source.clone()
                };
                (source, Some(own.cap.map_or(max, |cap| cap.min(max))))
            }
            (None, None, None) => (own.source.clone(), own.cap),
        };
        let mut orders = Orders::new(own.constraints.clone(), source, cap);
        orders.seed = own.seed;
        Ok(orders)
    }
}

/// How many orders a test tries, unless that is all of them.
fn sample_size(own: &Orders) -> Option<usize> {
    match own.source {
        Source::Exactly(_) | Source::Covering(_) => Some(own.clone().count()),
        _ => own.cap,
    }
}

fn fitted(order: &Order, own: &Orders) -> Result<Order, String> {
    let len = own.constraints.len();
    let misfit = if order.len() != len {
        let given = counted(order.len(), "operation");
        format!("it has {given}, and the test has {len}")
    } else if let Some((a, b)) = own.constraints.broken_by(order) {
        format!("the test needs {a} to run before {b}")
    } else {
        return Ok(order.clone());
    };
    Err(format!(
        "parameter order: {order} does not fit this test: {misfit}\n  \
         select only the test to replay, or leave the parameter out"
    ))
}

fn read<T>(
    params: &Params,
    key: &str,
    parse: fn(&str) -> Result<T, String>,
) -> Result<Option<T>, String> {
    let value = params.get(key).map(|text| parse(text.trim())).transpose();
    value.map_err(|error| format!("parameter {key}: {error}"))
}

fn parse_order(text: &str) -> Result<Order, String> {
    let ops = text.split_terminator(',').map(|op| op.trim().parse());
    Order::checked(ops.collect::<Result<_, _>>().map_err(|_| {
        format!("{text:?} is not an order: write numbers and commas, such as 2,0,1,3")
    })?)
}

fn parse_max(text: &str) -> Result<usize, String> {
    match text.parse() {
        Ok(max @ 1..) => Ok(max),
        _ => Err(format!(
            "{text:?} is not a number of orders: write an integer from 1 up, such as 100"
        )),
    }
}

fn parse_strategy(text: &str) -> Result<Strategy, String> {
    match text.to_lowercase().as_str() {
        "all" => Ok(Strategy::All),
        "random" => Ok(Strategy::Sample(Source::Random)),
        "distributed" => Ok(Strategy::Sample(Source::Distributed)),
        "first" => Ok(Strategy::Sample(Source::Lexicographic)),
        _ => Err(format!(
            "no strategy is called {text:?}{}",
            suggest::hint(text, &["all", "random", "distributed", "first"])
        )),
    }
}

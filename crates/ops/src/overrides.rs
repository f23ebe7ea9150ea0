//! The parameters that change which orders a test tries.

use crate::orders::OrderSource;
use crate::total::Total;
use crate::{Order, Orders, counted};
use procession_base::Refusal;
use procession_base::params::Params;
use procession_base::refuse;
use procession_base::suggest;

pub(crate) struct Overrides {
    pub(crate) order: Option<Order>,
    max: Option<usize>,
    strategy: Option<Strategy>,
}

enum Strategy {
    All,
    Sample(OrderSource),
}

impl Overrides {
    pub(crate) fn parse(params: &Params) -> Result<Self, Refusal> {
        Ok(Self {
            order: read(params, "order", parse_order)?,
            max: read(params, "max_permutations", parse_max)?,
            strategy: read(params, "sampling_strategy", parse_strategy)?,
        })
    }

    /// The orders to try in place of the test's `own`.
    pub(crate) fn apply(&self, own: &Orders) -> Result<Orders, Refusal> {
        let (source, cap) = match (&self.order, &self.strategy, self.max) {
            (Some(order), ..) => (OrderSource::Exactly(fitted(order, own)?), None),
            (None, Some(Strategy::All), max) => (OrderSource::Lexicographic, max),
            (None, Some(Strategy::Sample(source)), max) => {
                (source.clone(), max.or_else(|| sample_size(own)))
            }
            (None, None, Some(max)) => {
                // The first few of all orders differ only at the end, which makes a poor sample.
                let is_cut_short = own.source == OrderSource::Lexicographic
                    && own.cap.is_none()
                    && Total::of(&own.constraints).exceeds(max, &own.constraints);
                let source = if is_cut_short {
                    OrderSource::Random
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
        OrderSource::Exactly(_) | OrderSource::Covering(_) => Some(own.clone().count()),
        _ => own.cap,
    }
}

fn fitted(order: &Order, own: &Orders) -> Result<Order, Refusal> {
    let len = own.constraints.len();
    let misfit = if order.len() != len {
        let given = counted(order.len(), "operation");
        format!("it has {given}, and the test has {len}")
    } else if let Some((a, b)) = own.constraints.broken_by(order) {
        format!("the test needs {a} to run before {b}")
    } else {
        return Ok(order.clone());
    };
    refuse!(
        "parameter order: {order} does not fit this test: {misfit}\n  \
         select only the test to replay, or leave the parameter out"
    )
}

fn read<T>(
    params: &Params,
    key: &str,
    parse: fn(&str) -> Result<T, Refusal>,
) -> Result<Option<T>, Refusal> {
    let value = params.get(key).map(|text| parse(text.trim())).transpose();
    value.map_err(|error| error.at(format!("parameter {key}")))
}

fn parse_order(text: &str) -> Result<Order, Refusal> {
    let ops = text.split_terminator(',').map(|op| op.trim().parse());
    match ops.collect() {
        Ok(ops) => Order::checked(ops).map_err(Refusal::new),
        Err(_) => refuse!("{text:?} is not an order: write numbers and commas, such as 2,0,1,3"),
    }
}

fn parse_max(text: &str) -> Result<usize, Refusal> {
    match text.parse() {
        Ok(max @ 1..) => Ok(max),
        _ => refuse!("{text:?} is not a number of orders: write an integer from 1 up, such as 100"),
    }
}

fn parse_strategy(text: &str) -> Result<Strategy, Refusal> {
    match text.to_lowercase().as_str() {
        "all" => Ok(Strategy::All),
        "random" => Ok(Strategy::Sample(OrderSource::Random)),
        "distributed" => Ok(Strategy::Sample(OrderSource::Distributed)),
        "first" => Ok(Strategy::Sample(OrderSource::Lexicographic)),
        _ => refuse!(
            "no strategy is called {text:?}{}",
            suggest::hint(text, &["all", "random", "distributed", "first"])
        ),
    }
}

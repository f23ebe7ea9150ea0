//! The search for order dependence, as a pure function over "run this order".
//!
//! Tests are numbers, `0..n` in the order at hand. *Rounds* run the whole suite to make failures
//! show; then each test that failed is the *victim* of shorter trials that look for the cause.

mod ancestry;
mod block;
mod driver;
mod evidence;
mod explain;
mod hunt;
mod lab;
mod placer;
mod probe;
mod report;
mod schedule;
mod shrink;
mod suite;
#[cfg(test)]
mod tests;
mod trial;
mod tuscan;

pub(crate) use driver::{DEFAULT_ROUNDS, bisect, check};
pub(crate) use report::{Finding, Kind, Prefix, Report, Unexplained};
pub(crate) use suite::{Group, Member, Node};
pub(crate) use trial::{Explaining, Progress, Trials, Verdict};

//! The search for order dependence, as a pure function over "run these orders".
//!
//! Only `procession`'s own crates use this crate. It promises nothing: any release may change any
//! part of it.
//!
//! Tests are numbers, `0..n` in the order at hand. *Rounds* run the suite in many orders to make
//! failures show; then each test that failed is the *victim* of shorter trials that look for the
//! cause.
//!
//! The caller describes its suite as a [`Group`], implements [`Trials`] to run orders, and calls
//! [`check`] or [`bisect`].

mod ancestry;
mod chain;
mod confirm;
mod cost;
mod declared;
mod driver;
mod evidence;
mod explain;
mod hunt;
mod lasting;
mod outline;
mod placer;
mod probe;
mod recorder;
mod report;
mod rounds;
mod routines;
mod schedule;
mod shrink;
mod squares;
mod suite;
#[cfg(test)]
mod tests;
mod trial;
mod tuscan;

pub use driver::{DEFAULT_ROUNDS, Limits, bisect, check};
pub use report::{Cost, Culprit, Diagnosis, Finding, SearchReport, SharedOrder};
pub use suite::{Content, Group, GroupMember};
pub use trial::{Explaining, LeftOut, Observation, Progress, RoutineInfo, Trial, Trials};

//! The search for order dependence, as a pure function over "run these orders".
//!
//! Only `procession`'s own crates use this crate. It promises nothing: any release may change any
//! part of it.
//!
//! Tests are the numbers `0..n`, in the *order at hand*: the order that a plain run would have. A
//! *trial* runs some tests in a fresh process. *Rounds* are trials of the suite in many orders, to
//! make failures show. Each test that failed is then the *victim* of shorter trials that look for
//! the cause.
//!
//! A *polluter* makes a later test fail, a *cleaner* undoes what a polluter did, and a later test
//! needs a *setter* in order to pass. A test's *answer* is whether it passed or failed. A *pair* is
//! two tests of which the second may run straight after the first.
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

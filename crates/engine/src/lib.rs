//! The part of `procession` that needs neither its macros nor its command line, and so compiles
//! while cargo is still building those: the suite, the plan, a worker's life and the dispatcher.
//!
//! Only `procession`'s own crates use this one. It promises nothing beyond what `procession`
//! re-exports, and may change in any release.

pub mod api;
pub mod choice;
pub mod clues;
pub mod dispatch;
pub mod execute;
pub mod history;
pub mod order;
pub mod plan;
pub mod protocol;
pub mod service;
pub mod suite;
pub mod threads;
pub mod verdict;
pub mod waiting;
pub mod worker;

use {
    procession_base as base, procession_ops as ops, procession_os as os,
    procession_report as report,
};

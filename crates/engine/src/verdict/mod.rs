//! Results as the harness reasons about them: enums that refer to the suite and the plan.
//! `words` puts each reason into the words that reports show.

pub(crate) mod expectation;
mod reasons;
mod result;
mod words;

pub use reasons::{Code, End, Failure, NotRun, ServiceEnd, Skip, Stop, Verdict};
pub use result::{Clues, FailedBuild, Tally, TaskResult, WorkerResult};

pub use crate::report::{Stage, Subject};

//! What a run of `procession` says about itself, and the reports that are made from that.
//!
//! A [`Catalogue`] names the tests, and [`Event`]s tell what became of them. Both own all that they
//! hold, so they mean the same outside the binary that made them. The reports read nothing else.
//!
//! Only `procession`'s own crates use this one. It promises nothing, and may change in any release.

mod catalogue;
mod clues;
mod details;
mod event;
mod findings;
mod json;
mod json_object;
mod junit;
mod libtest;
pub mod list;
mod merged;
mod out;
mod progress;
pub mod record;
mod reports;
mod result;
mod shared_junit;
mod sink;
mod spool;
mod stretches;
mod text;
mod timestamp;
mod tree;
mod whole_file;
mod xml;

pub use catalogue::{Catalogue, Entry, EntryKind, Name, Place, UnitSpan};
pub use clues::{Attachment, Checkpoint, whereabouts};
pub use event::{CountedAs, Event, Seed, Summary, Wait, WaitCause};
pub use findings::{Coverage, FindingReports, SearchFinding, SearchSummary, Shortfall};
pub use merged::{BinaryResults, print_merged, write_merged_junit};
pub use out::Out;
pub use progress::{ProgressLine, SearchProgress};
pub use reports::{Format, ReportFiles, ReportOptions, Reports};
pub use result::{Advice, Expected, Ids, Problem, Stage, Status, Subject, TestResult, Try};
pub use shared_junit::JunitShare;
pub use spool::{Spool, Text};
pub use text::{shortened, slow};
pub use whole_file::WholeFile;
pub use xml::without_styles;

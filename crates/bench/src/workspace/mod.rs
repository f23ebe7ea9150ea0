//! The rows of `cargo procession`: a run of many binaries, its shards, and the merging of records.

mod merge;
mod package;
mod runs;
mod tool;

pub use merge::merge;
pub use runs::{shards, shared, workspace};

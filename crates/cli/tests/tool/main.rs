//! Drives `cargo procession` as a user would, in copies of two workspaces.

mod example;
mod failures;
mod fixtures;
mod records;
mod shards;
#[cfg(unix)]
mod signals;
mod support;

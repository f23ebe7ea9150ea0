//! Starts workers on the systems where none is forked.

use std::io;

use crate::{Inheritance, Process, Streams};

/// Starts workers. Here each of them loads the binary.
#[non_exhaustive]
pub struct Spawner {}

impl Spawner {
    /// There is nothing to prepare on this system.
    pub fn at_start() -> Self {
        Self {}
    }

    /// Returns one that has each worker load the binary.
    pub fn without_forks() -> Self {
        Self {}
    }

    /// Starts a worker with the changes that the setups have made, and with these further variables.
    pub fn start(
        &self,
        streams: Streams,
        of_setups: &Inheritance,
        variables: &Inheritance,
    ) -> io::Result<Process> {
        Process::start(streams, &of_setups.with_variables(variables))
    }
}

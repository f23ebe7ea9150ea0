//! However a run ends, the fixtures leave no server, folder or database behind.
//!
//! Each test starts this binary again, to run some of the `manual` tests in `inner`.

#[cfg(unix)]
mod endings;
#[cfg(unix)]
mod fixtures;

procession::main!();

//! How a run ends, and the messages that go to standard error.

use std::fmt::Display;

pub(crate) const PASSED: u8 = 0;
/// A bad setting or suite stopped the run before any test.
pub(crate) const REFUSED: u8 = 2;
pub(crate) const FAILED: u8 = 101;

/// What a shell reports for a process that this signal ended.
pub(crate) fn interrupted(signal: u8) -> u8 {
    128 + signal
}

/// One line on standard error. Unlike `eprintln!` it survives a closed stream, and takes no lock
/// that a hung test could hold.
pub(crate) fn say(line: impl Display) {
    let _ = crate::os::write_error(format!("{line}\n").as_bytes());
}

//! How a run ends, and the messages that go to standard error.

use std::fmt::Display;

use crate::os::{self, Interrupt};

pub(crate) const PASSED: u8 = 0;
/// A bad setting or suite stopped the run before any test.
pub(crate) const REFUSED: u8 = 2;
pub(crate) const FAILED: u8 = 101;

/// After an interrupt, it is what a shell reports for a process that the signal ended.
pub(crate) fn code(is_green: bool, interrupt: Option<Interrupt>) -> u8 {
    match interrupt {
        Some(Interrupt::CtrlC) => 130,
        Some(Interrupt::Terminate) => 143,
        None if is_green => PASSED,
        None => FAILED,
    }
}

/// One line on standard error. Unlike `eprintln!` it survives a closed stream, and takes no lock
/// that a hung test could hold.
pub(crate) fn say(line: impl Display) {
    let _ = os::write_error(format!("{line}\n").as_bytes());
}

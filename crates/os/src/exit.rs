//! How a run ends, and the messages that go to standard error.

use std::fmt::Display;

use crate::Interrupt;

/// Nothing failed.
pub const PASSED: u8 = 0;
/// A bad setting or suite stopped the run before any test.
pub const REFUSED: u8 = 2;
/// Something failed, as under libtest.
pub const FAILED: u8 = 101;

/// Returns the exit code of a run. After an interrupt, it is what a shell reports for a process
/// that the signal ended.
pub fn code(is_green: bool, interrupt: Option<Interrupt>) -> u8 {
    match interrupt {
        Some(Interrupt::Hangup) => 129,
        Some(Interrupt::CtrlC) => 130,
        Some(Interrupt::Terminate) => 143,
        None if is_green => PASSED,
        None => FAILED,
    }
}

/// One line on standard error. Unlike `eprintln!` it survives a closed stream, and takes no lock
/// that a hung test could hold.
pub fn say(line: impl Display) {
    let _ = crate::write_error(format!("{line}\n").as_bytes());
}

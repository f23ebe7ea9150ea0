//! Every call into the operating system that the standard library lacks, and all `unsafe` code.
//!
//! Each platform has a module with the same names in it, so no code above asks which it is on.

#![allow(unsafe_code)]

mod origin;
mod status;

#[cfg(unix)]
mod unix;
#[cfg(unix)]
pub(crate) use unix::*;

#[cfg(windows)]
mod windows;
#[cfg(windows)]
pub(crate) use windows::*;

#[cfg(not(any(unix, windows)))]
mod portable;
#[cfg(not(any(unix, windows)))]
pub(crate) use portable::*;

use std::ffi::OsStr;
use std::process::Command;

pub(crate) use origin::Origin;
pub(crate) use status::{Interrupt, Status};

/// What a process did that ended as [`Status::Aborted`].
pub(crate) const ABORTED: &str = if cfg!(unix) {
    "aborted (SIGABRT)"
} else {
    "aborted"
};

/// What runs a line in the system's shell.
pub(crate) fn shell(line: &str) -> Command {
    let mut command = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
    // `cmd` would not undo the usual quoting. It drops the outer quotes, and keeps the rest.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/S /C \"{line}\""));
    #[cfg(not(windows))]
    command.args(["-c", line]);
    command
}

/// Sets a variable of this process, or removes it. Call it only before the first test.
pub(crate) fn set_variable(name: impl AsRef<OsStr>, value: Option<&OsStr>) {
    // SAFETY: The standard library locks the environment, so the only danger is C code reading it
    // on another thread. Before the first test the only other threads are those that a setup
    // started; the manual warns of that.
    unsafe {
        match value {
            Some(value) => std::env::set_var(name, value),
            None => std::env::remove_var(name),
        }
    }
}

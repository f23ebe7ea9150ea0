//! Every call into the operating system that `procession` needs and the standard library lacks.
//!
//! Each platform has a module with the same names in it, so no code above asks which it is on.
//! Miri cannot start processes or catch signals, so it gets the portable module.
//!
//! Only `procession`'s own crates use this one. It promises nothing, and may change in any release.

#![allow(unsafe_code)]

pub mod exit;
mod inheritance;
mod stacks;
mod status;
mod wakers;

#[cfg(all(unix, not(miri)))]
mod unix;
#[cfg(all(unix, not(miri)))]
pub use unix::*;

#[cfg(all(windows, not(miri)))]
mod windows;
#[cfg(all(windows, not(miri)))]
pub use windows::*;

#[cfg(any(miri, not(any(unix, windows))))]
mod portable;
#[cfg(any(miri, not(any(unix, windows))))]
pub use portable::*;

#[cfg(not(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64"),
    not(miri)
)))]
mod spawner;
#[cfg(not(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64"),
    not(miri)
)))]
pub use spawner::Spawner;

use std::ffi::OsStr;
use std::fs::File;
use std::process::Command;

pub use inheritance::Inheritance;
pub use stacks::{AfterStacks, HAS_THREAD_STACKS, NoStack, ThreadStack, thread_stacks};
pub use status::{Exit, Interrupt, Interrupts};
pub use wakers::trace_clones;

/// Marks a worker, and says where its channels are. The worker removes it at once, so that a test
/// may start its own binary again.
const WORKER: &str = "__PROCESSION_WORKER";
/// The value of that variable for a worker whose channels are its standard streams.
#[cfg(all(any(unix, windows), not(miri)))]
const CAPTURED: &str = "captured";

/// What becomes of a worker's standard streams.
#[derive(Clone, Copy, PartialEq)]
pub enum Streams {
    /// Its output goes to the supervisor, its input is empty, and it has no terminal.
    Captured,
    /// It has the supervisor's streams and terminal.
    Inherited,
}

/// How a process was started.
pub struct ProcessStart {
    /// The program, and then its arguments.
    pub words: Vec<String>,
    /// Its current folder.
    pub folder: std::path::PathBuf,
}

/// A worker's ends of its two channels.
pub struct Channels {
    /// What the supervisor sends. It ends when the supervisor does.
    pub commands: File,
    /// What the supervisor reads.
    pub messages: Outlet,
    /// This worker and all that it starts.
    pub family: Family,
}

/// Returns `None` unless a [`Spawner`] has started this process. Call it before there is any
/// other thread.
pub fn worker_channels() -> Option<std::io::Result<Channels>> {
    let value = std::env::var(WORKER).ok()?;
    set_variable(WORKER, None);
    Some(take_channels(&value))
}

/// What a process did that ended as [`Exit::Aborted`].
pub const ABORTED: &str = if cfg!(unix) {
    "aborted (SIGABRT)"
} else {
    "aborted"
};

/// Returns a command that runs a line in the system's shell.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new(if cfg!(windows) { "cmd" } else { "sh" });
    // `cmd` would not undo the usual quoting. It drops the outer quotes, and keeps the rest.
    #[cfg(windows)]
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/S /C \"{line}\""));
    #[cfg(not(windows))]
    command.args(["-c", line]);
    command
}

/// Sets a variable of this process, or removes it. Call it only before the first test.
pub fn set_variable(name: impl AsRef<OsStr>, value: Option<&OsStr>) {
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

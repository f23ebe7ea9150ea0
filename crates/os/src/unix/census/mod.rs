//! What the system tells about running processes. Where it has neither Linux's `/proc` nor Apple's
//! `libproc`, each answer is empty.

#[cfg(target_os = "macos")]
mod macos;
#[cfg(target_os = "macos")]
use macos as system;

#[cfg(not(target_os = "macos"))]
mod procfs;
#[cfg(not(target_os = "macos"))]
use procfs as system;

pub(super) use system::{environment, own_executable, processes, tracer};
pub use system::{parent_invocation, thread_count};

pub(super) struct Listed {
    pub(super) id: u32,
    pub(super) parent: u32,
    pub(super) session: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Tracer {
    /// It is no tool such as strace.
    pub(super) is_debugger: bool,
}

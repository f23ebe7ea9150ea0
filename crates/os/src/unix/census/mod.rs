//! What the system tells about running processes. Where it has neither Linux's `/proc` nor Apple's
//! `libproc`, each answer is empty.

#[cfg(target_os = "macos")]
mod macos;
#[cfg(target_os = "macos")]
use macos as system;

#[cfg(not(target_os = "macos"))]
pub(super) mod procfs;
#[cfg(not(target_os = "macos"))]
use procfs as system;

pub(super) use system::{environment, own_executable, processes, tracer};
pub use system::{parent_invocation, thread_count};

/// Finds the nearest process above this one whose program has such a name. Returns text that tells it
/// from every other process, also from a later one with the same id.
pub fn ancestor(is_wanted: &dyn Fn(&str) -> bool) -> Option<String> {
    let mut id = std::os::unix::process::parent_id();
    while id > 0 {
        let origin = system::origin(id)?;
        if is_wanted(&origin.program) {
            return Some(format!("{id}.{}", origin.start));
        }
        id = origin.parent;
    }
    None
}

/// How a process came to be.
struct Origin {
    /// The name of its program's file, which the system may have cut short.
    program: String,
    parent: u32,
    /// When it started, in a unit of the system's.
    start: u64,
}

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

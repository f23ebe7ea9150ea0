//! What else is in this process, or watches it. Most of it is known on Linux only.

use std::fs::{self, File};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::OnceLock;

/// The id of the process that traces this one; `process` is an id, or `self`.
pub(super) fn tracer(process: &str) -> Option<u32> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let (_, rest) = status.split_once("TracerPid:")?;
    let id = rest.split_whitespace().next()?.parse().ok();
    id.filter(|&id| id != 0)
}

fn own_tracer() -> Option<u32> {
    static TRACER: OnceLock<Option<u32>> = OnceLock::new();
    *TRACER.get_or_init(|| tracer("self"))
}

/// Whether a debugger, or a tool such as strace, is attached.
pub(crate) fn is_traced() -> bool {
    own_tracer().is_some()
}

/// Whether gdb, lldb or rr is.
pub(crate) fn is_under_debugger() -> bool {
    let name = own_tracer().and_then(|id| fs::read_to_string(format!("/proc/{id}/comm")).ok());
    name.is_some_and(|name| name.contains("gdb") || name.contains("lldb") || name.trim() == "rr")
}

/// The name of a program that has loaded this binary into its own process, as valgrind, qemu and
/// the dynamic loader do. A copy of the binary would run without it.
pub(crate) fn runner() -> Option<String> {
    // valgrind and qemu make `/proc/self/exe` name the binary, and leave this link as it is.
    let real = fs::read_link("/proc/thread-self/exe").ok()?;
    let is_loaded = fs::read_link("/proc/self/exe").is_ok_and(|shown| shown != real);
    let name = |path: &Path| Some(path.file_name()?.to_string_lossy().into_owned());
    if real.iter().any(|folder| folder == "valgrind") && is_loaded {
        return Some("valgrind".to_owned());
    }
    name(&real).filter(|_| is_loaded || is_started_by_loader())
}

/// The kernel gives the loader's address only to a program for which it started one itself.
fn is_started_by_loader() -> bool {
    #[cfg(all(target_os = "linux", not(target_feature = "crt-static")))]
    // SAFETY: `getauxval` has no precondition.
    return unsafe { libc::getauxval(libc::AT_BASE) } == 0;
    #[cfg(not(all(target_os = "linux", not(target_feature = "crt-static"))))]
    false
}

/// How many threads this process has, where that is cheap to learn.
pub(crate) fn thread_count() -> Option<usize> {
    static TASKS: OnceLock<Option<File>> = OnceLock::new();
    let tasks = TASKS.get_or_init(|| File::open("/proc/self/task").ok());
    // A folder has two links, and one for each folder in it.
    let links = tasks.as_ref()?.metadata().ok()?.nlink();
    (links as usize).checked_sub(2).filter(|&count| count > 0)
}

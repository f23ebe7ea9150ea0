//! What watches this process, or has loaded it.

use std::fs;
use std::path::Path;

use super::census;

/// Returns whether a debugger, or a tool such as strace, is attached.
pub fn is_traced() -> bool {
    census::tracer(None).is_some()
}

/// Returns whether gdb, lldb or rr is attached.
pub fn is_under_debugger() -> bool {
    census::tracer(None).is_some_and(|tracer| tracer.is_debugger)
}

/// The name of a program that has loaded this binary into its own process, as valgrind, qemu and
/// the dynamic loader do. A copy of the binary would run without it. Only Linux has such.
pub fn runner() -> Option<String> {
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

//! What watches this process, or has loaded it.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;

use super::census::{self, Tracer};

fn own_tracer() -> Option<Tracer> {
    static TRACER: OnceLock<Option<Tracer>> = OnceLock::new();
    *TRACER.get_or_init(|| census::tracer(None))
}

/// Whether a debugger, or a tool such as strace, is attached.
pub(crate) fn is_traced() -> bool {
    own_tracer().is_some()
}

/// Whether gdb, lldb or rr is.
pub(crate) fn is_under_debugger() -> bool {
    own_tracer().is_some_and(|tracer| tracer.is_debugger)
}

/// The name of a program that has loaded this binary into its own process, as valgrind, qemu and
/// the dynamic loader do. A copy of the binary would run without it. Only Linux has such.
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

//! Whether copies of this process would be as good as new processes.

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::unix::family::has_ended;
use crate::unix::watchers::{is_traced, runner};

pub(super) fn can_be_copied() -> bool {
    // A fork has only the thread that made it, and none of its parent's children. The folder has two
    // links, and one more for each thread.
    fs::metadata("/proc/self/task").is_ok_and(|threads| threads.nlink() == 3)
        && has_ended(libc::P_ALL, 0).is_none()
        && !has_opened_files()
        // Coverage puts the process's id into this name at start-up, so all forks would write one file.
        && std::env::var_os("LLVM_PROFILE_FILE").is_none()
        && !is_traced()
        && runner().is_none()
}

/// Returns whether a static constructor has left a file open, whose position all forks would share.
/// A descriptor that `exec` closes cannot have been inherited.
fn has_opened_files() -> bool {
    let Ok(entries) = fs::read_dir("/proc/self/fd") else {
        return true;
    };
    let names = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    // The listing has a descriptor of its own, which is closed by the time that they are looked at.
    let numbers: Vec<libc::c_int> = names.collect();
    // SAFETY: This request touches no memory, and fails for a descriptor that is closed.
    (numbers.iter()).any(|&it| unsafe { libc::fcntl(it, libc::F_GETFD) } == libc::FD_CLOEXEC)
}

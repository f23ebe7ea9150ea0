//! Whether copies of this process would be as good as new processes.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::parent_id;

use crate::unix::family::has_ended;
use crate::unix::watchers::{is_traced, runner};

pub(super) fn can_be_copied() -> bool {
    // A fork has only the thread that made it, and none of its parent's children.
    has_one_thread()
        && has_ended(libc::P_ALL, 0).is_none()
        && !has_opened_files()
        // Coverage puts the process's id into this name at start-up, so all forks would write one file.
        && std::env::var_os("LLVM_PROFILE_FILE").is_none()
        && !is_traced()
        && runner().is_none()
}

fn has_one_thread() -> bool {
    // This folder has two links, and one more for each thread.
    fs::metadata("/proc/self/task").is_ok_and(|threads| threads.nlink() == 3)
}

/// Returns whether a static constructor has left a file or a socket open, which all forks would share.
/// A descriptor counts as inherited, and so as harmless, if the parent has it too.
fn has_opened_files() -> bool {
    let Ok(entries) = fs::read_dir("/proc/self/fd") else {
        return true;
    };
    let names = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    // The listing has a descriptor of its own, which is closed by the time that they are looked at.
    let numbers: Vec<libc::c_int> = names.filter(|&it| it > libc::STDERR_FILENO).collect();
    numbers.into_iter().any(|number| {
        let own = fs::read_link(format!("/proc/self/fd/{number}")).ok();
        let of_parent = fs::read_link(format!("/proc/{}/fd/{number}", parent_id())).ok();
        own.is_some() && own != of_parent
    })
}

//! Whether copies of this process would be as good as new processes.

use std::ffi::{c_int, c_void};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::os::unix::process::parent_id;

use crate::Inheritance;
use crate::unix::census;
use crate::unix::family::has_ended;
use crate::unix::signals::ignores_children;
use crate::unix::watchers::{is_traced, runner};

pub(super) fn can_be_copied() -> bool {
    // A fork has only the thread that made it, and none of its parent's children.
    has_one_thread()
        && has_ended(libc::P_ALL, 0).is_none()
        && !has_opened_files()
        && !has_shared_memory()
        // The exit of each fork would undo what a static constructor has done once, for all of them.
        && !has_destructors()
        && !may_have_exit_handlers()
        // The supervisor has to stop ignoring SIGCHLD, and its forks would inherit that change.
        && !ignores_children()
        // Coverage puts the process's id into this name at start-up, so all forks would write one file.
        && std::env::var_os("LLVM_PROFILE_FILE").is_none()
        && !is_traced()
        && runner().is_none()
}

/// Returns whether a static constructor has changed a variable since this process was started.
pub(super) fn has_changed_variables() -> bool {
    let now = super::environment(&Inheritance::default());
    now.as_encoded_bytes() != census::environment(std::process::id())
}

/// Returns whether this process has only one thread. `thread_count` cannot serve here: it keeps
/// `/proc/self/task` open, and every fork would then read the count of the supervisor.
fn has_one_thread() -> bool {
    // This folder has two links, and one more for each thread.
    fs::metadata("/proc/self/task").is_ok_and(|threads| threads.nlink() == 3)
}

/// Returns whether a static constructor has left a file or a socket open, which all forks would share.
/// A descriptor counts as inherited, and so as harmless, if the parent has it too and an `exec` would
/// leave it open.
fn has_opened_files() -> bool {
    let Ok(entries) = fs::read_dir("/proc/self/fd") else {
        return true;
    };
    let names = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    // The listing has a descriptor of its own, which is closed by the time that they are looked at.
    let numbers: Vec<c_int> = names.filter(|&it| it > libc::STDERR_FILENO).collect();
    numbers.into_iter().any(|number| {
        let own = fs::read_link(format!("/proc/self/fd/{number}")).ok();
        let of_parent = fs::read_link(format!("/proc/{}/fd/{number}", parent_id())).ok();
        // SAFETY: This request touches no memory.
        let flags = unsafe { libc::fcntl(number, libc::F_GETFD) };
        own.is_some() && (own != of_parent || flags & libc::FD_CLOEXEC != 0)
    })
}

/// Returns whether a static constructor has mapped memory in which each fork would see what the others write.
fn has_shared_memory() -> bool {
    // The permissions of such a mapping are `rw-s` or `rwxs`.
    let is_shared = |line: &str| {
        let permissions = line.split_once(' ').map(|(_, rest)| rest.as_bytes());
        matches!(permissions, Some([_, b'w', _, b's', ..]))
    };
    fs::read("/proc/self/maps").map_or(true, |maps| {
        String::from_utf8_lossy(&maps).lines().any(is_shared)
    })
}

/// Returns whether the binary lists a function to be called at its exit, beside the C runtime's own.
fn has_destructors() -> bool {
    unsafe extern "C" {
        static __fini_array_start: [usize; 0];
        static __fini_array_end: [usize; 0];
    }
    let bytes = (&raw const __fini_array_end).addr() - (&raw const __fini_array_start).addr();
    bytes > size_of::<usize>()
}

/// Returns whether a static constructor may have called `atexit`, as the `ctor` crate's `#[dtor]` does.
///
/// glibc does not tell. But it has room for 32 handlers before it allocates more, and takes one of
/// those itself. So if nobody else has registered any, the heap grows with the 32nd that is added here.
/// If it never grows, another allocator has replaced glibc's, and nothing can be known.
fn may_have_exit_handlers() -> bool {
    unsafe extern "C" {
        fn __cxa_atexit(
            handler: extern "C" fn(*mut c_void),
            data: *mut c_void,
            owner: *const u8,
        ) -> c_int;
        fn __cxa_finalize(owner: *const u8);
    }
    extern "C" fn do_nothing(_: *mut c_void) {}
    static OWNER: u8 = 0;

    // SAFETY: The handler does nothing, and the last call removes just the handlers of this owner.
    unsafe {
        let in_use = libc::mallinfo().uordblks;
        let grows_with = |handlers| {
            for _ in 0..handlers {
                __cxa_atexit(do_nothing, std::ptr::null_mut(), &OWNER);
            }
            libc::mallinfo().uordblks != in_use
        };
        let may_have_any = grows_with(31) || !grows_with(1);
        __cxa_finalize(&OWNER);
        may_have_any
    }
}

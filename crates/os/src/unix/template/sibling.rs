//! Forks that pass for processes that the supervisor has started itself.
//!
//! Each is a child of the supervisor, and not of the template. So the supervisor waits for it and
//! kills it like any other worker, and a test finds the same parent. The C library has no such
//! `fork`, so this makes the system call, and then does for the new thread what glibc would do.

use std::io;
use std::ptr::null_mut;
use std::sync::OnceLock;

use libc::{c_ulong, c_void};

use crate::unix::census::procfs;

/// What the system knows about the template, and must be told again about each fork.
pub(super) struct Original {
    /// Where glibc keeps the id of the main thread.
    thread_id: *mut libc::pid_t,
    /// The address and the size of glibc's list of robust mutexes.
    robust_list: (*mut c_void, usize),
    layout: MemoryMap,
}

/// The kernel's `prctl_mm_map`.
#[derive(Clone, Copy)]
#[repr(C)]
struct MemoryMap {
    /// The start and the end of the code, and those of the data.
    segments: [u64; 4],
    heap: [u64; 2],
    stack: u64,
    arguments: [u64; 2],
    environment: [u64; 2],
    auxiliary_vector: *const u64,
    auxiliary_size: u32,
    executable: u32,
}

impl Original {
    /// Returns `None` if the kernel does not tell, as one without checkpoint and restore does not.
    pub(super) fn of_this_process() -> Option<Self> {
        let (mut thread_id, mut list, mut size) = (null_mut::<libc::pid_t>(), null_mut(), 0);
        // On x32, the kernel would write addresses of 64 bits into these pointers of 32.
        if cfg!(not(target_pointer_width = "64")) {
            return None;
        }
        // SAFETY: The calls fill in the variables that they are given. The address is one that the C
        // library has given to the kernel, and stays valid for as long as this thread runs.
        let is_known = unsafe {
            libc::prctl(libc::PR_GET_TID_ADDRESS, &raw mut thread_id) == 0
                && thread_id.as_ref() == Some(&std::process::id().cast_signed())
                && libc::syscall(libc::SYS_get_robust_list, 0, &raw mut list, &raw mut size) == 0
        };
        is_known.then_some(Self {
            thread_id,
            robust_list: (list, size),
            layout: MemoryMap::of_this_process()?,
        })
    }

    /// Forks this process, which must have one thread. Returns whether this is the fork.
    pub(super) fn fork_sibling(&self) -> bool {
        let flags = (libc::CLONE_PARENT | libc::SIGCHLD) as c_ulong;
        // SAFETY: Without a new stack, `clone` returns twice as `fork` does, and no other thread can
        // hold a lock. The two addresses are as valid in the copy as they were here.
        unsafe {
            if libc::syscall(libc::SYS_clone, flags, 0_usize, 0_usize, 0_usize, 0_usize) != 0 {
                return false;
            }
            *self.thread_id = libc::syscall(libc::SYS_set_tid_address, self.thread_id) as _;
            let (list, size) = self.robust_list;
            libc::syscall(libc::SYS_set_robust_list, list, size);
        }
        true
    }

    /// Makes these the only variables of this fork. Each is `NAME=value` and a zero byte.
    ///
    /// `/proc` shows them too, which is how a daemon that a test has forked is found and killed.
    pub(super) fn replace_environment(&self, entries: Vec<u8>) -> io::Result<()> {
        static ENTRIES: OnceLock<Vec<u8>> = OnceLock::new();
        let entries = ENTRIES.get_or_init(|| entries);
        let bounds = entries.as_ptr_range();
        let mut layout = self.layout;
        layout.environment = [bounds.start, bounds.end].map(|it| it.addr() as u64);
        // SAFETY: There is no other thread. Each entry ends in a zero and lives as long as the process,
        // and `putenv` only reads it. All of the layout but the environment is as the kernel has it.
        let result = unsafe {
            libc::clearenv();
            let mut entry = bounds.start;
            while entry < bounds.end {
                libc::putenv(entry.cast_mut().cast());
                entry = entry.add(libc::strlen(entry.cast()) + 1);
            }
            layout.heap[1] = libc::sbrk(0).addr() as u64;
            let (request, size) = (libc::PR_SET_MM_MAP as c_ulong, size_of::<MemoryMap>());
            libc::prctl(libc::PR_SET_MM, request, &raw const layout, size, 0_usize)
        };
        match result {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }
}

impl MemoryMap {
    /// The end of the heap and the place of the environment are left for the caller to fill in.
    fn of_this_process() -> Option<Self> {
        let (_, fields) = procfs::stat(&"self")?;
        let fields: Vec<&str> = fields.split_whitespace().collect();
        // `man 5 proc` counts from 1, and the first two fields end with the program's name.
        let field = |number: usize| fields.get(number - 3)?.parse().ok();
        Some(Self {
            segments: [field(26)?, field(27)?, field(45)?, field(46)?],
            heap: [field(47)?, 0],
            stack: field(28)?,
            arguments: [field(48)?, field(49)?],
            environment: [0, 0],
            auxiliary_vector: std::ptr::null(),
            auxiliary_size: 0,
            executable: u32::MAX,
        })
    }
}

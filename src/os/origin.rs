//! Tells a process from the children that it forks.

use std::sync::atomic::{AtomicBool, Ordering};

/// The process in which this was made.
pub(crate) struct Origin {
    id: u32,
    /// It is asked after each test, and this spares the system call.
    is_here: Option<&'static AtomicBool>,
}

impl Origin {
    pub(crate) fn here() -> Self {
        Self {
            id: std::process::id(),
            is_here: cleared_by_fork().inspect(|flag| flag.store(true, Ordering::Relaxed)),
        }
    }

    /// Whether this process is a forked copy of that one.
    pub(crate) fn is_left(&self) -> bool {
        match self.is_here {
            Some(is_here) => !is_here.load(Ordering::Relaxed),
            None => self.id != std::process::id(),
        }
    }
}

/// A flag on a page of which a child gets zeros, whatever call made that child. An emulator may
/// accept the request and do nothing.
#[cfg(all(target_os = "linux", not(miri)))]
fn cleared_by_fork() -> Option<&'static AtomicBool> {
    use libc::{MADV_WIPEONFORK, MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_READ, PROT_WRITE};
    let (rights, kind) = (PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS);
    // SAFETY: The page is new, holds zeros, and is never unmapped.
    unsafe {
        let page = libc::mmap(std::ptr::null_mut(), 1, rights, kind, -1, 0);
        let is_marked = page != MAP_FAILED && libc::madvise(page, 1, MADV_WIPEONFORK) == 0;
        (is_marked && super::runner().is_none()).then(|| &*page.cast())
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn cleared_by_fork() -> Option<&'static AtomicBool> {
    None
}

//! The limits on resources and the mask for new files, which a child inherits.

use std::os::unix::process::CommandExt;
use std::process::Command;

use libc::{
    RLIMIT_AS, RLIMIT_CORE, RLIMIT_CPU, RLIMIT_DATA, RLIMIT_FSIZE, RLIMIT_NOFILE, RLIMIT_STACK,
};

/// The resources that POSIX names. Their type differs between C libraries.
const RESOURCES: [i32; 7] = [
    RLIMIT_AS as _,
    RLIMIT_CORE as _,
    RLIMIT_CPU as _,
    RLIMIT_DATA as _,
    RLIMIT_FSIZE as _,
    RLIMIT_NOFILE as _,
    RLIMIT_STACK as _,
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ResourceLimits {
    /// The soft and the hard limit of each of the resources.
    resources: Vec<(u64, u64)>,
    mask: u32,
}

impl ResourceLimits {
    pub(crate) fn current() -> Self {
        // SAFETY: `umask` touches no memory. The mask can only be read by setting it.
        let mask = unsafe {
            let mask = libc::umask(0o022);
            libc::umask(mask);
            mask
        };
        Self {
            resources: RESOURCES.map(limit).into(),
            mask: mask as _,
        }
    }

    pub(crate) fn pass_to(&self, command: &mut Command) {
        let Self { resources, mask } = self.clone();
        let apply = move || {
            for (resource, &(soft, hard)) in RESOURCES.into_iter().zip(&resources) {
                let (rlim_cur, rlim_max) = (soft as _, hard as _);
                // SAFETY: The call only reads the limit that it is given.
                unsafe { libc::setrlimit(resource as _, &libc::rlimit { rlim_cur, rlim_max }) };
            }
            // SAFETY: `umask` touches no memory.
            unsafe { libc::umask(mask as _) };
            Ok(())
        };
        // SAFETY: The closure takes no lock and allocates nothing, so it may follow a `fork`.
        unsafe { command.pre_exec(apply) };
    }
}

/// Returns how many bytes the main thread's stack can be relied on to hold.
pub fn main_stack() -> usize {
    const USUAL: usize = 8 << 20;
    // macOS's default is a few pages short of the usual size, and some of its APIs need the main thread.
    const SLACK: usize = 64 << 10;
    match usize::try_from(limit(RLIMIT_STACK as _).0) {
        Ok(soft) if soft < USUAL - SLACK => soft,
        _ => USUAL,
    }
}

/// Returns the soft and the hard limit.
fn limit(resource: i32) -> (u64, u64) {
    let mut limit = libc::rlimit {
        rlim_cur: 0,
        rlim_max: 0,
    };
    // SAFETY: The call fills in `limit`.
    unsafe { libc::getrlimit(resource as _, &mut limit) };
    (limit.rlim_cur as _, limit.rlim_max as _)
}

procession_base::wire_structs!(ResourceLimits: resources mask;);

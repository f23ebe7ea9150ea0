//! Ctrl-C and SIGTERM, whether they reach this process or the one that guards it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::exit;
use crate::os::{self, Interrupt};

static IS_CATCHING: AtomicBool = AtomicBool::new(false);
static IS_RELAYED: AtomicBool = AtomicBool::new(false);
static RELAYED: Mutex<Option<(Interrupt, bool)>> = Mutex::new(None);

static GUARDIAN: OnceLock<u32> = OnceLock::new();

pub(crate) fn come_through(guardian: u32) {
    GUARDIAN.get_or_init(|| guardian);
}

/// The process that the user started, and should signal.
pub(crate) fn outermost_process() -> u32 {
    GUARDIAN.get().copied().unwrap_or_else(std::process::id)
}

/// From now on an interrupt winds the run down, where so far it ended the process.
pub(crate) fn catch() {
    IS_CATCHING.store(true, Ordering::SeqCst);
    os::catch_interrupts();
}

/// A terminal's Ctrl-C reaches both processes, so the two counts are not added up.
pub(crate) fn relay(first: Interrupt, is_repeated: bool) {
    if !IS_CATCHING.load(Ordering::SeqCst) {
        os::exit_now(exit::code(false, Some(first)));
    }
    *RELAYED.lock().unwrap_or_else(PoisonError::into_inner) = Some((first, is_repeated));
    IS_RELAYED.store(true, Ordering::SeqCst);
}

/// The first interrupt, and whether another has followed.
pub(crate) fn get() -> Option<(Interrupt, bool)> {
    let own = os::interrupts();
    if !IS_RELAYED.load(Ordering::SeqCst) || matches!(own, Some((_, true))) {
        return own;
    }
    *RELAYED.lock().unwrap_or_else(PoisonError::into_inner)
}

//! Keeps an `exit(0)` in the user's code from ending the harness's own process green.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::base::exit;
use crate::os;

/// The process that is guarded; a forked child is not. Zero once the run has its result.
static GUARDED: AtomicU32 = AtomicU32::new(0);
static LAST_WORDS: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

pub(crate) fn forbid() {
    GUARDED.store(std::process::id(), Ordering::SeqCst);
    os::at_exit(on_exit);
}

pub(crate) fn allow() {
    GUARDED.store(0, Ordering::SeqCst);
}

/// Sets what finishes the reports after such an exit.
pub(super) fn leave_last_words(words: Option<Box<dyn FnOnce() + Send>>) {
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = words;
}

extern "C" fn on_exit() {
    if GUARDED.load(Ordering::SeqCst) != std::process::id() {
        return;
    }
    let words = LAST_WORDS
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take();
    match words {
        Some(finish_reports) => finish_reports(),
        // The guardian knows what was running, and finishes the reports.
        None if super::guardian::is_attached() => return,
        None => exit::say(
            "error: a setup, an orderer or a list of cases called exit before the run had ended",
        ),
    }
    os::exit_now(exit::FAILED);
}

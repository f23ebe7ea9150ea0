//! Flushes standard output, so that an unfinished line is not charged to the next test.
//!
//! A thread that a test left running may hold the stream's lock for ever, and the lock cannot be
//! tried. So where there is such a thread, another of ours does the flushing, and may be left to it.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::{guard, threads};

const PATIENCE: Duration = Duration::from_millis(250);

static IS_ASKED: Mutex<bool> = Mutex::new(false);
static CHANGED: Condvar = Condvar::new();
static HAS_THREAD: OnceLock<bool> = OnceLock::new();

fn is_asked() -> MutexGuard<'static, bool> {
    IS_ASKED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn flush() {
    let start = || threads::spawn("procession", Box::new(serve)).is_ok();
    if !threads::may_have_others() || guard::is_forked() || !*HAS_THREAD.get_or_init(start) {
        let _ = io::stdout().flush();
        return;
    }
    let mut is_asked = is_asked();
    if !std::mem::replace(&mut *is_asked, true) {
        CHANGED.notify_all();
        drop(CHANGED.wait_timeout_while(is_asked, PATIENCE, |is_asked| *is_asked));
    }
}

/// Whether a test that prints would now hang.
pub(super) fn is_stuck() -> bool {
    HAS_THREAD.get().is_some() && *is_asked()
}

fn serve() {
    loop {
        drop(CHANGED.wait_while(is_asked(), |is_asked| !*is_asked));
        let _ = io::stdout().flush();
        *is_asked() = false;
        CHANGED.notify_all();
    }
}

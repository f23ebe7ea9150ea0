//! Flushes standard output, so that an unfinished line is not charged to the next test.
//!
//! A thread that a test left running may hold the stream's lock for ever, and the lock cannot be
//! tried. So where there is such a thread, another of ours does the flushing, and may be left to it.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use super::{guard, threads};

const PATIENCE: Duration = Duration::from_millis(250);

static HELPER: Mutex<Helper> = Mutex::new(Helper {
    thread: None,
    is_asked: false,
    is_dismissed: false,
});
static CHANGED: Condvar = Condvar::new();
static HAS_THREAD: OnceLock<bool> = OnceLock::new();

struct Helper {
    thread: Option<JoinHandle<()>>,
    is_asked: bool,
    is_dismissed: bool,
}

fn helper() -> MutexGuard<'static, Helper> {
    HELPER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn flush() {
    if !threads::may_have_others() || guard::is_forked() || !*HAS_THREAD.get_or_init(start) {
        let _ = io::stdout().flush();
        return;
    }
    let mut helper = helper();
    if !helper.is_dismissed && !std::mem::replace(&mut helper.is_asked, true) {
        CHANGED.notify_all();
        drop(CHANGED.wait_timeout_while(helper, PATIENCE, |helper| helper.is_asked));
    }
}

/// Whether a test that prints would now hang.
pub(super) fn is_stuck() -> bool {
    HAS_THREAD.get().is_some() && helper().is_asked
}

/// Ends our thread unless it is stuck, since a leak checker would blame the tests for it.
pub(crate) fn dismiss_helper() {
    let mut helper = helper();
    helper.is_dismissed = true;
    let is_idle = !helper.is_asked;
    if let Some(thread) = helper.thread.take_if(|_| is_idle) {
        drop(helper);
        CHANGED.notify_all();
        let _ = thread.join();
    }
}

fn start() -> bool {
    let thread = threads::spawn("procession", Box::new(serve));
    thread.map(|it| helper().thread = Some(it)).is_ok()
}

fn serve() {
    let has_no_work = |helper: &mut Helper| !helper.is_asked && !helper.is_dismissed;
    while (CHANGED.wait_while(helper(), has_no_work)).is_ok_and(|helper| helper.is_asked) {
        let _ = io::stdout().flush();
        helper().is_asked = false;
        CHANGED.notify_all();
    }
}

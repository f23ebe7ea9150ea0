//! Flushes standard output, so that an unfinished line is not charged to the next test.
//!
//! A thread that a test left running may hold the stream's lock for ever, and the lock cannot be
//! tried. So where there is such a thread, a helper thread does the flushing, and may be left to it.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::base::worker;
use crate::{service, threads};

const PATIENCE: Duration = Duration::from_millis(250);

/// There is one standard output, and so one helper in the process.
static HELPER: (Mutex<Helper>, Condvar) = (
    Mutex::new(Helper {
        thread: None,
        is_asked: false,
        is_dismissed: false,
    }),
    Condvar::new(),
);

struct Helper {
    thread: Option<JoinHandle<()>>,
    /// The helper has been asked to flush, and has not finished.
    is_asked: bool,
    is_dismissed: bool,
}

fn helper() -> MutexGuard<'static, Helper> {
    HELPER.0.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Also passes on what the worker's services have printed.
pub fn flush() {
    if !threads::may_have_others() || worker::current().is_forked() || !ask_helper() {
        let _ = io::stdout().flush();
    }
    service::catch_up();
}

/// Returns false if there can be no helper.
fn ask_helper() -> bool {
    let mut helper = helper();
    if helper.is_dismissed || helper.is_asked {
        return true;
    } else if helper.thread.is_none() {
        helper.thread = threads::spawn(threads::OWN_NAME, Box::new(serve)).ok();
    }
    if helper.thread.is_none() {
        return false;
    }
    helper.is_asked = true;
    HELPER.1.notify_all();
    drop(
        HELPER
            .1
            .wait_timeout_while(helper, PATIENCE, |helper| helper.is_asked),
    );
    true
}

/// Returns whether a test that prints would now hang.
pub(super) fn is_stuck() -> bool {
    helper().is_asked
}

/// Ends the helper unless it is stuck, since a leak checker would blame the tests for it.
pub fn dismiss_helper() {
    let mut helper = helper();
    helper.is_dismissed = true;
    let is_idle = !helper.is_asked;
    if let Some(thread) = helper.thread.take_if(|_| is_idle) {
        drop(helper);
        HELPER.1.notify_all();
        let _ = thread.join();
    }
}

fn serve() {
    let has_no_work = |helper: &mut Helper| !helper.is_asked && !helper.is_dismissed;
    while (HELPER.1.wait_while(helper(), has_no_work)).is_ok_and(|helper| helper.is_asked) {
        let _ = io::stdout().flush();
        helper().is_asked = false;
        HELPER.1.notify_all();
    }
}

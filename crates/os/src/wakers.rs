//! Finds the places at which a future waits.
//!
//! A future that cannot go on keeps a clone of its waker. At that moment, every `async fn` that
//! awaits it is on the stack. Only a waker with a table of its own can see that it is cloned.

use std::backtrace::Backtrace;
use std::cell::RefCell;
use std::task::{RawWaker, RawWakerVTable, Waker};

/// A future that joins very many others gets no more backtraces than this.
const MOST_CLONES: usize = 64;

thread_local! {
    /// It is `None` unless this thread is inside [`trace_clones`].
    static CLONES: RefCell<Option<Vec<Backtrace>>> = const { RefCell::new(None) };
}

static TABLE: RawWakerVTable = RawWakerVTable::new(clone, |_| (), |_| (), |_| ());

/// Calls `poll` with a waker that wakes nothing, and returns a backtrace for each time that this
/// thread has cloned it meanwhile.
pub fn trace_clones(poll: &mut dyn FnMut(&Waker)) -> Vec<Backtrace> {
    // SAFETY: No function of the table reads the pointer, and any thread may call them.
    let waker = unsafe { Waker::new(std::ptr::null(), &TABLE) };
    CLONES.set(Some(Vec::new()));
    poll(&waker);
    CLONES.take().unwrap_or_default()
}

fn clone(data: *const ()) -> RawWaker {
    // A thread that is ending has no thread-locals left.
    let _ = CLONES.try_with(|clones| {
        if let Some(clones) = &mut *clones.borrow_mut()
            && clones.len() < MOST_CLONES
        {
            clones.push(Backtrace::force_capture());
        }
    });
    RawWaker::new(data, &TABLE)
}

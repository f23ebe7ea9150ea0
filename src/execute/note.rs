//! Text that a hook leaves for the code that called the test, on the same thread.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::LocalKey;

/// A thread's first look at a `String` of its own registers a destructor. That is much beside a
/// quick test on a new thread, so none looks until some thread has left a note.
pub(super) struct Note {
    text: &'static LocalKey<Cell<Option<String>>>,
    was_ever_left: AtomicBool,
}

impl Note {
    pub(super) const fn new(text: &'static LocalKey<Cell<Option<String>>>) -> Self {
        let was_ever_left = AtomicBool::new(false);
        Self {
            text,
            was_ever_left,
        }
    }

    /// A thread that is ending leaves none.
    pub(super) fn leave(&self, text: Option<String>) {
        self.was_ever_left.store(true, Ordering::Relaxed);
        let _ = self.text.try_with(|own| own.set(text));
    }

    pub(super) fn take(&self) -> Option<String> {
        match self.was_ever_left.load(Ordering::Relaxed) {
            true => self.text.take(),
            false => None,
        }
    }
}

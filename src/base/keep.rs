//! Values that are needed until the process ends.

use std::sync::{Mutex, PoisonError};

/// A leak checker takes what a static points to for alive.
static ADDRESSES: Mutex<Vec<usize>> = Mutex::new(Vec::new());

/// `Box::leak`, without a leak for valgrind or a sanitizer to blame on the user's tests.
pub(crate) fn keep<T>(value: T) -> &'static mut T {
    let kept = Box::leak(Box::new(value));
    let mut addresses = ADDRESSES.lock().unwrap_or_else(PoisonError::into_inner);
    addresses.push(std::ptr::from_mut(kept).addr());
    kept
}

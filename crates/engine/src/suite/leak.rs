//! Gives the parts of a suite a `'static` lifetime, like the tables that they are built from.

use std::sync::{Mutex, PoisonError};

/// The address of every leaked value. A leak checker treats what a static points to as still in use.
static ADDRESSES: Mutex<Vec<usize>> = Mutex::new(Vec::new());

/// Like `Box::leak`, but valgrind and the sanitizers report no leak in the user's test binary.
pub(super) fn leak<T>(value: T) -> &'static T {
    let leaked: &T = Box::leak(Box::new(value));
    let mut addresses = ADDRESSES.lock().unwrap_or_else(PoisonError::into_inner);
    addresses.push(std::ptr::from_ref(leaked).addr());
    leaked
}

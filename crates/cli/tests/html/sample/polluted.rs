procession::main!();

use std::sync::atomic::{AtomicBool, Ordering};

static IS_DIRTY: AtomicBool = AtomicBool::new(false);

#[procession::test]
fn starts_clean() {
    assert!(!IS_DIRTY.load(Ordering::Relaxed), "it is dirty");
}

#[procession::test]
fn spills() {
    IS_DIRTY.store(true, Ordering::Relaxed);
}

//! The seed and the parameters of this process, for code that is handed neither.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::params::Params;

static AMBIENT: OnceLock<Ambient> = OnceLock::new();
static SEED_READ: AtomicBool = AtomicBool::new(false);

pub(crate) struct Ambient {
    pub(crate) seed: u64,
    pub(crate) params: Params,
    pub(crate) slot: usize,
    /// Called at the moment when the seed is first read, since the reader may crash next.
    pub(crate) on_seed_read: fn(),
}

/// Call it before any of the user's code.
pub(crate) fn install(ambient: Ambient) {
    AMBIENT.get_or_init(|| ambient);
}

pub(crate) fn get() -> &'static Ambient {
    AMBIENT.get().expect("only the harness hands out a context")
}

/// The run's seed. Reading it makes the reports print it.
pub(crate) fn seed() -> u64 {
    if !SEED_READ.swap(true, Ordering::Relaxed) {
        (get().on_seed_read)();
    }
    get().seed
}

/// Whether anything in this process, or in one of its workers, has read the seed.
pub(crate) fn seed_was_read() -> bool {
    SEED_READ.load(Ordering::Relaxed)
}

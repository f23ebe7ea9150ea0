//! The seed and the parameters of this process, for code that is handed neither.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::params::Params;

static AMBIENT: OnceLock<Ambient> = OnceLock::new();
static SEED_READ: AtomicBool = AtomicBool::new(false);
static ON_SEED_READ: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

struct Ambient {
    seed: u64,
    params: Params,
    is_installed: bool,
}

/// Makes the run's settings the process's. The harness calls this before any user code.
pub(crate) fn install(seed: u64, params: Params) {
    AMBIENT.get_or_init(|| Ambient {
        seed,
        params,
        is_installed: true,
    });
}

/// Whether our own harness runs this process.
pub(crate) fn is_installed() -> bool {
    get().is_installed
}

/// The run's seed. Reading it makes the reports print it.
pub(crate) fn seed() -> u64 {
    if !SEED_READ.swap(true, Ordering::Relaxed)
        && let Some(tell) = ON_SEED_READ.get()
    {
        tell();
    }
    get().seed
}

/// The run's seed, for passing it on.
pub(crate) fn seed_unnoticed() -> u64 {
    get().seed
}

/// Calls `tell` at the moment when the seed is first read, since the reader may crash next.
pub(crate) fn on_seed_read(tell: Box<dyn Fn() + Send + Sync>) {
    ON_SEED_READ.get_or_init(|| tell);
}

/// Whether anything in this process has read the seed.
pub(crate) fn seed_was_read() -> bool {
    SEED_READ.load(Ordering::Relaxed)
}

pub(crate) fn params() -> &'static Params {
    &get().params
}

/// Under another harness nothing is installed, and the variables decide.
fn get() -> &'static Ambient {
    AMBIENT.get_or_init(|| from_environment().unwrap_or_else(|error| panic!("{error}")))
}

fn from_environment() -> Result<Ambient, String> {
    const NAME: &str = "PROCESSION_ORDER_SEED";
    let seed = match std::env::var_os(NAME).filter(|value| !value.is_empty()) {
        Some(value) => crate::seed::parse(&value.to_string_lossy())
            .map_err(|error| format!("{NAME}: {error}"))?,
        None => crate::seed::fresh(),
    };
    let params = Params::from_environment()?;
    Ok(Ambient {
        seed,
        params,
        is_installed: false,
    })
}

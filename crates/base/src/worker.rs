//! The one context of a worker process, for the user's calls that are handed nothing else.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::frames::Framer;
use crate::params::Params;

static CONTEXT: OnceLock<WorkerContext> = OnceLock::new();

/// The message with which a worker says that the seed was read. No other message is empty.
pub const SEED_WAS_READ: &[u8] = &[];

/// What the supervisor has told this process, and the way back to the supervisor.
pub struct WorkerContext {
    /// The run's parameters.
    pub params: Params,
    /// The number that no other running test has.
    pub slot: usize,
    /// Sends messages to the supervisor.
    pub supervisor: Arc<Framer>,
    seed: u64,
    seed_was_read: AtomicBool,
    /// The sum of all that [`Self::extend_timeouts`] was given, in nanoseconds.
    extension: AtomicU64,
    process: u32,
}

/// Makes this process a worker, unless it is one already.
pub fn install(seed: u64, params: Params, slot: usize, supervisor: Arc<Framer>) {
    CONTEXT.get_or_init(|| WorkerContext {
        params,
        slot,
        supervisor,
        seed,
        seed_was_read: AtomicBool::new(false),
        extension: AtomicU64::new(0),
        process: std::process::id(),
    });
}

/// Returns `None` in a process that is no worker, such as a test binary with another harness.
pub fn context() -> Option<&'static WorkerContext> {
    CONTEXT.get()
}

/// Returns the context to code that only a worker can reach.
pub fn current() -> &'static WorkerContext {
    context().expect("only a worker calls the user's code")
}

impl WorkerContext {
    /// Returns the run's seed. The supervisor learns of the first call at once, since the caller may
    /// crash next, and from then on the reports print the seed.
    pub fn seed(&self) -> u64 {
        if !self.seed_was_read.swap(true, Ordering::Relaxed) {
            let _ = self.supervisor.send(SEED_WAS_READ);
        }
        self.seed
    }

    /// Gives the running code more time, since the harness has held it up for that long. A slow
    /// reader of the report does that, and so does Ctrl-Z.
    pub fn extend_timeouts(&self, time: Duration) {
        (self.extension).fetch_add(time.as_nanos() as u64, Ordering::Relaxed);
    }

    /// Returns the sum of all extensions so far.
    pub fn extension(&self) -> Duration {
        Duration::from_nanos(self.extension.load(Ordering::Relaxed))
    }

    /// Returns whether this process is a child that the user's code has forked from the worker.
    pub fn is_forked(&self) -> bool {
        self.process != std::process::id()
    }
}

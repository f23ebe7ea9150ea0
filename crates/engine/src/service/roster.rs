//! The services of this process that have not been dropped, and what the supervisor is told of them.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::relay::Relay;
use crate::base::worker;
use crate::protocol::{Notice, send_at_once};
use crate::verdict::ServiceEnd;

static ROSTER: Mutex<Vec<Arc<Relay>>> = Mutex::new(Vec::new());
/// A process that has never had a service does not take the lock.
static IS_USED: AtomicBool = AtomicBool::new(false);

fn roster() -> MutexGuard<'static, Vec<Arc<Relay>>> {
    ROSTER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn add(relay: &Arc<Relay>) {
    IS_USED.store(true, Ordering::Relaxed);
    roster().push(Arc::clone(relay));
    announce();
}

pub(super) fn remove(relay: &Arc<Relay>) {
    roster().retain(|other| !Arc::ptr_eq(other, relay));
    announce();
}

/// Tells the supervisor, if there is one, which services have ended. The lock keeps an older list from
/// arriving after a newer one.
pub(super) fn announce() {
    let roster = roster();
    let end = |relay: &Arc<Relay>| {
        Some(ServiceEnd {
            name: relay.name.clone(),
            status: relay.early_end.get()?.clone(),
        })
    };
    if worker::context().is_some_and(|worker| !worker.is_forked()) {
        send_at_once(&Notice::Services(roster.iter().filter_map(end).collect()));
    }
}

/// Passes on all that the services of this worker have printed, and tells which have ended. A service's
/// own thread may be too late for the test that caused it.
pub(crate) fn catch_up() {
    if IS_USED.load(Ordering::Relaxed) && !worker::current().is_forked() {
        let relays = roster().clone();
        relays.iter().for_each(|relay| relay.catch_up());
    }
}

//! The slots that all the binaries of `cargo procession run` share.

use crate::base::file_lock::Lease;
use crate::base::hub::Hub;

/// The slots that this binary has at the moment.
pub(super) struct SharedSlots {
    hub: Hub,
    leases: Vec<Lease>,
}

impl SharedSlots {
    /// Returns `None` if the tool does not decide how many tests run at once.
    pub(super) fn new(hub: &Hub) -> Option<Self> {
        let (hub, leases) = (hub.clone(), Vec::new());
        hub.settings.slots.is_some().then_some(Self { hub, leases })
    }

    pub(super) fn count(&self) -> usize {
        self.leases.len()
    }

    /// Returns whether it has got one more. It takes none that a binary yet to start could use, since a
    /// second worker costs more than a first.
    pub(super) fn try_take(&mut self) -> std::io::Result<bool> {
        if !self.leases.is_empty() && self.hub.is_crowded() {
            return Ok(false);
        }
        let lease = self.hub.try_take_slot()?;
        Ok(lease.map(|lease| self.leases.push(lease)).is_some())
    }

    /// Gives back all but so many.
    pub(super) fn keep(&mut self, count: usize) {
        self.leases.truncate(count);
    }
}

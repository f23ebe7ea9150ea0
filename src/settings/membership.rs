//! A binary's part in a run of `cargo procession`.

use std::env;

use crate::base::file_lock::Lease;
use crate::base::hub::{HOLDER_VARIABLE, HUB_VARIABLE, Hub, RECORD_VARIABLE};
use crate::base::{Refusal, refuse};
use crate::os;

pub(crate) struct Membership {
    pub(crate) hub: Hub,
    /// The name of the file in which the tool expects this process's record.
    pub(crate) record_file: Option<String>,
    /// If this process is to hold fixtures for the others, the number of its request.
    pub(crate) holder: Option<usize>,
    /// The tool keeps the shared fixtures until no process has this.
    _presence: Option<Lease>,
}

impl Membership {
    pub(crate) fn detect() -> Result<Option<Self>, Refusal> {
        let Some(folder) = env::var_os(HUB_VARIABLE) else {
            return Ok(None);
        };
        let hub = Hub::open(folder.clone().into()).or_else(|error| {
            refuse!("cannot join the run of `cargo procession` in {}: {error}\n  if that run has ended, unset {HUB_VARIABLE}", folder.display())
        })?;
        let holder = env::var(HOLDER_VARIABLE)
            .ok()
            .and_then(|it| it.parse().ok());
        Ok(Some(Self {
            _presence: holder.is_none().then(|| hub.join().ok()).flatten(),
            record_file: env::var(RECORD_VARIABLE).ok(),
            holder,
            hub,
        }))
    }

    /// Keeps any harness that a test starts out of this run.
    pub(crate) fn hide_from_tests() {
        for name in [HUB_VARIABLE, RECORD_VARIABLE, HOLDER_VARIABLE] {
            os::set_variable(name, None);
        }
    }
}

//! What earlier runs of this binary left: each test's last verdict and time.
//!
//! It is a cache. Nothing here fails: what cannot be read is taken for a test without a record.

mod key;
mod memory;
mod records;
mod store;
#[cfg(test)]
mod tests;
mod writer;

use std::sync::OnceLock;

pub use key::Keys;
pub use memory::{LastVerdict, Memory, Standing};
pub(crate) use records::Records;
pub use store::{Census, News, Store};
pub use writer::Writer;

/// The history as one run sees it. The file is read at most once, and only if somebody asks.
#[derive(Default)]
pub struct History {
    /// This is `None` if the run does without a history.
    pub store: Option<Store>,
    records: OnceLock<Records>,
}

impl History {
    /// Without a store, nothing is known of any test.
    pub fn new(store: Option<Store>) -> Self {
        let records = OnceLock::new();
        Self { store, records }
    }

    pub(crate) fn records(&self) -> &Records {
        (self.records).get_or_init(|| self.store.as_ref().map(Store::read).unwrap_or_default())
    }

    /// Makes a history that holds these records, and has no file.
    #[cfg(test)]
    pub(crate) fn of(records: Records) -> Self {
        Self {
            store: Some(Store::new("".as_ref(), "")),
            records: records.into(),
        }
    }
}

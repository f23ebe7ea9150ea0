//! What earlier runs of this binary left: each test's last verdict and time.
//!
//! It is a cache. Nothing here fails: what cannot be read is taken for a test that has never run.

mod format;
mod key;
mod memory;
mod store;
#[cfg(test)]
mod tests;
mod writer;

use std::sync::OnceLock;

pub(crate) use format::Memories;
pub use key::Keys;
pub use memory::{LastVerdict, Memory, Standing};
pub use store::{Census, News, Store};
pub use writer::Writer;

/// The history as one run sees it. The file is read at most once, and only if somebody asks.
#[derive(Default)]
pub struct History {
    /// This is `None` if the run does without a history.
    pub store: Option<Store>,
    memories: OnceLock<Memories>,
}

impl History {
    /// Without a store, nothing is known of any test.
    pub fn new(store: Option<Store>) -> Self {
        let memories = OnceLock::new();
        Self { store, memories }
    }

    pub(crate) fn memories(&self) -> &Memories {
        (self.memories).get_or_init(|| self.store.as_ref().map(Store::read).unwrap_or_default())
    }

    /// Makes a history that holds these memories, and has no file.
    #[cfg(test)]
    pub(crate) fn of(memories: Memories) -> Self {
        Self {
            store: Some(Store::new("".as_ref(), "")),
            memories: memories.into(),
        }
    }
}

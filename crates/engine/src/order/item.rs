//! What an orderer is given.

use std::cell::Cell;

use crate::base::params::Params;
use crate::base::{Tags, join_id};

/// A test or a class, as an [`Orderer`](super::Orderer) sees it. It cannot be built or cloned,
/// so an orderer can permute items and nothing else.
#[derive(Debug)]
pub struct Item {
    /// Its place in source order.
    pub(crate) position: usize,
    pub(crate) prefix: &'static str,
    pub(crate) name: &'static str,
    pub(crate) display_name: &'static str,
    pub(crate) order: Option<i32>,
    pub(crate) tags: Tags,
    pub(crate) file: &'static str,
    pub(crate) line: u32,
    pub(crate) column: u32,
    /// Lower for what `FailedFirst` puts first. It is 0 until [`Scope::wants_history`] is set.
    pub(crate) standing: u8,
}

impl Item {
    /// The identifier, without `r#`.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The `name = "…"` option, or else the identifier.
    #[must_use]
    pub fn display_name(&self) -> &'static str {
        self.display_name
    }

    /// The `order = N` option.
    #[must_use]
    pub fn order(&self) -> Option<i32> {
        self.order
    }

    /// Whether the item, or a class around it, has this tag.
    #[must_use]
    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.has(tag)
    }

    /// The source file, as `file!` gives it.
    #[must_use]
    pub fn file(&self) -> &'static str {
        self.file
    }

    /// The line of the identifier, counted from 1.
    #[must_use]
    pub fn line(&self) -> u32 {
        self.line
    }

    /// The column of the identifier, counted from 1.
    #[must_use]
    pub fn column(&self) -> u32 {
        self.column
    }

    pub(crate) fn id(&self) -> String {
        join_id(self.prefix, self.name)
    }
}

/// Where the items being ordered stand, and the settings of the run.
#[derive(Debug)]
pub struct Scope {
    pub(crate) parent_id: Option<&'static str>,
    pub(crate) params: Params,
    pub(crate) seed: u64,
    pub(crate) seed_was_read: Cell<bool>,
    /// Asks the planner to call the orderer again, with each item's standing.
    pub(crate) wants_history: Cell<bool>,
}

impl Scope {
    /// The run's seed. Once an orderer has read it, the reports print it.
    #[must_use]
    pub fn seed(&self) -> u64 {
        self.seed_was_read.set(true);
        self.seed
    }

    /// A parameter of the run, as [`Context::param`](crate::api::Context::param) gives it.
    #[must_use]
    pub fn param(&self, key: &str) -> Option<&str> {
        self.params.get(key)
    }

    /// The id of the class that holds the items; `None` for free tests and top-level classes.
    #[must_use]
    pub fn parent_id(&self) -> Option<&str> {
        self.parent_id
    }
}

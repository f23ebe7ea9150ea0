//! Ids and tags.

/// The tags of a test or a class.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tags {
    pub(crate) own: &'static [&'static str],
    pub(crate) inherited: &'static [&'static str],
}

impl Tags {
    pub(crate) fn has(&self, tag: &str) -> bool {
        !self.is_empty() && (self.own.contains(&tag) || self.inherited.contains(&tag))
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!((self.own, self.inherited), ([], []))
    }
}

/// The id of `name` inside the module or class `prefix`, which is empty at the crate's root.
pub(crate) fn join_id(prefix: &str, name: &str) -> String {
    // Formatting is compiled with the standard library, and so optimised where `push_str` is not.
    match prefix.len() {
        0 => String::from(name),
        _ => format!("{prefix}::{name}"),
    }
}

//! Ids and tags.

/// The tags of a test or a class.
#[derive(Clone, Copy, Debug)]
pub struct Tags {
    /// The tags that are written on the test or class itself.
    pub own: &'static [&'static str],
    /// The tags of the classes around it.
    pub inherited: &'static [&'static str],
}

impl Tags {
    /// Returns whether the tag is among the own or the inherited ones.
    pub fn has(&self, tag: &str) -> bool {
        self.own.contains(&tag) || self.inherited.contains(&tag)
    }
}

/// The id of `name` inside the module or class `prefix`, which is empty at the crate's root.
pub fn join_id(prefix: &str, name: &str) -> String {
    if prefix.is_empty() {
        name.to_owned()
    } else {
        format!("{prefix}::{name}")
    }
}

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
    let mut id = String::with_capacity(prefix.len() + 2 + name.len());
    if !prefix.is_empty() {
        id.push_str(prefix);
        id.push_str("::");
    }
    id + name
}

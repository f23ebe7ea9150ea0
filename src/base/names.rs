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
    let mut id = String::with_capacity(prefix.len() + 2 + name.len());
    if !prefix.is_empty() {
        id.push_str(prefix);
        id.push_str("::");
    }
    id.push_str(name);
    id
}

//! A change of the current folder that is undone again.

use std::env;
use std::path::{Path, PathBuf};

/// While this lives, the process is in another folder. It holds the folder to go back to.
pub(super) struct Visit(Option<PathBuf>);

impl Visit {
    /// Goes to `folder`, unless that is `None` or the process is there already.
    pub(super) fn to(folder: Option<&Path>) -> Self {
        let Some(folder) = folder else {
            return Self(None);
        };
        let current = env::current_dir().ok();
        let has_moved = current.as_deref() != Some(folder) && env::set_current_dir(folder).is_ok();
        Self(current.filter(|_| has_moved))
    }
}

impl Drop for Visit {
    fn drop(&mut self) {
        if let Some(folder) = &self.0 {
            let _ = env::set_current_dir(folder);
        }
    }
}

//! The folders that trials get for their temporary files.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use crate::base::{Refusal, exit, refuse, seed};

/// An empty folder. Dropping it removes it, with all that is in it by then.
pub(super) struct TempFolder(PathBuf);

impl TempFolder {
    pub(super) fn new() -> Result<Self, Refusal> {
        // The name is short, since the path of a socket in it may have only some 100 bytes.
        let name = format!("trial-{:010x}", seed::random() >> 24);
        let path = env::temp_dir().join(name);
        match std::path::absolute(&path).and_then(|path| fs::create_dir(&path).map(|()| path)) {
            Ok(path) => Ok(Self(path)),
            Err(error) => refuse!(
                "cannot make the temporary folder {} for a trial: {error}",
                path.display()
            ),
        }
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// What makes it a process's folder for temporary files, on any platform.
    pub(super) fn variables(&self) -> [(&'static str, &OsStr); 3] {
        ["TMPDIR", "TMP", "TEMP"].map(|name| (name, self.0.as_os_str()))
    }
}

impl Drop for TempFolder {
    fn drop(&mut self) {
        let removed = fs::remove_dir_all(&self.0).or_else(|_| {
            unprotect(&self.0);
            fs::remove_dir_all(&self.0)
        });
        if let Err(error) = removed
            && error.kind() != io::ErrorKind::NotFound
        {
            let path = self.0.display();
            exit::say(format_args!("warning: cannot remove {path}: {error}"));
        }
    }
}

/// Tests of error handling leave read-only folders behind. No link is followed.
fn unprotect(folder: &Path) {
    let Some(metadata) = folder.symlink_metadata().ok().filter(fs::Metadata::is_dir) else {
        return;
    };
    let mut permissions = metadata.permissions();
    #[expect(clippy::permissions_set_readonly_false, reason = "it is removed next")]
    permissions.set_readonly(false);
    let _ = fs::set_permissions(folder, permissions);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        unprotect(&entry.path());
    }
}

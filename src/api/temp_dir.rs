//! The built-in fixture.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::base::seed;

/// A new, empty folder for one test: a [fixture](macro@crate::fixture) that derefs to its [`Path`].
///
/// It is removed unless the test fails. Then it is kept, and the failure names it.
///
/// ```
/// #[procession::test]
/// fn writes(folder: &procession::TempDir) -> std::io::Result<()> {
///     std::fs::write(folder.join("notes.txt"), "tea")
/// }
/// ```
#[derive(Debug)]
pub struct TempDir(PathBuf);

impl TempDir {
    pub(crate) fn create() -> io::Result<Self> {
        // Absolute, since a test may change directory.
        let parent = std::path::absolute(std::env::temp_dir())?;
        let path = parent.join(format!("procession-{:016x}", seed::random()));
        match fs::create_dir(&path) {
            Ok(()) => Ok(Self(path)),
            Err(error) => Err(naming(&path, "create", &error)),
        }
    }

    pub(crate) fn remove(&self) -> io::Result<()> {
        match fs::remove_dir_all(&self.0) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(naming(self, "remove", &error))
            }
            _ => Ok(()),
        }
    }
}

fn naming(path: &Path, verb: &str, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot {verb} {}: {error}", path.display()))
}

impl Deref for TempDir {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl AsRef<Path> for TempDir {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

//! The built-in fixtures.

use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::base::{folders, seed};
use crate::os::exit;

/// A new, empty folder for one test: a fixture that derefs to its [`Path`].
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

/// Makes a folder whose name is `prefix` and so many random hexadecimal digits.
pub fn create(prefix: &str, digits: usize) -> io::Result<TempDir> {
    let parent = folders::temp_dir();
    let parent =
        real_path(&parent).map_err(|error| naming(&parent, "create a folder in", &error))?;
    let key = format!("{:016x}", seed::random());
    let path = parent.join(format!("{prefix}-{}", &key[..digits]));
    match fs::create_dir(&path) {
        Ok(()) => Ok(TempDir(path)),
        Err(error) => Err(naming(&path, "create", &error)),
    }
}

/// Takes over a folder that a worker has made.
pub fn adopt(path: PathBuf) -> TempDir {
    TempDir(path)
}

/// Makes the folder of the fixture `TempDir`.
pub fn for_test() -> io::Result<TempDir> {
    create("procession", 16)
}

/// Makes the folder of the fixture `ClassTempDir`.
pub fn for_class() -> io::Result<ClassTempDir> {
    for_test().map(ClassTempDir::new)
}

impl TempDir {
    /// Leaves the folder where it is, and returns its path.
    pub(crate) fn keep(mut self) -> PathBuf {
        std::mem::take(&mut self.0)
    }

    /// Removes the folder with all that is in it. Dropping it does the same, but can only warn.
    pub(crate) fn remove(self) -> io::Result<()> {
        remove(&self.keep())
    }
}

impl Drop for TempDir {
    fn drop(&mut self) {
        if !self.0.as_os_str().is_empty()
            && let Err(error) = remove(&self.0)
        {
            exit::say(format_args!("warning: {error}"));
        }
    }
}

/// Returns the path as `current_dir` would give it inside the folder: absolute, and on Unix without
/// links. Windows's canonical paths start with `\\?\`, which many programs do not take.
fn real_path(folder: &Path) -> io::Result<PathBuf> {
    if cfg!(unix) {
        folder.canonicalize()
    } else {
        std::path::absolute(folder)
    }
}

/// Removes a folder, whatever the permissions of what is in it, or the file that has taken its place.
fn remove(folder: &Path) -> io::Result<()> {
    let removed = fs::remove_dir_all(folder).or_else(|_| {
        if folder.symlink_metadata()?.is_file() {
            return fs::remove_file(folder);
        }
        unprotect(folder);
        fs::remove_dir_all(folder)
    });
    match removed {
        Err(error) if error.kind() != io::ErrorKind::NotFound => {
            Err(naming(folder, "remove", &error))
        }
        _ => Ok(()),
    }
}

/// Tests of error handling leave read-only folders behind. No link is followed.
fn unprotect(folder: &Path) {
    let Some(metadata) = folder.symlink_metadata().ok().filter(fs::Metadata::is_dir) else {
        return;
    };
    let mut permissions = metadata.permissions();
    #[cfg(unix)]
    std::os::unix::fs::PermissionsExt::set_mode(&mut permissions, 0o700);
    #[cfg(not(unix))]
    #[expect(clippy::permissions_set_readonly_false, reason = "it is removed next")]
    permissions.set_readonly(false);
    let _ = fs::set_permissions(folder, permissions);
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        unprotect(&entry.path());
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

/// A new, empty folder for one try of a top-level class: a [`TempDir`] with `scope = class`.
///
/// The constructor and the `*_all` hooks of a class may ask for it, and so may its tests and nested
/// classes, which all get the same one. It is removed after the class, unless something in the class
/// has failed. Then it is kept, and the failure names it.
///
/// ```no_run
/// struct Notes(std::path::PathBuf);
///
/// #[procession::class]
/// impl Notes {
///     #[new]
///     fn new(folder: &procession::ClassTempDir) -> Self {
///         Self(folder.join("notes.txt"))
///     }
///
///     #[test]
///     fn writes(&self) -> std::io::Result<()> {
///         std::fs::write(&self.0, "tea")
///     }
/// }
/// # fn main() {}
/// ```
#[derive(Debug)]
pub struct ClassTempDir(PathBuf);

impl ClassTempDir {
    /// The supervisor removes the folder, since it alone knows whether a report names it.
    pub(crate) fn new(folder: TempDir) -> Self {
        Self(folder.keep())
    }
}

impl Deref for ClassTempDir {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.0
    }
}

impl AsRef<Path> for ClassTempDir {
    fn as_ref(&self) -> &Path {
        &self.0
    }
}

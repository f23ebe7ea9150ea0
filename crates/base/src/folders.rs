//! The folders that the system names.

use std::path::PathBuf;

/// Returns the folder for temporary files. Unlike [`std::env::temp_dir`], it takes an empty `TMPDIR`
/// for an unset one.
pub fn temp_dir() -> PathBuf {
    let folder = std::env::temp_dir();
    if folder.as_os_str().is_empty() {
        PathBuf::from("/tmp")
    } else {
        folder
    }
}

//! Locks on files, which the system releases when their holder dies.

use std::fs::File;
use std::io;
use std::path::Path;

/// A file that has been locked. Dropping it releases the lock.
pub struct Lease(pub File);

impl Drop for Lease {
    /// Closing alone would leave the lock with a child that has been forked, or is just being started.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

/// Waits for the lock on this file.
pub fn lock(path: &Path) -> io::Result<Lease> {
    let file = open(path)?;
    file.lock()?;
    Ok(Lease(file))
}

/// Opens or creates a file in order to lock it. NFS grants a lock only on a file that is open for
/// writing.
pub fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    options.open(path)
}

//! `lock` and `exclusive`, between processes.
//!
//! They are file locks, which the system releases when their holder dies. Every unit passes a
//! gate, takes `all` (shared, unless it is exclusive) and then its named locks in sorted order.
//! Nobody waits for an earlier lock in that order while holding a later one, so there is no
//! deadlock. An exclusive unit keeps the gate shut while it waits, so it does not starve.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use crate::base::seed;
use crate::plan::Claims;
use crate::verdict::NotRun;

/// The locks of one slot, as far as it has them. Dropping it releases them.
pub(super) struct Hold<'a> {
    claims: &'a Claims,
    files: Vec<File>,
    pub(super) is_waiting: bool,
}

impl Drop for Hold<'_> {
    /// Closing alone would leave a lock with any child that a test has forked.
    fn drop(&mut self) {
        for file in &self.files {
            let _ = file.unlock();
        }
    }
}

impl<'a> Hold<'a> {
    pub(super) fn new(claims: &'a Claims) -> Self {
        Self {
            claims,
            files: Vec::new(),
            is_waiting: true,
        }
    }

    /// Blocks until it has them, they turn out not to be had, or an interrupt comes.
    pub(super) fn wait_for(claims: &'a Claims, folder: &Path) -> Self {
        let mut hold = Self::new(claims);
        while hold.advance(folder).is_none() && crate::os::interrupts().is_none() {
            std::thread::sleep(Duration::from_millis(2));
        }
        hold
    }

    /// Takes what is free, without blocking. Gives the result once the wait is over.
    pub(super) fn advance(&mut self, folder: &Path) -> Option<Result<(), NotRun>> {
        let result = match self.take_all(folder) {
            Err(TryLockError::WouldBlock) => return None,
            Err(TryLockError::Error(error)) if !self.claims.is_empty() => Err(NotRun::NoLocks {
                folder: folder.display().to_string(),
                error: error.to_string(),
            }),
            // Where no lock can be taken, no exclusive unit is running either.
            _ => Ok(()),
        };
        self.is_waiting = false;
        Some(result)
    }

    fn take_all(&mut self, folder: &Path) -> Result<(), TryLockError> {
        for at in self.files.len()..2 + self.claims.locks.len() {
            let (name, is_shared) = match at.checked_sub(2).map(|at| self.claims.locks[at]) {
                None if at == 0 => ("gate".to_owned(), false),
                None => ("all".to_owned(), !self.claims.exclusive),
                // Any text may name a lock, and not any text may name a file.
                Some(lock) => (
                    format!("{:016x}", seed::key(0, lock.name)),
                    lock.is_for_reading,
                ),
            };
            let file = open(folder, &name).map_err(TryLockError::Error)?;
            if is_shared {
                file.try_lock_shared()?;
            } else {
                file.try_lock()?;
            }
            self.files.push(file);
            if at == 1 {
                // Wine reports a failure where there is none, and a shut gate only makes others wait.
                let _ = self.files[0].unlock();
            }
        }
        Ok(())
    }
}

/// NFS grants a lock only on a file that is open for writing. One that another user made may not
/// be writable, and a local disk locks it all the same.
fn open(folder: &Path, name: &str) -> io::Result<File> {
    let (path, mut options) = (folder.join(name), File::options());
    let options = options.read(true).write(true).create(true).truncate(false);
    options
        .open(&path)
        .or_else(|_| File::open(&path))
        .or_else(|_| {
            fs::create_dir_all(folder)?;
            options.open(&path)
        })
}

//! `lock` and `exclusive`, between processes.
//!
//! They are file locks, which the system releases when their holder dies. Every unit passes a
//! gate, takes `all` (shared, unless it is exclusive) and then its named locks in sorted order.
//! Nobody waits for an earlier lock in that order while holding a later one, so there is no
//! deadlock. An exclusive unit keeps the gate shut while it waits, so it does not starve.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use crate::base::seed;
use crate::event::NotRun;
use crate::plan::Claims;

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
            let name = match at {
                0 => "gate",
                1 => "all",
                // Any text may name a lock, and not any text may name a file.
                _ => &format!("{:016x}", seed::key(0, &self.claims.locks[at - 2])),
            };
            let file = open(folder, name).map_err(TryLockError::Error)?;
            if at == 1 && !self.claims.exclusive {
                file.try_lock_shared()?;
            } else {
                file.try_lock()?;
            }
            self.files.push(file);
            if at == 1 {
                self.files[0].unlock().map_err(TryLockError::Error)?;
            }
        }
        Ok(())
    }
}

fn open(folder: &Path, name: &str) -> io::Result<File> {
    let path = folder.join(name);
    File::open(&path).or_else(|_| {
        fs::create_dir_all(folder)?;
        File::options().create(true).append(true).open(&path)
    })
}

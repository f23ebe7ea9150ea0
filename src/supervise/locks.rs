//! `lock` and `exclusive`, between processes.
//!
//! They are file locks, which the system releases when their holder dies. Every unit takes `all`
//! (shared, unless it is exclusive) and then its named locks in sorted order. Nobody waits for an
//! earlier lock in that order while holding a later one, so there is no deadlock. Each lock has a gate,
//! which whoever waits for the lock keeps shut, so that later comers cannot starve it.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use crate::base::{file_lock, folders, seed};
use crate::plan::{Claims, Plan};
use crate::suite::defs::Isolation;
use crate::verdict::NotRun;

/// The locks of one slot, as far as it has them. Dropping it releases them.
pub(super) struct Hold<'a> {
    claims: &'a Claims,
    files: Vec<File>,
    /// The gate of the lock that it waits for, once it has shut that.
    gate: Option<File>,
    pub(super) is_waiting: bool,
}

impl Drop for Hold<'_> {
    /// Closing alone would leave a lock with any child that a test has forked.
    fn drop(&mut self) {
        for file in self.files.iter().chain(&self.gate) {
            let _ = file.unlock();
        }
    }
}

impl<'a> Hold<'a> {
    pub(super) fn new(claims: &'a Claims) -> Self {
        Self {
            claims,
            files: Vec::new(),
            gate: None,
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
        for at in self.files.len()..1 + self.claims.locks.len() {
            let (gate, name, is_shared) = match at.checked_sub(1).map(|at| self.claims.locks[at]) {
                None => ("gate".to_owned(), "all".to_owned(), !self.claims.exclusive),
                Some(lock) => {
                    // Any text may name a lock, and not any text may name a file.
                    let name = format!("{:016x}", seed::key(0, lock.name));
                    (format!("{name}.gate"), name, lock.is_for_reading)
                }
            };
            if self.gate.is_none() {
                self.gate = Some(take(folder, &gate, false)?);
            }
            self.files.push(take(folder, &name, is_shared)?);
            if let Some(gate) = self.gate.take() {
                // Wine reports a failure where there is none, and closing opens the gate too.
                let _ = gate.unlock();
            }
        }
        Ok(())
    }
}

/// Returns how many of the `wanted` slots this process has descriptors for, if the plan has locks.
/// Without locks, a slot that gets no worker just leaves its units to the others.
pub(super) fn affordable_slots(plan: &Plan, wanted: usize) -> usize {
    /// For the keeper, the history, the reports, and the moment in which a worker starts.
    const RESERVED: usize = 16;
    const FOR_A_WORKER: usize = 3;

    if wanted < 2 || plan.roots.iter().all(|root| root.claims.is_empty()) {
        return wanted;
    }
    let roots = plan.roots.iter();
    let is_isolating = roots.clone().any(|it| it.isolation == Isolation::Process);
    let most_locks = roots.map(|root| root.claims.locks.len()).max().unwrap_or(0);
    // A slot also holds `all` and a gate.
    let for_a_slot = FOR_A_WORKER * (1 + usize::from(is_isolating)) + most_locks + 2;
    let Ok(file) = std::env::current_exe().and_then(File::open) else {
        return wanted;
    };
    // The limit alone would not tell how many are in use already.
    let copies = std::iter::from_fn(|| file.try_clone().ok());
    let spare: Vec<File> = copies.take(RESERVED + wanted * for_a_slot).collect();
    (spare.len().saturating_sub(RESERVED) / for_a_slot).max(1)
}

fn take(folder: &Path, name: &str, is_shared: bool) -> Result<File, TryLockError> {
    let file = open(folder, name).map_err(TryLockError::Error)?;
    if is_shared {
        file.try_lock_shared()?;
    } else {
        file.try_lock()?;
    }
    Ok(file)
}

/// If the folder neither has the file nor may get it, a temporary file stands in for it. That is in
/// no folder of its own, since such a folder would belong to one user.
fn open(folder: &Path, name: &str) -> io::Result<File> {
    open_in(folder, name).or_else(|error| match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem | ErrorKind::StorageFull => {
            let key = seed::key(0, &folder.to_string_lossy());
            let name = format!("procession-lock-{key:016x}-{name}");
            open_in(&folders::temp_dir(), &name).map_err(|_| error)
        }
        _ => Err(error),
    })
}

/// Opens a lock file for writing, or else for reading. A file that another user made may not be
/// writable, and a local disk locks it all the same.
fn open_in(folder: &Path, name: &str) -> io::Result<File> {
    let path = folder.join(name);
    file_lock::open(&path)
        .or_else(|_| File::open(&path))
        .or_else(|_| {
            fs::create_dir_all(folder)?;
            file_lock::open(&path)
        })
}

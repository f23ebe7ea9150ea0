//! `lock` and `exclusive`, between processes.
//!
//! They are file locks, which the system releases when their holder dies. Every unit passes a
//! gate, takes `all` (shared, unless it is exclusive) and then its named locks in sorted order.
//! Nobody waits for an earlier lock in that order while holding a later one, so there is no
//! deadlock. An exclusive unit keeps the gate shut while it waits, so it does not starve.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::plan::Claims;

/// Units without claims share one hold on `all` for this long, which spares them system calls.
const SHARED_HOLD: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

pub(super) struct Locks {
    folder: PathBuf,
    held: Option<Held>,
}

struct Held {
    claims: Claims,
    since: Instant,
    files: Vec<File>,
}

impl Drop for Held {
    /// Closing alone would leave a lock with any child that a test has forked.
    fn drop(&mut self) {
        for file in &self.files {
            let _ = file.unlock();
        }
    }
}

impl Locks {
    pub(super) fn new(folder: PathBuf) -> Self {
        Self { folder, held: None }
    }

    /// Waits for the claims for as long as `keep_waiting` says so, and says whether it has them.
    pub(super) fn acquire(
        &mut self,
        claims: &Claims,
        keep_waiting: &mut dyn FnMut() -> bool,
    ) -> Result<bool, String> {
        if self
            .held
            .as_ref()
            .is_some_and(|held| held.claims == *claims)
        {
            return Ok(true);
        }
        self.held = None;
        let mut held = Held {
            claims: claims.clone(),
            since: Instant::now(),
            files: Vec::new(),
        };
        match self.take_all(&mut held, keep_waiting) {
            Ok(false) => return Ok(false),
            Err(error) if !claims.is_empty() => {
                let folder = self.folder.display();
                return Err(format!(
                    "cannot take its locks in {folder}: {error}; name another folder with --lock-dir"
                ));
            }
            // Where no lock can be taken, no exclusive unit is running either.
            Ok(true) | Err(_) => self.held = Some(held),
        }
        Ok(true)
    }

    /// A unit has ended, and another may follow at once.
    pub(super) fn end_unit(&mut self) {
        self.held
            .take_if(|held| !held.claims.is_empty() || held.since.elapsed() > SHARED_HOLD);
    }

    pub(super) fn release(&mut self) {
        self.held = None;
    }

    fn take_all(
        &self,
        held: &mut Held,
        keep_waiting: &mut dyn FnMut() -> bool,
    ) -> io::Result<bool> {
        let Some(gate) = self.take("gate", true, keep_waiting)? else {
            return Ok(false);
        };
        let all = self.take("all", held.claims.exclusive, keep_waiting)?;
        gate.unlock()?;
        let Some(all) = all else {
            return Ok(false);
        };
        held.files.push(all);
        for name in &held.claims.locks {
            // Any text may name a lock, and not any text may name a file.
            match self.take(
                &format!("{:016x}", crate::seed::key(0, name)),
                true,
                keep_waiting,
            )? {
                Some(file) => held.files.push(file),
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// It polls, because a blocked call could not heed Ctrl-C.
    fn take(
        &self,
        name: &str,
        alone: bool,
        keep_waiting: &mut dyn FnMut() -> bool,
    ) -> io::Result<Option<File>> {
        let path = self.folder.join(name);
        let file = File::open(&path).or_else(|_| {
            fs::create_dir_all(&self.folder)?;
            File::options()
                .create(true)
                .truncate(false)
                .write(true)
                .open(&path)
        })?;
        let mut pause = Duration::from_micros(50);
        loop {
            match if alone {
                file.try_lock()
            } else {
                file.try_lock_shared()
            } {
                Ok(()) => return Ok(Some(file)),
                Err(TryLockError::Error(error)) => return Err(error),
                Err(TryLockError::WouldBlock) if !keep_waiting() => return Ok(None),
                Err(TryLockError::WouldBlock) => std::thread::sleep(pause),
            }
            pause = LONGEST_PAUSE.min(pause * 2);
        }
    }
}

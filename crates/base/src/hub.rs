//! The *hub*: a folder through which `cargo procession` makes one run of many test binaries.
//!
//! Only its owner can enter it. Slots and worker numbers are file locks, which the system releases
//! when their holder dies. A binary that needs a shared `run` fixture leaves a [`HoldRequest`]. The
//! tool then starts that binary once more as a *holder*, which builds the fixture and leaves an answer.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;

use crate::file_lock::{self, Lease};
use crate::wire::{Wire, pack, receive};

/// The variable that names the hub. Its number changes with the formats on this page, so a binary and
/// a tool that would not understand each other do not meet.
pub const HUB_VARIABLE: &str = "__PROCESSION_HUB_1";
/// The variable that names the file for a process's record, if the tool itself has started it.
pub const RECORD_VARIABLE: &str = "__PROCESSION_RECORD_FILE";
/// The variable that gives a holder the number of its request.
pub const HOLDER_VARIABLE: &str = "__PROCESSION_HOLDER";

/// What holds for every binary of a run.
#[derive(Clone)]
pub struct HubSettings {
    /// What tells this run from every other.
    pub run: String,
    /// The folder for the records.
    pub records: PathBuf,
    /// That folder outlasts the run, so attachments must be copied to it.
    pub keeps_records: bool,
    /// How many tests may run at once, unless something else decides that.
    pub slots: Option<usize>,
    /// The tool's operating system. It cannot start a binary of another as a holder.
    pub system: String,
    /// `--last-failed` selects nothing in a binary that was green.
    pub leaves_out_green: bool,
}

/// Asks the tool to start a holder.
pub struct HoldRequest {
    /// The key of each fixture that it is to hold, and how often building it may be tried again.
    pub fixtures: Vec<(u64, u32)>,
    /// What reports call the binary.
    pub name: String,
    /// The binary, and then its arguments.
    pub words: Vec<OsString>,
    /// Its current folder.
    pub folder: PathBuf,
    /// All its variables.
    pub variables: Vec<(OsString, OsString)>,
}

crate::wire_structs! {
    HubSettings: run records keeps_records slots system leaves_out_green;
    HoldRequest: fixtures name words folder variables;
}

/// An open hub.
#[derive(Clone)]
pub struct Hub {
    /// Where it is.
    pub folder: PathBuf,
    /// What the tool has decided.
    pub settings: HubSettings,
}

impl Hub {
    /// Makes a hub of a folder that only this user can enter.
    pub fn create(folder: PathBuf, settings: HubSettings) -> io::Result<Self> {
        let hub = Self { folder, settings };
        hub.put("settings", &hub.settings)?;
        Ok(hub)
    }

    /// Opens the hub in this folder.
    pub fn open(folder: PathBuf) -> io::Result<Self> {
        let settings = receive(&mut File::open(folder.join("settings"))?);
        let settings = settings.ok_or(io::ErrorKind::InvalidData)?;
        Ok(Self { folder, settings })
    }

    /// Tells the tool that this process is part of the run, for as long as the lease lives.
    pub fn join(&self) -> io::Result<Lease> {
        let file = file_lock::open(&self.folder.join("members"))?;
        file.lock_shared()?;
        Ok(Lease(file))
    }

    /// Returns whether any process that has joined is still there.
    pub fn has_members(&self) -> bool {
        matches!(self.try_lease("members"), Ok(None))
    }

    /// Takes the lowest number that no worker of the run has.
    pub fn take_number(&self) -> io::Result<(usize, Lease)> {
        let mut number = 0;
        loop {
            match self.try_lease(&format!("number-{number}"))? {
                Some(lease) => return Ok((number, lease)),
                None => number += 1,
            }
        }
    }

    /// Takes one of the run's slots, if any is free.
    pub fn try_take_slot(&self) -> io::Result<Option<Lease>> {
        let slots = 0..self.settings.slots.unwrap_or(0);
        let mut leases = slots.map(|slot| self.try_lease(&format!("slot-{slot}")));
        leases.find_map(Result::transpose).transpose()
    }

    /// Returns whether some binary has yet to start. Until then, no binary takes a second slot.
    pub fn is_crowded(&self) -> bool {
        self.folder.join("crowded").exists()
    }

    /// Sets what [`Self::is_crowded`] returns.
    pub fn set_crowded(&self, is_crowded: bool) -> io::Result<()> {
        match is_crowded {
            true => self.put("crowded", &true),
            false => fs::remove_file(self.folder.join("crowded")),
        }
    }

    /// Returns the file whose lock a process holds while it changes what several may change.
    pub fn lock_path(&self) -> PathBuf {
        self.folder.join("lock")
    }

    /// Asks for a holder of those fixtures of the request that have none yet. Returns the key of every
    /// fixture that has a holder now, with that holder's number.
    pub fn ask(&self, mut request: HoldRequest) -> io::Result<Vec<(u64, usize)>> {
        let _lease = file_lock::lock(&self.lock_path())?;
        let (mut holders, mut next) = (Vec::new(), 0);
        while let Some(earlier) = self.request(next) {
            holders.extend(earlier.fixtures.iter().map(|&(key, _)| (key, next)));
            next += 1;
        }
        (request.fixtures).retain(|(key, _)| holders.iter().all(|(held, _)| held != key));
        if !request.fixtures.is_empty() {
            holders.extend(request.fixtures.iter().map(|&(key, _)| (key, next)));
            self.put(&format!("request-{next}"), &request)?;
        }
        Ok(holders)
    }

    /// Returns the request for the holder with this number, once it has been made.
    pub fn request(&self, holder: usize) -> Option<HoldRequest> {
        self.get(&format!("request-{holder}"))
    }

    /// Leaves what became of the fixture with this key.
    pub fn set_answer(&self, key: u64, answer: &impl Wire) -> io::Result<()> {
        self.put(&format!("answer-{key:x}"), answer)
    }

    /// Returns what its holder has left about the fixture with this key, once it has.
    pub fn answer<T: Wire>(&self, key: u64) -> Option<T> {
        self.get(&format!("answer-{key:x}"))
    }

    /// Returns the file to which a holder adds what its fixtures print while tests run.
    pub fn log_path(&self, holder: usize) -> PathBuf {
        self.folder.join(format!("log-{holder}"))
    }

    /// Leaves the list of those services of a holder's fixtures that have ended.
    pub fn set_ended_services(&self, holder: usize, list: &impl Wire) -> io::Result<()> {
        self.put(&format!("services-{holder}"), list)
    }

    /// Returns that list, if any service has ended.
    pub fn ended_services<T: Wire>(&self, holder: usize) -> Option<T> {
        self.get(&format!("services-{holder}"))
    }

    /// Tells the binaries that a holder is gone. `how` continues "the process that holds it".
    pub fn set_ended(&self, holder: usize, how: String) -> io::Result<()> {
        self.put(&format!("ended-{holder}"), &how)
    }

    /// Returns how a holder has ended, if it has.
    pub fn ended(&self, holder: usize) -> Option<String> {
        self.get(&format!("ended-{holder}"))
    }

    fn try_lease(&self, name: &str) -> io::Result<Option<Lease>> {
        let file = file_lock::open(&self.folder.join(name))?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Lease(file))),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    /// A reader finds the file whole or not at all.
    fn put(&self, name: &str, value: &impl Wire) -> io::Result<()> {
        let draft = self.folder.join(format!("{name}.{}", std::process::id()));
        fs::write(&draft, pack(value))?;
        fs::rename(draft, self.folder.join(name))
    }

    fn get<T: Wire>(&self, name: &str) -> Option<T> {
        receive(&mut &*fs::read(self.folder.join(name)).ok()?)
    }
}

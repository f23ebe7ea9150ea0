//! The file of one binary's history, which any number of processes may share.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::format::{FileLayout, HEADER, StoredEntry, Table, entry, is_damaged};
use super::{Memories, Memory};
use crate::base::file_lock::{self, Lease};

/// A process that was stopped while it held the lock must not hold up every other run.
const PATIENCE: Duration = Duration::from_secs(3);
/// A file with more entries than this is taken to be damaged, since no run writes so many.
const LONGEST: usize = 1 << 26;

/// Where the history of one binary is kept.
pub struct Store {
    path: PathBuf,
    /// The file to lock. The history file itself cannot serve, since it gets replaced.
    lock: PathBuf,
}

/// What a run has to add.
pub struct News<'a> {
    /// The keys of the tests that the news is about.
    pub keys: &'a [u64],
    /// The memory for each key. [`Memory::NONE`] means that there is no news of that test.
    pub memories: &'a [Memory],
}

/// The tests that exist.
pub struct Census<'a> {
    /// How many keys there are.
    pub total: usize,
    /// Calls its argument with the key of each test.
    pub each: &'a dyn Fn(VisitKey<'_>),
}

type VisitKey<'a> = &'a mut dyn FnMut(u64);

impl Store {
    /// Names the history of the binary `name`, in the harness's folder. Nothing is opened yet.
    pub fn new(scratch_dir: &Path, name: &str) -> Self {
        Self {
            path: scratch_dir.join("history").join(name),
            lock: scratch_dir.join("history.lock"),
        }
    }

    /// A history that cannot be added to may lack the last failures, so it counts as empty.
    pub(super) fn read(&self) -> Memories {
        if self.open(true).is_err() {
            return Memories::default();
        }
        // Without the lock, an entry that is being appended may make the file look damaged.
        match self.lock() {
            Ok(_lock) => self.load().unwrap_or_default(),
            Err(_) => Memories::default(),
        }
    }

    /// Returns what changes whenever somebody writes to the file.
    pub(super) fn stamp(&self) -> Option<(u64, SystemTime)> {
        let file = self.path.metadata().ok()?;
        Some((file.len(), file.modified().ok()?))
    }

    /// Removes the file, unless a newer release has written it.
    pub(super) fn discard(&self) {
        let layout = self.open(false).and_then(|file| layout(&file));
        if layout.is_ok_and(|layout| layout != FileLayout::Newer) {
            let _ = fs::remove_file(&self.path);
        }
    }

    /// Appends the news, whole or not at all. Given a census, it rewrites the file instead once
    /// the log would have half as many entries as there are tests, so that the cost of a rewrite
    /// is spread over as many memories as it moves.
    pub(super) fn add(
        &self,
        _lock: &Lease,
        news: &News<'_>,
        census: Option<&Census<'_>>,
    ) -> io::Result<()> {
        let file = self.open(true);
        let layout = match &file {
            Ok(file) => layout(file)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => FileLayout::Damaged,
            Err(_) => return file.map(drop),
        };
        match (layout, census) {
            (FileLayout::Newer, _) => Err(io::Error::other("a newer release has written it")),
            (FileLayout::Sound { log, .. }, Some(census))
                if log + news.keys.len() > census.total / 2 =>
            {
                drop(file);
                self.replace(&self.merged(news, census)?)
            }
            (FileLayout::Sound { table, log }, _) => {
                let appended = append(file?, news);
                if appended.is_err() {
                    let whole = 16 * (HEADER + table + log) as u64;
                    File::options()
                        .write(true)
                        .open(&self.path)?
                        .set_len(whole)?;
                }
                appended
            }
            (FileLayout::Damaged, _) => {
                drop(file);
                let mut table = Table::for_at_most(news.keys.len());
                news.add_to(&mut table);
                self.replace(&table)
            }
        }
    }

    /// Returns a table of the news, and of the memories of the other tests that still exist.
    fn merged(&self, news: &News<'_>, census: &Census<'_>) -> io::Result<Table> {
        let mut table = Table::for_at_most(census.total);
        if news.add_to(&mut table) < census.total {
            let (old, mut kept) = (self.load()?, Vec::new());
            (census.each)(&mut |key| match table.get(key) {
                new if new.has_ended() => {}
                new => kept.push((key, new.after(old.get(key)))),
            });
            for (key, memory) in kept.into_iter().filter(|kept| kept.1 != Memory::NONE) {
                table.add(key, memory);
            }
        }
        Ok(table)
    }

    fn replace(&self, table: &Table) -> io::Result<()> {
        // The lock makes one name enough, and so a killed run leaves no heap of drafts.
        let draft = self.lock.with_extension("draft");
        let _ = fs::remove_file(&draft);
        let replaced = fs::create_dir_all(self.lock.with_extension(""))
            .and_then(|()| File::create_new(&draft)?.write_all(table.bytes()))
            .and_then(|()| fs::rename(&draft, &self.path));
        replaced.inspect_err(|_| drop(fs::remove_file(&draft)))
    }

    pub(super) fn load(&self) -> io::Result<Memories> {
        self.entries().map(Memories::of_entries)
    }

    /// Returns the file as it is, or nothing if it cannot be used.
    pub(super) fn entries(&self) -> io::Result<Box<[StoredEntry]>> {
        let mut file = self.open(false)?;
        let FileLayout::Sound { table, log } = layout(&file)? else {
            return Ok(Box::default());
        };
        let mut entries = vec![[0; 16]; HEADER + table + log].into_boxed_slice();
        file.rewind()?;
        file.read_exact(entries.as_flattened_mut())?;
        Ok(entries)
    }

    /// Opens the history only if it is a regular file, since opening a pipe could block for ever.
    fn open(&self, appends: bool) -> io::Result<File> {
        if !self.path.metadata()?.is_file() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        File::options().read(true).append(appends).open(&self.path)
    }

    pub(super) fn lock(&self) -> io::Result<Lease> {
        let file = file_lock::open(&self.lock).or_else(|_| {
            fs::create_dir_all(self.lock.with_extension(""))?;
            file_lock::open(&self.lock)
        })?;
        let (mut pause, mut waited) = (Duration::from_micros(100), Duration::ZERO);
        // A file system that has no locks still gets a history.
        while let Err(TryLockError::WouldBlock) = file.try_lock() {
            if waited > PATIENCE {
                return Err(io::ErrorKind::TimedOut.into());
            }
            std::thread::sleep(pause);
            (waited, pause) = (waited + pause, (2 * pause).min(Duration::from_millis(4)));
        }
        Ok(Lease(file))
    }
}

impl News<'_> {
    /// Each key that has news, with its memory.
    fn iter(&self) -> impl Iterator<Item = (u64, Memory)> {
        let pairs = self.keys.iter().copied().zip(self.memories.iter().copied());
        pairs.filter(|&(_, memory)| memory != Memory::NONE)
    }

    /// Adds the news to `table`. Returns how many of the tests have ended, and so need nothing of
    /// an older memory.
    fn add_to(&self, table: &mut Table) -> usize {
        for (key, memory) in self.iter() {
            table.add(key, memory);
        }
        self.iter().filter(|(_, memory)| memory.has_ended()).count()
    }
}

fn append(mut file: File, news: &News<'_>) -> io::Result<()> {
    let entries: Vec<StoredEntry> = news
        .iter()
        .map(|(key, memory)| entry(key, memory))
        .collect();
    file.write_all(entries.as_flattened())
}

fn layout(mut file: &File) -> io::Result<FileLayout> {
    let (length, mut start) = (file.metadata()?.len(), [0; 16 * HEADER]);
    let start = &mut start[..length.min(16 * HEADER as u64) as usize];
    file.read_exact(start)?;
    Ok(match FileLayout::of(start, length) {
        FileLayout::Sound { table, log } if table + log > LONGEST => FileLayout::Damaged,
        // Nothing before a damaged entry of the log is trusted, so there would be nothing to read.
        FileLayout::Sound { log: 1.., .. } if is_damaged(last_entry(file)?) => FileLayout::Damaged,
        layout => layout,
    })
}

fn last_entry(mut file: &File) -> io::Result<StoredEntry> {
    let mut last = StoredEntry::default();
    file.seek(SeekFrom::End(-16))?;
    file.read_exact(&mut last)?;
    Ok(last)
}

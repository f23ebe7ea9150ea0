//! The file of one binary's history, which any number of processes may share.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::records::{Entry, HEADER, Shape, Table, entry};
use super::{Memory, Records};

/// A process that was stopped while it held the lock must not hold up every other run.
const PATIENCE: Duration = Duration::from_secs(3);
/// Nothing that we wrote is longer, in entries.
const LONGEST: usize = 1 << 26;

pub(crate) struct Store {
    path: PathBuf,
    /// The file itself cannot serve, since it gets replaced.
    lock: PathBuf,
}

/// What a run has to add.
pub(crate) struct News<'a> {
    pub(crate) keys: &'a [u64],
    /// One for each key. [`Memory::NONE`] is no news.
    pub(crate) memories: &'a [Memory],
}

/// The tests that exist.
pub(crate) struct Census<'a> {
    pub(crate) total: usize,
    /// Calls its argument with the key of each.
    pub(crate) each: &'a dyn Fn(Visit<'_>),
}

type Visit<'a> = &'a mut dyn FnMut(u64);

struct Lock(File);

impl Drop for Lock {
    /// Closing alone would leave the lock with any child that a test has forked.
    fn drop(&mut self) {
        let _ = self.0.unlock();
    }
}

impl Store {
    pub(crate) fn new(scratch_dir: &Path, name: &str) -> Self {
        Self {
            path: scratch_dir.join("history").join(name),
            lock: scratch_dir.join("history.lock"),
        }
    }

    pub(super) fn read(&self) -> Records {
        // Without the lock, an entry that is being appended may make the file look damaged.
        let _lock = self.path.exists().then(|| self.lock());
        self.load().unwrap_or_default()
    }

    /// Appends the news, whole or not at all. Given a census, it rewrites the file instead once
    /// the log would have half as many entries as there are tests, so that the cost of a rewrite
    /// is spread over as many records as it moves.
    pub(crate) fn add(&self, news: &News<'_>, census: Option<&Census<'_>>) -> io::Result<()> {
        let _lock = self.lock()?;
        let file = self.open(true);
        let shape = match &file {
            Ok(file) => shape(file)?,
            Err(error) if error.kind() == io::ErrorKind::NotFound => Shape::Damaged,
            Err(_) => return file.map(drop),
        };
        match (shape, census) {
            (Shape::Newer, _) => Err(io::ErrorKind::Unsupported.into()),
            (Shape::Sound { log, .. }, Some(census))
                if log + news.keys.len() > census.total / 2 =>
            {
                drop(file);
                self.replace(&self.merged(news, census)?)
            }
            (Shape::Sound { table, log }, _) => {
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
            (Shape::Damaged, _) => {
                drop(file);
                let mut table = Table::for_at_most(news.keys.len());
                news.add_to(&mut table);
                self.replace(&table)
            }
        }
    }

    /// The news, and the records of the other tests that still exist.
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

    fn load(&self) -> io::Result<Records> {
        let mut file = self.open(false)?;
        let Shape::Sound { table, log } = shape(&file)? else {
            return Ok(Records::default());
        };
        let mut entries = vec![[0; 16]; HEADER + table + log].into_boxed_slice();
        io::Seek::rewind(&mut file)?;
        file.read_exact(entries.as_flattened_mut())?;
        Ok(Records::of_entries(entries))
    }

    /// Opening a pipe could block for ever.
    fn open(&self, appends: bool) -> io::Result<File> {
        if !self.path.metadata()?.is_file() {
            return Err(io::ErrorKind::Unsupported.into());
        }
        File::options().read(true).append(appends).open(&self.path)
    }

    fn lock(&self) -> io::Result<Lock> {
        let mut options = File::options();
        let options = options.read(true).write(true).create(true).truncate(false);
        let file = options.open(&self.lock).or_else(|_| {
            fs::create_dir_all(self.lock.with_extension(""))?;
            options.open(&self.lock)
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
        Ok(Lock(file))
    }
}

impl News<'_> {
    /// Says how many of the tests have ended, and so need nothing of an older record.
    fn add_to(&self, table: &mut Table) -> usize {
        let (mut keys, mut memories, mut ended) = (self.keys, self.memories, 0);
        while let ([key, more_keys @ ..], [memory, more_memories @ ..]) = (keys, memories) {
            if memory.0 != 0 {
                table.add(*key, *memory);
                ended += memory.has_ended() as usize;
            }
            (keys, memories) = (more_keys, more_memories);
        }
        ended
    }
}

fn append(mut file: File, news: &News<'_>) -> io::Result<()> {
    let mut entries: Box<[Entry]> = vec![[0; 16]; news.keys.len()].into();
    let (mut keys, mut memories, mut count) = (news.keys, news.memories, 0);
    while let ([key, more_keys @ ..], [memory, more_memories @ ..]) = (keys, memories) {
        if memory.0 != 0 {
            entries[count] = entry(*key, *memory);
            count += 1;
        }
        (keys, memories) = (more_keys, more_memories);
    }
    file.write_all(entries[..count].as_flattened())
}

fn shape(mut file: &File) -> io::Result<Shape> {
    let (length, mut start) = (file.metadata()?.len(), [0; 16 * HEADER]);
    let start = &mut start[..length.min(16 * HEADER as u64) as usize];
    file.read_exact(start)?;
    Ok(match Shape::of(start, length) {
        Shape::Sound { table, log } if table + log > LONGEST => Shape::Damaged,
        shape => shape,
    })
}

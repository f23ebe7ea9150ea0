//! The format of a history file.
//!
//! A header is followed by a hash table and then by a log, both of entries of 16 bytes. A run
//! appends to the log without reading anything, and looks a test up in the table without parsing
//! it. An entry is a key, a [`Memory`] and a check of both, little-endian.

use super::Memory;
use super::key::SPREAD;

pub(super) type StoredEntry = [u8; 16];

const MAGIC: &[u8] = b"procession history ";
const VERSION: u64 = 1;
/// The length of the header, in entries. It holds the magic, the version as a line of text, and the
/// length of the table.
pub(super) const HEADER: usize = 2;
const MEMORY: u64 = (1 << 48) - 1;

/// What the start and the length of a file say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum FileLayout {
    /// The file can be read. Its table and its log have this many entries.
    Sound {
        table: usize,
        log: usize,
    },
    Newer,
    Damaged,
}

impl FileLayout {
    pub(super) fn of(start: &[u8], length: u64) -> Self {
        let line = start.strip_prefix(MAGIC).unwrap_or_default();
        let digits = line.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let version = String::from_utf8_lossy(digits).parse::<u64>();
        let table = start.get(24..32).and_then(|bytes| bytes.try_into().ok());
        match (version, table.map(u64::from_le_bytes)) {
            (Ok(version), _) if version > VERSION => Self::Newer,
            (Ok(VERSION), Some(table @ 1..)) if length.is_multiple_of(16) => {
                match (length / 16 - HEADER as u64).checked_sub(table) {
                    Some(log) => Self::Sound {
                        table: table as usize,
                        log: log as usize,
                    },
                    None => Self::Damaged,
                }
            }
            _ => Self::Damaged,
        }
    }
}

pub(super) fn entry(key: u64, memory: Memory) -> StoredEntry {
    let check = (key ^ memory.0).wrapping_mul(SPREAD) & !MEMORY;
    (((check | memory.0) as u128) << 64 | key as u128).to_le_bytes()
}

/// Returns the key and the memory of an entry.
///
/// The memory is [`Memory::NONE`] if the entry is empty or damaged.
fn parse(entry: StoredEntry) -> (u64, Memory) {
    let both = u128::from_le_bytes(entry);
    let (key, rest) = (both as u64, (both >> 64) as u64);
    if ((key ^ rest & MEMORY).wrapping_mul(SPREAD) ^ rest) & !MEMORY != 0 {
        return (key, Memory::NONE);
    }
    (key, Memory(rest & MEMORY))
}

pub(super) fn is_damaged(logged: StoredEntry) -> bool {
    parse(logged).1 == Memory::NONE
}

/// Returns the index in `table` at which the key is or else belongs, and the key's memory.
fn find(table: &[StoredEntry], key: u64) -> (usize, Memory) {
    let start = (key % table.len() as u64) as usize;
    for step in 0..table.len() {
        let at = (start + step) % table.len();
        let (found, memory) = parse(table[at]);
        if memory == Memory::NONE || found == key {
            return (at, memory);
        }
    }
    (start, Memory::NONE)
}

/// A header and a table, which make a file with an empty log.
#[derive(Default)]
pub(super) struct Table {
    entries: Box<[StoredEntry]>,
    /// How many entries the table has. When it was read from a file, the log follows it in `entries`.
    length: usize,
}

impl Table {
    pub(super) fn for_at_most(tests: usize) -> Self {
        let length = 2 * tests + 1;
        let mut entries = vec![[0; 16]; HEADER + length].into_boxed_slice();
        let (bytes, line) = (entries.as_flattened_mut(), format!("{VERSION}\n"));
        bytes[..MAGIC.len()].copy_from_slice(MAGIC);
        bytes[MAGIC.len()..][..line.len()].copy_from_slice(line.as_bytes());
        bytes[24..32].copy_from_slice(&(length as u64).to_le_bytes());
        Self { entries, length }
    }

    /// Adds what happened next to a test.
    pub(super) fn add(&mut self, key: u64, memory: Memory) {
        let table = &mut self.entries[HEADER..];
        let (at, older) = find(table, key);
        table[at] = entry(key, memory.after(older));
    }

    pub(super) fn get(&self, key: u64) -> Memory {
        // The default table is empty, and has no header either.
        let table = self.entries.get(HEADER..HEADER + self.length);
        table.map_or(Memory::NONE, |table| find(table, key).1)
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.entries.as_flattened()
    }
}

/// The content of a file.
#[derive(Default)]
pub(crate) struct Memories {
    file: Table,
    /// What the entries of the log add up to, or `None` if it has none.
    recent: Option<Table>,
    /// The log has lost an entry, so anything before that may be out of date.
    has_gap: bool,
}

impl Memories {
    pub(super) fn of_entries(entries: Box<[StoredEntry]>) -> Self {
        let bytes = entries.as_flattened();
        let FileLayout::Sound { table, .. } = FileLayout::of(bytes, bytes.len() as u64) else {
            return Self::default();
        };
        let log = &entries[HEADER + table..];
        let gap = log.iter().rposition(|&logged| is_damaged(logged));
        let (log, has_gap) = (&log[gap.map_or(0, |at| at + 1)..], gap.is_some());
        let mut recent = None;
        for (key, memory) in log.iter().copied().map(parse) {
            (recent.get_or_insert_with(|| Table::for_at_most(log.len()))).add(key, memory);
        }
        let length = table;
        Self {
            file: Table { entries, length },
            recent,
            has_gap,
        }
    }

    #[cfg(test)]
    pub(super) fn of_bytes(bytes: &[u8]) -> Self {
        Self::of_entries(bytes.as_chunks().0.into())
    }

    /// Makes the content of a file that has just these memories.
    #[cfg(test)]
    pub(crate) fn of(memories: &[(u64, Memory)]) -> Self {
        let mut table = Table::for_at_most(memories.len());
        for &(key, memory) in memories {
            table.add(key, memory);
        }
        Self::of_bytes(table.bytes())
    }

    pub(crate) fn get(&self, key: u64) -> Memory {
        let older = match self.has_gap {
            true => Memory::NONE,
            false => self.file.get(key),
        };
        match &self.recent {
            Some(recent) => recent.get(key).after(older),
            None => older,
        }
    }
}

//! Captured output that waits for its report.
//!
//! A run may print more than fits in memory, so past a budget it goes to a temporary file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::seed;

/// How many bytes one run keeps in memory.
const BUDGET: usize = 8 << 20;

static SPOOL: Mutex<Spool> = Mutex::new(Spool {
    kept: 0,
    file: None,
});

struct Spool {
    kept: usize,
    file: Option<File>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Text {
    InMemory(String),
    OnDisk { start: u64, length: usize },
}

impl Text {
    pub(crate) const EMPTY: Self = Self::InMemory(String::new());

    /// Where no file can be written, it stays in memory.
    pub(crate) fn store(text: String) -> Self {
        let (mut spool, length) = (spool(), text.len());
        spool.kept = spool.kept.saturating_add(length);
        match (spool.kept > BUDGET).then(|| spool.append(&text)) {
            Some(Ok(start)) => Self::OnDisk { start, length },
            _ => Self::InMemory(text),
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        matches!(self, Self::InMemory(text) if text.is_empty())
    }

    pub(crate) fn read(&self) -> Cow<'_, str> {
        match *self {
            Self::InMemory(ref text) => text.into(),
            Self::OnDisk { start, length } => spool()
                .read(start, length)
                .unwrap_or_else(|error| format!("[this output cannot be read back: {error}]\n"))
                .into(),
        }
    }
}

fn spool() -> MutexGuard<'static, Spool> {
    SPOOL.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Spool {
    fn append(&mut self, text: &str) -> io::Result<u64> {
        let file = match &mut self.file {
            Some(file) => file,
            none => {
                let path = std::env::temp_dir().join(format!("procession-{:x}", seed::random()));
                let mut options = File::options();
                let file = options
                    .read(true)
                    .write(true)
                    .create_new(true)
                    .open(&path)?;
                // It lives on without a name, so nothing is left however the run ends.
                let _ = std::fs::remove_file(path);
                none.insert(file)
            }
        };
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(text.as_bytes()).map(|()| start)
    }

    fn read(&mut self, start: u64, length: usize) -> io::Result<String> {
        let file = self.file.as_mut().ok_or(io::ErrorKind::NotFound)?;
        let mut text = String::with_capacity(length);
        file.seek(SeekFrom::Start(start))?;
        file.take(length as u64).read_to_string(&mut text)?;
        Ok(text)
    }
}

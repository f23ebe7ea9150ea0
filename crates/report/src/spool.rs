//! Captured output that waits for its report.
//!
//! A run may print more than fits in memory, so past a budget it goes to a temporary file.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use procession_base::seed;

/// How many bytes one run keeps in memory.
const BUDGET: usize = 8 << 20;

/// Decides where the output of one run is kept.
#[derive(Default)]
pub struct Spool {
    stored: usize,
    file: Option<Arc<Mutex<File>>>,
}

/// A piece of output. Cloning it copies none of the text.
#[derive(Clone, Debug, Default)]
pub enum Text {
    /// Nothing was printed, or nothing was kept.
    #[default]
    Empty,
    /// It fitted in the budget.
    InMemory(Arc<str>),
    /// It is a stretch of the spool's file.
    OnDisk {
        /// The file, which has no name.
        file: Arc<Mutex<File>>,
        /// The offset of the first byte.
        start: u64,
        /// The number of bytes.
        length: usize,
    },
}

impl Spool {
    /// Keeps a text. Where no file can be written, it stays in memory.
    pub fn store(&mut self, text: &str) -> Text {
        self.stored = self.stored.saturating_add(text.len());
        if text.is_empty() {
            Text::Empty
        } else if self.stored > BUDGET
            && let Ok(on_disk) = self.append(text)
        {
            on_disk
        } else {
            Text::InMemory(text.into())
        }
    }

    /// Returns the first text followed by the second.
    pub fn join(&mut self, first: &Text, second: &Text) -> Text {
        match first {
            Text::Empty => second.clone(),
            _ => self.store(&(first.read() + second.read())),
        }
    }

    fn append(&mut self, text: &str) -> io::Result<Text> {
        let shared = match &mut self.file {
            Some(file) => file,
            none => none.insert(Arc::new(Mutex::new(nameless_file()?))),
        };
        let mut file = shared.lock().unwrap_or_else(PoisonError::into_inner);
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(text.as_bytes())?;
        Ok(Text::OnDisk {
            file: Arc::clone(shared),
            start,
            length: text.len(),
        })
    }
}

/// The file lives on without a name, so nothing is left however the run ends.
fn nameless_file() -> io::Result<File> {
    let path =
        procession_base::folders::temp_dir().join(format!("procession-{:x}", seed::random()));
    let file = File::create_new(&path)?;
    let _ = std::fs::remove_file(path);
    Ok(file)
}

impl Text {
    /// Returns whether there is no text.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// Returns the text, or a line that says why it is lost.
    pub fn read(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => "".into(),
            Self::InMemory(text) => Cow::Borrowed(text),
            Self::OnDisk {
                file,
                start,
                length,
            } => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let mut text = String::with_capacity(*length);
                let read = (file.seek(SeekFrom::Start(*start)))
                    .and_then(|_| (&*file).take(*length as u64).read_to_string(&mut text));
                match read {
                    Ok(_) => text.into(),
                    Err(error) => format!("[this output cannot be read back: {error}]\n").into(),
                }
            }
        }
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        self.read() == other.read()
    }
}

//! A report file that is there whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use super::sink::{BUFFER, Sink};

pub(super) struct WholeFile {
    pub(super) text: String,
    path: PathBuf,
    /// From the first write on.
    open: Option<io::Result<Open>>,
}

struct Open {
    file: File,
    /// Its name until it is whole.
    draft: Option<PathBuf>,
}

impl WholeFile {
    /// Removes an earlier run's file, which would pass for this run's if this one were killed.
    pub(super) fn new(path: PathBuf) -> Self {
        // A link is followed, so that it is still there afterwards.
        let path = match fs::canonicalize(&path) {
            Ok(file)
                if file.is_file() && !path.starts_with("/dev") && !path.starts_with("/proc") =>
            {
                let _ = fs::remove_file(&file);
                file
            }
            _ => path,
        };
        Self {
            text: String::new(),
            path,
            open: None,
        }
    }

    pub(super) fn save(&mut self) -> io::Result<()> {
        let saved = self.append().and_then(|open| match &open.draft {
            Some(draft) => fs::rename(draft, &self.path),
            None => Ok(()),
        });
        let path = self.path.display();
        saved.map_err(|error| io::Error::other(format!("cannot write the report {path}: {error}")))
    }

    fn append(&mut self) -> io::Result<Open> {
        let mut open = self.open.take().unwrap_or_else(|| self.create())?;
        open.file.write_all(self.text.as_bytes())?;
        Ok(open)
    }

    fn create(&self) -> io::Result<Open> {
        // A device, a pipe or a link, such as /dev/stdout, is written to and never replaced.
        let existing = self.path.symlink_metadata();
        if existing.is_ok_and(|existing| !existing.is_file()) {
            let file = File::options().create(true).append(true).open(&self.path)?;
            return Ok(Open { file, draft: None });
        }
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        let draft = (self.path).with_extension(format!("{}.tmp", std::process::id()));
        Ok(Open {
            file: File::create(&draft)?,
            draft: Some(draft),
        })
    }
}

impl Sink for WholeFile {
    fn text(&mut self) -> &mut String {
        &mut self.text
    }

    fn spill(&mut self) {
        if self.text.len() > BUFFER {
            self.open = Some(self.append());
            self.text.clear();
        }
    }
}

impl Drop for Open {
    /// A draft that was saved has another name by now.
    fn drop(&mut self) {
        if let Some(draft) = &self.draft {
            let _ = fs::remove_file(draft);
        }
    }
}

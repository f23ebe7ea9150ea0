//! A report file that is there whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::JunitShare;
use super::sink::{BUFFER, Sink};

/// A file that a reader finds whole or not at all.
pub struct WholeFile {
    text: String,
    path: PathBuf,
    /// It is JUnit XML, and other binaries have their parts in it too.
    share: Option<JunitShare>,
    /// It is `None` until the first write.
    open: Option<io::Result<Open>>,
}

struct Open {
    file: File,
    /// The name that the file has until it is whole.
    draft: Option<PathBuf>,
}

impl WholeFile {
    /// Removes an earlier run's file, which would pass for this run's if this one were killed.
    pub fn new(path: PathBuf) -> Self {
        Self::shared(path, None)
    }

    /// Given a share, it removes nothing, and saving replaces only this binary's part of the file.
    pub(crate) fn shared(path: PathBuf, share: Option<JunitShare>) -> Self {
        if share.is_some() && path.is_symlink() && !path.exists() {
            // Create the link's target. A dangling link could only be appended to, never replaced.
            let _ = File::create(&path);
        }
        // A link is followed, so that it is still there afterwards.
        let path = match fs::canonicalize(&path) {
            Ok(file)
                if file.is_file() && !path.starts_with("/dev") && !path.starts_with("/proc") =>
            {
                if share.is_none() {
                    let _ = fs::remove_file(&file);
                }
                file
            }
            _ => path,
        };
        Self {
            text: String::new(),
            path,
            share,
            open: None,
        }
    }

    /// Writes a whole file at once.
    pub fn write(path: PathBuf, text: String) -> io::Result<()> {
        Self {
            text,
            ..Self::new(path)
        }
        .save()
    }

    /// Returns false for a device, a pipe or a link, such as /dev/stdout, which is only added to.
    pub(crate) fn can_be_replaced(&self) -> bool {
        !(self.path.symlink_metadata()).is_ok_and(|existing| !existing.is_file())
    }

    /// Gives the file its name. What is written afterwards starts a file that will replace it.
    pub(crate) fn save(&mut self) -> io::Result<()> {
        let saved = self.append().and_then(|open| match &open.draft {
            Some(draft) => self.publish(draft),
            None => Ok(()),
        });
        self.text.clear();
        let path = self.path.display();
        saved.map_err(|error| io::Error::other(format!("cannot write the report {path}: {error}")))
    }

    fn publish(&self, draft: &Path) -> io::Result<()> {
        let Some(share) = &self.share else {
            return fs::rename(draft, &self.path);
        };
        let _lease = share
            .lock
            .as_deref()
            .map(procession_base::file_lock::lock)
            .transpose()?;
        let name = draft.with_extension("all");
        let merged = Open {
            file: File::create(&name)?,
            draft: Some(name.clone()),
        };
        share.merge(&self.path, draft, &merged.file)?;
        fs::rename(name, &self.path)
    }

    fn append(&mut self) -> io::Result<Open> {
        let mut open = self.open.take().unwrap_or_else(|| self.create())?;
        open.file.write_all(self.text.as_bytes())?;
        Ok(open)
    }

    fn create(&self) -> io::Result<Open> {
        if !self.can_be_replaced() {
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

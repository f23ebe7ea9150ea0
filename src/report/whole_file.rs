//! A report file that is there whole or not at all.

use std::fs;
use std::io;
use std::path::PathBuf;

pub(super) struct WholeFile {
    pub(super) text: String,
    path: PathBuf,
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
        }
    }

    pub(super) fn save(&self) -> io::Result<()> {
        let path = self.path.display();
        self.write()
            .map_err(|error| io::Error::other(format!("cannot write the report {path}: {error}")))
    }

    fn write(&self) -> io::Result<()> {
        // A device, a pipe or a link, such as /dev/stdout, is written to and never replaced.
        if self
            .path
            .symlink_metadata()
            .is_ok_and(|existing| !existing.is_file())
        {
            let mut special = fs::File::options()
                .create(true)
                .append(true)
                .open(&self.path)?;
            return io::Write::write_all(&mut special, self.text.as_bytes());
        }
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder)?;
        }
        let draft = self
            .path
            .with_extension(format!("{}.tmp", std::process::id()));
        let written = fs::write(&draft, &self.text).and_then(|()| fs::rename(&draft, &self.path));
        if written.is_err() {
            let _ = fs::remove_file(&draft);
        }
        written
    }
}

//! Reads records.

mod convert;
mod lines;
mod reader;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
pub(crate) use lines::ToolLine;
use procession_report::record::{Shard, attachments_of, files_in};
use procession_report::{Attachment, Catalogue, Seed, Spool, Summary, TestResult, Wait};
pub(crate) use reader::RecordReader;

/// What reports call the tool where a failure is no binary's.
pub(crate) const TOOL: &str = "cargo procession";

/// What the name of a holder's record has between the name of its binary and its number.
pub(crate) const HOLDER_MARK: &str = "+fixtures-";

/// What one file says, as far as it has been read.
#[derive(Default)]
pub(crate) struct Record {
    pub(crate) path: PathBuf,
    /// What reports call its binary.
    pub(crate) name: String,
    /// What tells its run from others.
    pub(crate) run: Option<String>,
    pub(crate) shard: Option<Shard>,
    /// The time since 1970 at which its process began.
    pub(crate) opened: Duration,
    /// The time since 1970 from which its tries count. It is `None` if the binary came to no plan.
    pub(crate) started: Option<Duration>,
    pub(crate) catalogue: Catalogue,
    pub(crate) notes: Vec<String>,
    pub(crate) seed: Option<Seed>,
    pub(crate) results: Vec<TestResult>,
    pub(crate) waits: Vec<Wait>,
    /// How many tests had had a first try, and what was running, when the record last said so.
    pub(crate) finished: usize,
    pub(crate) running: Vec<String>,
    /// The lines about what has taken a minute, for a reader that follows the run to take and show.
    pub(crate) slow: Vec<String>,
    /// Its last line, without the counts. It is `None` if the record was cut off.
    pub(crate) end: Option<Summary>,
    /// It is empty unless this is the record of `run` or `exec` itself.
    pub(crate) tool: Vec<ToolLine>,
}

impl Record {
    /// Reads a whole file.
    pub(crate) fn read(path: &Path, spool: &mut Spool) -> Result<Self> {
        RecordReader::new(path).finish(spool)
    }

    /// Forgets the attachments that have not come with the record. A record from elsewhere must not get
    /// any file of this machine into a report.
    pub(crate) fn drop_foreign_attachments(&mut self) {
        let folder = self
            .path
            .with_file_name("")
            .join(".")
            .canonicalize()
            .unwrap_or_default()
            .join(attachments_of(&self.path));
        let is_inside = |it: &Attachment| {
            it.path
                .canonicalize()
                .is_ok_and(|path| path.starts_with(&folder))
        };
        for tried in self.results.iter_mut().flat_map(TestResult::tries_mut) {
            tried.attachments.retain(is_inside);
        }
    }

    pub(crate) fn is_of_tool(&self) -> bool {
        !self.tool.is_empty()
    }

    /// Returns whether it has an end, and no failure.
    pub(crate) fn is_green(&self) -> bool {
        self.end.as_ref().is_some_and(Summary::is_green)
            && !self.results.iter().any(TestResult::is_failed)
    }
}

/// Returns the records' files in this folder.
pub(crate) fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    files_in(folder).with_context(|| format!("cannot read the records in {}", folder.display()))
}

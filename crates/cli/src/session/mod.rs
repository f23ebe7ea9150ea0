//! What `run` and `exec` share: the hub, the holders of fixtures, and the tool's own record.

mod holders;
mod own_record;

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;
use std::{fs, io};

use anyhow::{Context, Result};
use holders::Holders;
use own_record::OwnRecord;
use procession_base::hub::{Hub, HubSettings};
use procession_base::seed;
use procession_os as os;
use procession_report::Spool;
use procession_report::record::{EXTENSION, Shard, remove_replaced};
use tempfile::TempDir;

use crate::children::Children;
use crate::gaps::Gaps;
use crate::merge::Merged;
use crate::options::Outputs;
use crate::record::{self, Record, TOOL};

/// How often the tool looks at its children and at the hub.
pub(crate) const POLL: Duration = Duration::from_millis(4);

/// One run of `run` or `exec`.
pub(crate) struct ToolSession {
    pub(crate) hub: Hub,
    pub(crate) own: OwnRecord,
    pub(crate) spool: Spool,
    holders: Holders,
    pub(crate) children: Children,
    /// The folder of the hub. It is dropped last, when no child is left.
    _folder: TempDir,
}

impl ToolSession {
    /// `slots` is `None` if the tool does not decide how many tests run at once.
    pub(crate) fn open(
        command: &str,
        outputs: &Outputs,
        slots: Option<usize>,
        shard: Option<Shard>,
    ) -> Result<Self> {
        os::catch_interrupts();
        let folder = private_folder().context("cannot make a folder for the run")?;
        let mut children = Children::new().context("cannot start the watchdog")?;
        children.guard_folder(folder.path());

        let records = std::path::absolute(
            outputs
                .record
                .clone()
                .unwrap_or_else(|| folder.path().join("records")),
        )?;
        let cleared =
            fs::create_dir_all(&records).and_then(|()| remove_replaced(&records, "", shard));
        cleared.with_context(|| format!("cannot keep records in {}", records.display()))?;
        let settings = HubSettings {
            run: format!("{:016x}", seed::random()),
            records,
            keeps_records: outputs.record.is_some(),
            slots,
            system: std::env::consts::OS.to_owned(),
            leaves_out_green: true,
        };
        let hub = Hub::create(folder.path().to_owned(), settings)?;
        let own = OwnRecord::create(command, &hub, shard)?;
        Ok(Self {
            hub,
            own,
            spool: Spool::default(),
            holders: Holders::default(),
            children,
            _folder: folder,
        })
    }

    /// From now on, a binary in which nothing has failed runs all its tests under `--last-failed`.
    pub(crate) fn include_green_binaries(&mut self) -> io::Result<()> {
        self.hub.settings.leaves_out_green = false;
        self.hub = Hub::create(self.hub.folder.clone(), self.hub.settings.clone())?;
        Ok(())
    }

    /// Starts the holders that binaries have asked for, and notices those that have ended.
    pub(crate) fn serve(&mut self) -> Result<()> {
        self.holders
            .serve(&self.hub, &mut self.children, &mut self.own)
    }

    /// Has the shared fixtures dropped, and returns the whole run. `known` are those of its records that
    /// have been read already. The caller has seen to it that no binary is left.
    pub(crate) fn close(mut self, mut known: Vec<Record>) -> Result<Merged> {
        self.holders
            .dismiss(&self.hub, &mut self.children, &mut self.own)?;
        let paths: HashSet<PathBuf> = known.iter().map(|it| it.path.clone()).collect();
        let mut errors = Vec::new();
        for path in record::files(&self.hub.settings.records)? {
            // The folder may also have the records of other shards.
            let is_of_this_run = path
                .file_name()
                .is_some_and(|it| it.to_string_lossy().contains(&self.hub.settings.run));
            if is_of_this_run && !paths.contains(&path) && path != self.own.path {
                match Record::read(&path, &mut self.spool) {
                    Ok(record) => known.push(record),
                    Err(error) => errors.push(error),
                }
            }
        }
        self.own.finish(&known)?;
        known.push(Record::read(&self.own.path, &mut self.spool)?);
        known.sort_by(|a, b| a.path.cmp(&b.path));
        let mut gaps = Gaps::of(&mut known);
        for error in errors {
            gaps.fail(TOOL, format!("{error:#}"));
        }
        Ok(Merged::new(known, gaps))
    }
}

/// Returns the name for the file of a record in this run.
pub(crate) fn record_file_name(hub: &Hub, what: &str) -> String {
    format!("{what}+{}.{EXTENSION}", hub.settings.run)
}

/// Makes a temporary folder that only its owner can enter, since the hub holds the variables of the tests.
fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let parent = std::path::absolute(procession_base::folders::temp_dir())?;
    builder.prefix("procession-run-").tempdir_in(parent)
}

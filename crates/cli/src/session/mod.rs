//! What `run` and `exec` share: the hub, the holders of fixtures, and the tool's own record.

mod holders;

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use holders::Holders;
use procession_base::hub::{Hub, HubSettings};
use procession_base::seed;
use procession_os as os;
use procession_report::record::{EXTENSION, RecordHeader, RecordWriter, Shard, remove_replaced};
use procession_report::{Catalogue, Event, Spool, Summary};
use tempfile::TempDir;

use crate::children::{Children, describe};
use crate::coverage::{Gaps, TOOL};
use crate::merge::Merged;
use crate::options::Outputs;
use crate::record::{self, Record, ToolLine};

/// How often the tool looks at its children and at the hub.
pub(crate) const POLL: Duration = Duration::from_millis(4);
/// How many bytes are kept of the end of what a failed process has printed.
const LONGEST_OUTPUT: u64 = 64 << 10;

/// One run of `run` or `exec`.
pub(crate) struct Session {
    pub(crate) hub: Hub,
    pub(crate) own: OwnRecord,
    pub(crate) spool: Spool,
    holders: Holders,
    pub(crate) children: Children,
    /// The folder of the hub. It is dropped last, when no child is left.
    _folder: TempDir,
}

/// The record of the tool itself.
pub(crate) struct OwnRecord {
    path: PathBuf,
    writer: RecordWriter,
    start: Instant,
    /// The files of the records that it expects.
    expected: HashSet<String>,
}

impl Session {
    /// `slots` is `None` if the tool does not decide how many tests run at once.
    pub(crate) fn open(
        command: &str,
        outputs: &Outputs,
        slots: Option<usize>,
        shard: Option<Shard>,
    ) -> Result<Self> {
        os::catch_interrupts();
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = builder
            .prefix("procession-run-")
            .tempdir_in(std::path::absolute(procession_base::folders::temp_dir())?);
        let folder = folder.context("cannot make a folder for the run")?;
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
        let header = RecordHeader {
            name: TOOL.to_owned(),
            run: Some(hub.settings.run.clone()),
            shard,
        };
        let path = hub.settings.records.join(file_name(&hub, command));
        let mut own = OwnRecord {
            writer: RecordWriter::create(path.clone(), header, false)?,
            path,
            expected: HashSet::new(),
            start: Instant::now(),
        };
        own.add(&ToolLine::Command {
            command: command.to_owned(),
        });
        Ok(Self {
            hub,
            own,
            spool: Spool::default(),
            holders: Holders::default(),
            children,
            _folder: folder,
        })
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
            let is_own = path
                .file_name()
                .is_some_and(|it| it.to_string_lossy().contains(&self.hub.settings.run));
            if is_own && !paths.contains(&path) && path != self.own.path {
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
            gaps.fail(TOOL, format!("{error:#}"), "");
        }
        Ok(Merged::new(known, gaps))
    }
}

impl OwnRecord {
    pub(crate) fn add(&mut self, line: &ToolLine) {
        if let ToolLine::Expected { file, .. } = line {
            self.expected.insert(file.clone());
        }
        let mut value = serde_json::to_value(line).expect("a line has only text and booleans");
        value["type"] = "tool".into();
        self.writer.add_line(&value.to_string());
    }

    /// Has the run's time count from now, so that it leaves out the build.
    pub(crate) fn restart_clock(&mut self) {
        self.start = Instant::now();
        let started = Event::Started {
            seed: None,
            notes: Vec::new(),
            forecast: None,
        };
        self.writer.add(&started, &Catalogue::default());
    }

    /// Writes its last line. Before that it lists the records of binaries that the tool has not started
    /// itself, so that a later report misses any that gets lost.
    fn finish(&mut self, records: &[Record]) -> std::io::Result<()> {
        for record in records {
            let file = record
                .path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            if !self.expected.contains(&file) {
                let name = record.name.clone();
                self.add(&ToolLine::Expected { name, file });
            }
        }
        let end = Summary {
            interrupt: os::interrupts().map(|(first, _)| first),
            duration: self.start.elapsed(),
            ..Summary::default()
        };
        self.writer
            .add(&Event::Finished(end), &Catalogue::default());
        self.writer.flush()
    }

    /// Notes how a process has ended, and if it has failed, the end of its log.
    pub(crate) fn add_exit(
        &mut self,
        (name, file): (&str, Option<&str>),
        status: &std::io::Result<ExitStatus>,
        log: Option<&Path>,
    ) {
        let is_success = status.as_ref().is_ok_and(ExitStatus::success);
        self.add(&ToolLine::Exit {
            name: name.to_owned(),
            file: file.map(str::to_owned),
            is_success,
            how: how(status),
            output: log.filter(|_| !is_success).map(tail).unwrap_or_default(),
        });
    }
}

/// Continues a sentence that starts with the name of a process that has ended or could not start.
pub(crate) fn how(status: &std::io::Result<ExitStatus>) -> String {
    match status {
        Ok(status) => describe(*status),
        Err(error) => format!("could not start ({error})"),
    }
}

/// Returns the name for the file of a record in this run.
pub(crate) fn file_name(hub: &Hub, what: &str) -> String {
    format!("{what}+{}.{EXTENSION}", hub.settings.run)
}

/// Returns the end of a log.
pub(crate) fn tail(log: &Path) -> String {
    let mut bytes = Vec::new();
    let _ = File::open(log).and_then(|mut file| {
        let skipped = file.metadata()?.len().saturating_sub(LONGEST_OUTPUT);
        file.seek(SeekFrom::Start(skipped))?;
        if skipped > 0 {
            bytes.extend(format!("[{skipped} bytes are left out]\n").bytes());
        }
        file.take(LONGEST_OUTPUT).read_to_end(&mut bytes)
    });
    String::from_utf8_lossy(&bytes).into_owned()
}

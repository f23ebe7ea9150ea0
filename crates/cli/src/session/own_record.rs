//! The record of the tool itself. It says which other records to expect and how each process has
//! ended, so that a report can tell when something is missing.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::Instant;

use procession_base::hub::Hub;
use procession_os as os;
use procession_report::record::{RecordHeader, RecordWriter, Shard};
use procession_report::{Catalogue, Event, Summary};

use super::record_file_name;
use crate::children::describe_end;
use crate::log::tail;
use crate::record::{Record, TOOL, ToolLine};

pub(crate) struct OwnRecord {
    pub(super) path: PathBuf,
    writer: RecordWriter,
    start: Instant,
    /// The files of the records that it expects.
    expected: HashSet<String>,
}

impl OwnRecord {
    /// `command` is `run` or `exec`.
    pub(super) fn create(command: &str, hub: &Hub, shard: Option<Shard>) -> io::Result<Self> {
        let header = RecordHeader {
            name: TOOL.to_owned(),
            run: Some(hub.settings.run.clone()),
            shard,
        };
        let path = hub.settings.records.join(record_file_name(hub, command));
        let mut own = Self {
            writer: RecordWriter::create(path.clone(), header, false)?,
            path,
            expected: HashSet::new(),
            start: Instant::now(),
        };
        let command = command.to_owned();
        own.add(&ToolLine::Command { command });
        Ok(own)
    }

    /// Notes that the binary with this name is to leave a record in this file.
    pub(crate) fn add_expected(&mut self, name: &str, file: &str) {
        let (name, file) = (name.to_owned(), file.to_owned());
        self.expected.insert(file.clone());
        self.add(&ToolLine::Expected { name, file });
    }

    /// Notes that the binary with this name is not to run.
    pub(crate) fn add_left_out(&mut self, name: &str, reason: &str) {
        let (name, reason) = (name.to_owned(), reason.to_owned());
        self.add(&ToolLine::LeftOut { name, reason });
    }

    /// Notes the binaries that the build has given, and has the run's time count from now.
    pub(crate) fn add_built(&mut self, names: Vec<String>) {
        self.add(&ToolLine::Built { names });
        self.start = Instant::now();
        let started = Event::Started {
            seed: None,
            notes: Vec::new(),
            forecast: None,
        };
        self.writer.add(&started, &Catalogue::default());
    }

    /// Notes how a process has ended, and if it has failed, the end of its log. `file` is that of its
    /// record, if one is expected.
    pub(crate) fn add_exit(
        &mut self,
        name: &str,
        file: Option<&str>,
        status: &io::Result<ExitStatus>,
        log: Option<&Path>,
    ) {
        let is_success = status.as_ref().is_ok_and(ExitStatus::success);
        self.add(&ToolLine::Exit {
            name: name.to_owned(),
            file: file.map(str::to_owned),
            is_success,
            how: describe_end(status),
            output: log.filter(|_| !is_success).map(tail).unwrap_or_default(),
        });
    }

    /// Writes its last line. Before that it lists the records of binaries that the tool has not started
    /// itself, so that a later report misses any that gets lost.
    pub(super) fn finish(&mut self, records: &[Record]) -> io::Result<()> {
        for record in records {
            let file = record
                .path
                .file_name()
                .unwrap_or_default()
                .to_string_lossy();
            if !self.expected.contains(&*file) {
                self.add_expected(&record.name, &file);
            }
        }
        let end = Summary {
            interrupt: os::interrupts().map(|it| it.first),
            duration: self.start.elapsed(),
            ..Summary::default()
        };
        self.writer
            .add(&Event::Finished(end), &Catalogue::default());
        self.writer.flush()
    }

    fn add(&mut self, line: &ToolLine) {
        let mut value = serde_json::to_value(line).expect("a line has only text and booleans");
        value["type"] = "tool".into();
        self.writer.add_line(&value.to_string());
    }
}

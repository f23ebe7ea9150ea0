//! One binary from its start to its end.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::{ExitStatus, Stdio};
use std::time::Instant;

use anyhow::Result;
use procession_base::file_lock::Lease;
use procession_base::hub::{HUB_VARIABLE, RECORD_VARIABLE};

use super::binary::TestBinary;
use super::foreign::ForeignRecord;
use super::harness::Harness;
use super::progress::RunProgress;
use super::settings::RunSettings;
use crate::children::ProcessGroup;
use crate::log::tail;
use crate::record::{Record, RecordReader};
use crate::session::{ToolSession, record_file_name};
use crate::test_arguments::TestArguments;

pub(super) struct RunningBinary<'a> {
    pub(super) binary: &'a TestBinary,
    /// The slots that the tool holds for it. A binary of procession's takes its own.
    pub(super) leases: Vec<Lease>,
    pub(super) start: Instant,
    pub(super) reader: RecordReader,
    /// The name of its record's file.
    file: String,
    /// The error is why it could not start.
    group: io::Result<ProcessGroup>,
    log: PathBuf,
    /// The log, open for reading, if what the binary prints is shown as it comes.
    shown: Option<File>,
    foreign: Option<ForeignRecord>,
}

/// How a binary has gone.
pub(super) struct EndedBinary<'a> {
    pub(super) binary: &'a TestBinary,
    /// It is `None` if the binary has left no record that can be read.
    pub(super) record: Option<Record>,
    pub(super) is_green: bool,
    /// Its settings or its suite kept it from running any test.
    pub(super) is_refused: bool,
    /// How many seconds it would have taken in one slot.
    pub(super) work: f64,
}

impl<'a> RunningBinary<'a> {
    pub(super) fn start(
        binary: &'a TestBinary,
        leases: Vec<Lease>,
        settings: &RunSettings,
        session: &mut ToolSession,
    ) -> Result<Self> {
        let arguments = &settings.arguments;
        let shows_output = settings.shows_output || binary.is_uncaptured();
        let (file, hub) = (record_file_name(&session.hub, &binary.name), &session.hub);
        let (path, log) = (
            hub.settings.records.join(&file),
            hub.folder.join(format!("{file}.log")),
        );
        session.own.add_expected(&binary.name, &file);
        let is_own = binary.harness == Harness::Procession;
        let (mut command, output) = (
            binary.command(arguments, (!is_own).then_some(leases.len())),
            File::create(&log)?,
        );
        if is_own {
            command
                .env(HUB_VARIABLE, &hub.folder)
                .env(RECORD_VARIABLE, &file);
        }
        // The record says all that procession would print there.
        command.stdout(if is_own && !shows_output {
            Stdio::null()
        } else {
            output.try_clone()?.into()
        });
        command.stdin(Stdio::null()).stderr(output);
        Ok(Self {
            binary,
            leases,
            start: Instant::now(),
            foreign: (!is_own)
                .then(|| ForeignRecord::open(binary, &path, session))
                .transpose()?,
            reader: RecordReader::new(&path),
            file,
            group: session.children.start(&mut command, false),
            shown: shows_output.then(|| File::open(&log)).transpose()?,
            log,
        })
    }

    /// Returns how many slots it counts for while other binaries wait.
    pub(super) fn weight(&self) -> usize {
        self.leases.len().max(1)
    }

    /// Given the seconds that all of it takes in one slot, returns how many of those are still to come.
    pub(super) fn work_left(&self, work: f64) -> f64 {
        let done = match self.reader.record.catalogue.tests.len() {
            0 => self.start.elapsed().as_secs_f64() * self.weight() as f64 / work,
            total => self.reader.record.finished as f64 / total as f64,
        };
        work * (1.0 - done).max(0.0)
    }

    /// Passes on interrupts, and returns whether its process has ended.
    pub(super) fn has_ended(&mut self) -> io::Result<bool> {
        let Ok(group) = &mut self.group else {
            return Ok(true);
        };
        group.pass_on_interrupts();
        Ok(group.status()?.is_some())
    }

    /// Reads what it has recorded and printed meanwhile.
    pub(super) fn follow(&mut self, session: &mut ToolSession, progress: &RunProgress) {
        // The file may not be there yet. A lasting error shows when the whole is read.
        if self.reader.follow(&mut session.spool).is_err() {
            self.reader = RecordReader::new(&self.reader.record.path);
        }
        for line in self.reader.record.slow.drain(..) {
            progress.print(format!("{line}\n").as_bytes());
        }
        let mut bytes = Vec::new();
        if self
            .shown
            .as_mut()
            .is_some_and(|log| log.read_to_end(&mut bytes).is_ok_and(|count| count > 0))
        {
            progress.print(&bytes);
        }
    }

    pub(super) fn finish(
        mut self,
        arguments: &TestArguments,
        session: &mut ToolSession,
        progress: &RunProgress,
    ) -> Result<EndedBinary<'a>> {
        let (time, weight) = (self.start.elapsed(), self.weight());
        self.follow(session, progress);
        let status: io::Result<ExitStatus> = self.group.and_then(|mut group| {
            let status = group.child().wait();
            session.children.release(group);
            status
        });
        let is_foreign = self.foreign.is_some();
        if let Some(foreign) = self.foreign {
            foreign.close(self.binary, arguments, &status, &self.log)?;
        }
        session.own.add_exit(
            &self.binary.name,
            Some(&self.file),
            &status,
            (!is_foreign).then_some(&*self.log),
        );
        let record = self.reader.finish(&mut session.spool).ok();
        let is_green = record.as_ref().is_some_and(Record::is_green)
            && status.as_ref().is_ok_and(ExitStatus::success);
        // The log has its warnings, and what tests printed in process. The report shows the log itself if the
        // record has no end.
        if !is_foreign && self.shown.is_none() && record.as_ref().is_some_and(|it| it.end.is_some())
        {
            progress.warn(&tail(&self.log));
        }
        progress.ended(&self.binary.name, record.as_ref(), is_green, time);
        let results = record.iter().flat_map(|it| &it.results);
        let seconds: f64 = results.map(|it| it.total_duration().as_secs_f64()).sum();
        Ok(EndedBinary {
            binary: self.binary,
            work: seconds * weight as f64,
            is_refused: !is_foreign
                && status.is_ok_and(|it| it.code() == Some(procession_os::exit::REFUSED.into())),
            record,
            is_green,
        })
    }
}

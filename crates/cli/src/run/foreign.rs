//! Writes the record of a binary that writes none itself.

use std::io;
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use procession_report::record::{RecordHeader, RecordWriter};
use procession_report::{
    Advice, Catalogue, Entry, EntryKind, Event, Place, Spool, Status, Subject, Summary, TestResult,
    UnitSpan, without_styles,
};

use super::binary::TestBinary;
use super::harness::Harness;
use super::libtest::{self, Printed, PrintedTest, PrintedVerdict};
use crate::children::describe_end;
use crate::log::tail;
use crate::session::ToolSession;
use crate::test_arguments::TestArguments;

/// The name of the one unit that such a binary is to the shards.
pub(super) const UNIT: &str = "";

/// The record of a binary that is running.
pub(super) struct ForeignRecord {
    writer: RecordWriter,
    start: Instant,
}

impl ForeignRecord {
    pub(super) fn open(
        binary: &TestBinary,
        path: &Path,
        session: &ToolSession,
    ) -> io::Result<Self> {
        let header = RecordHeader {
            name: binary.name.clone(),
            run: Some(session.hub.settings.run.clone()),
            shard: None,
        };
        Ok(Self {
            writer: RecordWriter::create(path.to_owned(), header, false)?,
            start: Instant::now(),
        })
    }

    /// Records what the binary has printed to `log`.
    pub(super) fn close(
        mut self,
        binary: &TestBinary,
        arguments: &TestArguments,
        status: &io::Result<ExitStatus>,
        log: &Path,
    ) -> io::Result<()> {
        let duration = self.start.elapsed();
        let exit = ForeignExit {
            binary,
            arguments,
            status,
            log,
        };
        let printed = exit.printed()?;
        let catalogue = Catalogue {
            target: binary.name.clone().into(),
            tests: printed.tests.iter().map(entry).collect(),
            filtered_out: printed.filtered_out,
            units: vec![UnitSpan {
                name: UNIT.to_owned(),
                end: printed.tests.len(),
            }],
            ..Catalogue::default()
        };
        self.writer.start_earlier(duration);
        let started = Event::Started {
            seed: None,
            notes: Vec::new(),
            forecast: None,
        };
        self.writer.add(&started, &catalogue);

        let (mut spool, mut has_failure) = (Spool::default(), false);
        // libtest does not time its tests, so each gets an equal part of the whole time.
        let part = duration / u32::try_from(printed.tests.len().max(1)).unwrap_or(u32::MAX);
        let mut start = Duration::ZERO;
        for (at, test) in printed.tests.iter().enumerate() {
            let mut result = exit.result_of(test, at, &mut spool);
            has_failure |= result.is_failed();
            (result.last.start, result.last.duration, result.last.slot) = (start, part, Some(0));
            start += part;
            self.writer.add(&Event::Result(result), &catalogue);
        }
        if !printed.is_whole || !(exit.is_success() || has_failure) {
            let result = exit.failure_of_process(printed.is_whole, &mut spool);
            self.writer.add(&Event::Result(result), &catalogue);
        }
        let end = Summary {
            duration,
            ..Summary::default()
        };
        self.writer.add(&Event::Finished(end), &catalogue);
        self.writer.flush()
    }
}

/// All that is known of such a binary when it has ended.
struct ForeignExit<'a> {
    binary: &'a TestBinary,
    arguments: &'a TestArguments,
    status: &'a io::Result<ExitStatus>,
    log: &'a Path,
}

impl ForeignExit<'_> {
    fn is_success(&self) -> bool {
        self.status.as_ref().is_ok_and(ExitStatus::success)
    }

    /// A binary with an unknown harness counts as one test, which its exit code decides.
    fn printed(&self) -> io::Result<Printed> {
        if self.binary.harness != Harness::Unknown {
            let bytes = std::fs::read(self.log)?;
            return Ok(libtest::parse(&without_styles(&String::from_utf8_lossy(
                &bytes,
            ))));
        }
        let whole_binary = PrintedTest {
            name: self.binary.name.clone(),
            verdict: match self.is_success() {
                true => PrintedVerdict::Passed,
                false => PrintedVerdict::Failed,
            },
            output: tail(self.log),
        };
        Ok(Printed {
            tests: vec![whole_binary],
            filtered_out: 0,
            is_whole: true,
        })
    }

    fn result_of(&self, test: &PrintedTest, position: usize, spool: &mut Spool) -> TestResult {
        let heading =
            match self.binary.harness == Harness::Unknown || test.verdict == PrintedVerdict::Open {
                true => format!("the binary {}", describe_end(self.status)),
                false => String::new(),
            };
        let mut result = TestResult::failed(Subject::Test(position), heading);
        match &test.verdict {
            PrintedVerdict::Passed => result.last.status = Status::Passed,
            PrintedVerdict::Ignored(reason) => result.last.status = Status::Skipped(reason.clone()),
            // An earlier release of procession has printed a replay of its own.
            _ if self.binary.harness == Harness::OtherRelease => {}
            _ => result.advice.push(self.replay(Some(&test.name))),
        }
        result.last.output = spool.store(test.output.trim_end_matches('\n'));
        result
    }

    /// Returns the failure of a binary whose tests do not explain how it has ended.
    fn failure_of_process(&self, has_printed_all: bool, spool: &mut Spool) -> TestResult {
        let mut heading = format!("the binary {}", describe_end(self.status));
        if !has_printed_all {
            heading += ", and what it has printed does not account for all its tests";
        }
        let mut result = TestResult::failed(Subject::Process, heading);
        result.last.output = spool.store(&tail(self.log));
        result.advice.push(self.replay(None));
        result
    }

    fn replay(&self, test: Option<&str>) -> Advice {
        Advice {
            label: "replay".into(),
            key: "replay".into(),
            text: self.binary.replay(test, self.arguments),
        }
    }
}

fn entry(test: &PrintedTest) -> Entry {
    // A doctest's name is a sentence, and has no module before it.
    let (prefix, name) = test
        .name
        .rsplit_once("::")
        .filter(|_| !test.name.contains(' '))
        .unwrap_or(("", &test.name));
    Entry {
        id: test.name.clone(),
        name: name.to_owned().into(),
        display_name: name.to_owned().into(),
        prefix: prefix.to_owned().into(),
        place: Place {
            file: "".into(),
            line: 0,
            column: 0,
        },
        parent: None,
        tags: Vec::new(),
        kind: EntryKind::Test {
            expects_panic: false,
            ignore: None,
            editor_path: None,
        },
    }
}

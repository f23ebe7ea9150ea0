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

use super::harness::Harness;
use super::job::Job;
use super::libtest::{self, Case, Outcome, Printed};
use crate::children::describe_end;
use crate::log::tail;
use crate::session::Session;
use crate::test_arguments::TestArguments;

/// The name of the one unit that such a binary is to the shards.
pub(super) const UNIT: &str = "";

/// The record of a binary that is running.
pub(super) struct ForeignRecord {
    writer: RecordWriter,
    start: Instant,
}

impl ForeignRecord {
    pub(super) fn open(job: &Job, path: &Path, session: &Session) -> io::Result<Self> {
        let header = RecordHeader {
            name: job.name.clone(),
            run: Some(session.hub.settings.run.clone()),
            shard: None,
        };
        Ok(Self {
            writer: RecordWriter::create(path.to_owned(), header, false)?,
            start: Instant::now(),
        })
    }

    /// Adds what the binary has printed to `log`. libtest does not time its tests, so each gets an equal
    /// part of the whole time.
    pub(super) fn close(
        mut self,
        job: &Job,
        arguments: &TestArguments,
        status: &io::Result<ExitStatus>,
        log: &Path,
    ) -> io::Result<()> {
        let (duration, is_success) = (
            self.start.elapsed(),
            status.as_ref().is_ok_and(ExitStatus::success),
        );
        let printed = match job.harness {
            Harness::Unknown => {
                let outcome = if is_success {
                    Outcome::Passed
                } else {
                    Outcome::Failed
                };
                Printed {
                    cases: vec![Case {
                        name: job.name.clone(),
                        outcome,
                        output: tail(log),
                    }],
                    filtered_out: 0,
                    is_whole: true,
                }
            }
            _ => libtest::parse(&without_styles(&String::from_utf8_lossy(&std::fs::read(
                log,
            )?))),
        };
        let catalogue = Catalogue {
            target: job.name.clone().into(),
            tests: printed.cases.iter().map(entry).collect(),
            filtered_out: printed.filtered_out,
            units: vec![UnitSpan {
                name: UNIT.to_owned(),
                end: printed.cases.len(),
            }],
            ..Catalogue::default()
        };
        self.writer.start_earlier(duration);
        self.writer.add(
            &Event::Started {
                seed: None,
                notes: Vec::new(),
                forecast: None,
            },
            &catalogue,
        );

        let (mut spool, mut has_failure) = (Spool::default(), false);
        let replay = |test| Advice {
            label: "replay".into(),
            key: "replay".into(),
            text: job.replay(test, arguments),
        };
        let part = duration / u32::try_from(printed.cases.len().max(1)).unwrap_or(u32::MAX);
        let mut start = Duration::ZERO;
        for (at, case) in printed.cases.iter().enumerate() {
            let is_whole_binary = job.harness == Harness::Unknown;
            let heading = if is_whole_binary || case.outcome == Outcome::Open {
                format!("the binary {}", describe_end(status))
            } else {
                String::new()
            };
            let mut result = TestResult::failed(Subject::Test(at), heading);
            match &case.outcome {
                Outcome::Passed => result.last.status = Status::Passed,
                Outcome::Ignored(reason) => result.last.status = Status::Skipped(reason.clone()),
                // An earlier release of procession has printed a replay of its own.
                _ if job.harness == Harness::OtherRelease => {}
                _ => result.advice.push(replay(Some(&case.name))),
            }
            has_failure |= result.is_failed();
            result.last.output = spool.store(case.output.trim_end_matches('\n'));
            (result.last.start, result.last.duration, result.last.slot) = (start, part, Some(0));
            start += part;
            self.writer.add(&Event::Result(result), &catalogue);
        }
        if !printed.is_whole || !(is_success || has_failure) {
            let detail = if printed.is_whole {
                ""
            } else {
                ", and what it has printed does not account for all its tests"
            };
            let mut result = TestResult::failed(
                Subject::Process,
                format!("the binary {}{detail}", describe_end(status)),
            );
            (result.last.output, result.advice) = (spool.store(&tail(log)), vec![replay(None)]);
            self.writer.add(&Event::Result(result), &catalogue);
        }
        self.writer.add(
            &Event::Finished(Summary {
                duration,
                ..Summary::default()
            }),
            &catalogue,
        );
        self.writer.flush()
    }
}

fn entry(case: &Case) -> Entry {
    // A doctest's name is a sentence, and has no module before it.
    let (prefix, name) = case
        .name
        .rsplit_once("::")
        .filter(|_| !case.name.contains(' '))
        .unwrap_or(("", &case.name));
    Entry {
        id: case.name.clone(),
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

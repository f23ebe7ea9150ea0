//! Reads a record line by line, also while it is being written.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use procession_report::record::VERSION;
use procession_report::{EntryKind, Seed, Spool, slow};

use super::Record;
use super::convert::{self, Groups, time};
use super::lines::{EntryLine, RecordLine};

pub(crate) struct RecordReader {
    pub(crate) record: Record,
    /// It is `None` until the file is there.
    file: Option<BufReader<File>>,
    /// What has been read of a line that has no end yet.
    partial: Vec<u8>,
    /// How many lines have been read.
    lines: usize,
    groups: Groups,
}

impl RecordReader {
    pub(crate) fn new(path: &Path) -> Self {
        Self {
            record: Record {
                path: path.to_owned(),
                ..Record::default()
            },
            file: None,
            partial: Vec::new(),
            lines: 0,
            groups: Groups::new(),
        }
    }

    /// Reads the lines that have been added since the last call.
    pub(crate) fn follow(&mut self, spool: &mut Spool) -> Result<()> {
        let path = self.record.path.clone();
        let cannot_read = || format!("cannot read {}", path.display());
        let mut file = match self.file.take() {
            Some(file) => file,
            None => BufReader::new(File::open(&path).with_context(cannot_read)?),
        };
        while file
            .read_until(b'\n', &mut self.partial)
            .with_context(cannot_read)?
            > 0
            && self.partial.ends_with(b"\n")
        {
            let line = std::mem::take(&mut self.partial);
            self.add(&line, spool)?;
        }
        self.file = Some(file);
        Ok(())
    }

    /// Reads the rest. A last line without an end was cut off, and counts only if it is whole.
    pub(crate) fn finish(mut self, spool: &mut Spool) -> Result<Record> {
        self.follow(spool)?;
        let (rest, path) = (
            std::mem::take(&mut self.partial),
            self.record.path.display(),
        );
        ensure!(
            self.lines > 0 || !rest.is_empty(),
            "{path}:1: the record is empty"
        );
        let is_whole = serde_json::from_slice::<serde::de::IgnoredAny>(&rest).is_ok();
        let follows_end = self.record.end.is_some() && !rest.is_empty();
        if is_whole || follows_end || self.lines == 0 {
            self.add(&rest, spool)?;
        }
        Ok(self.record)
    }

    fn add(&mut self, line: &[u8], spool: &mut Spool) -> Result<()> {
        self.lines += 1;
        let added = match self.lines {
            1 => check_version(line),
            _ => Ok(()),
        };
        let added = added.and_then(|()| {
            let applied = parse(line).and_then(|line| self.apply(line, spool));
            applied.context("the record is damaged")
        });
        added.with_context(|| format!("{}:{}", self.record.path.display(), self.lines))
    }

    fn apply(&mut self, line: RecordLine, spool: &mut Spool) -> Result<()> {
        let record = &mut self.record;
        ensure!(record.end.is_none(), "a line follows its end");
        match line {
            RecordLine::Record(header) => {
                ensure!(self.lines == 1, "it starts a second time");
                let shard = header.shard.map(|text| text.parse()).transpose();
                record.shard = shard.map_err(|_| anyhow!("its shard cannot be read"))?;
                (record.name, record.run, record.opened) =
                    (header.name, header.run, time(header.time)?);
            }
            RecordLine::Catalogue(line) => convert::catalogue(line, &mut record.catalogue)?,
            RecordLine::Class(line) => self.add_group(line, EntryKind::Class)?,
            RecordLine::Cases(line) => self.add_group(line, EntryKind::Cases)?,
            RecordLine::Test(line) => {
                ensure!(
                    line.index == record.catalogue.tests.len(),
                    "a test is missing before this one"
                );
                let kind = EntryKind::Test {
                    expects_panic: false,
                    ignore: None,
                    editor_path: None,
                };
                record
                    .catalogue
                    .tests
                    .push(convert::entry(line, kind, &self.groups)?);
            }
            RecordLine::Started { time: start, notes } => {
                (record.started, record.notes) = (Some(time(start)?), notes)
            }
            RecordLine::Seed { value, flags } => {
                record.seed = Some(Seed {
                    value: value.parse()?,
                    flags,
                })
            }
            RecordLine::Result(line) => {
                let result = convert::result(line, record, &self.groups, spool)?;
                record.results.push(result);
            }
            RecordLine::Wait(line) => record.waits.push(convert::wait(line)?),
            RecordLine::Running { finished, ids } => {
                (record.finished, record.running) = (finished, ids)
            }
            RecordLine::Slow {
                id,
                is_waiting,
                checkpoint,
            } => record.slow.push(slow(
                &format!("{} {id}", record.name),
                is_waiting,
                checkpoint.as_deref(),
            )),
            RecordLine::Finished {
                seconds,
                interrupt,
                lost_report,
            } => record.end = Some(convert::end(seconds, interrupt, lost_report)?),
            RecordLine::Tool(line) => record.tool.push(line),
            RecordLine::Other => {}
        }
        Ok(())
    }

    fn add_group(&mut self, line: EntryLine, kind: EntryKind) -> Result<()> {
        let (index, groups) = (line.index, &mut self.record.catalogue.groups);
        groups.push(convert::entry(line, kind, &self.groups)?);
        ensure!(
            self.groups.insert(index, groups.len() - 1).is_none(),
            "two groups have the index {index}"
        );
        Ok(())
    }
}

/// The rest of a newer record's first line may mean anything, so the version is read by itself.
fn check_version(line: &[u8]) -> Result<()> {
    let header: serde_json::Value = serde_json::from_slice(line).unwrap_or_default();
    match (header["type"].as_str(), header["version"].as_u64()) {
        (Some("record"), Some(VERSION)) => Ok(()),
        (Some("record"), Some(newer)) if newer > VERSION => bail!(
            "the record has version {newer}, and this `cargo procession` reads version {VERSION}\n  install a newer one"
        ),
        _ => bail!("this is not the first line of a record"),
    }
}

fn parse(line: &[u8]) -> Result<RecordLine> {
    serde_json::from_slice(line).map_err(|error| {
        // serde counts lines by itself, and has seen only this one.
        let text = error.to_string();
        anyhow!(
            "{}",
            text.rsplit_once(" at line ")
                .map_or(&*text, |(cause, _)| cause)
        )
    })
}

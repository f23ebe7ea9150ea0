//! Finds what is missing from some records: an end, a binary, a result or a shard.

mod shards;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use procession_base::phrase::counted;
use procession_report::{Spool, Status, Subject, TestResult};

use crate::record::{HOLDER_MARK, Record, TOOL, ToolLine};

/// What the records do not say themselves.
#[derive(Default)]
pub(crate) struct Gaps {
    /// Each has the name of its binary.
    pub(crate) failures: Vec<(String, TestResult)>,
    pub(crate) notes: Vec<String>,
    spool: Spool,
}

impl Gaps {
    /// Looks at each record, and at what the tool has expected. A test without a result gets one.
    pub(crate) fn of(records: &mut [Record]) -> Self {
        let mut gaps = Self::default();
        let mut explained = HashSet::new();
        for tool in records.iter().filter(|it| it.is_of_tool()) {
            gaps.follow_tool(tool, records, &mut explained);
        }
        for (at, record) in records.iter_mut().enumerate() {
            if record.end.is_none() && !explained.contains(&at) {
                gaps.fail(&record.name, cut_off(record));
            } else if record.end.as_ref().is_some_and(|it| it.lost_report) {
                gaps.fail(&record.name, "a report could not be written");
            }
            add_missing_results(record);
        }
        gaps
    }

    /// Does the same for records that are to be a whole run, so that no shard may be missing either.
    pub(crate) fn of_whole_run(records: &mut [Record]) -> Self {
        let mut gaps = Self::of(records);
        shards::check(records, &mut gaps);
        gaps.note_scope(records);
        gaps
    }

    /// Adds a failure of the binary with this name.
    pub(crate) fn fail(&mut self, name: &str, why: impl Into<String>) {
        self.fail_with_output(name, why.into(), "");
    }

    fn fail_with_output(&mut self, name: &str, why: String, output: &str) {
        let mut result = TestResult::failed(Subject::Process, why);
        result.last.output = self.spool.store(output);
        self.failures.push((name.to_owned(), result));
    }

    /// `explained` gets the index of each record whose lack of an end has been reported.
    fn follow_tool(&mut self, tool: &Record, records: &[Record], explained: &mut HashSet<usize>) {
        let of_run = records.iter().zip(0..).filter(|(it, _)| it.run == tool.run);
        let by_file: HashMap<_, _> = of_run
            .clone()
            .map(|(it, at)| (it.path.file_name(), (it, at)))
            .collect();
        let mut exits = HashMap::new();
        let mut left_out: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        for line in &tool.tool {
            match line {
                ToolLine::Exit {
                    file: Some(file),
                    is_success,
                    how,
                    output,
                    ..
                } => {
                    exits.insert(file, (*is_success, how, &**output));
                }
                // Failed tests make a command fail too, and are not to be counted twice.
                ToolLine::Exit {
                    name,
                    is_success: false,
                    how,
                    output,
                    ..
                } => {
                    match of_run
                        .clone()
                        .all(|(it, _)| it.is_of_tool() || it.is_green())
                    {
                        true => self.fail_with_output(TOOL, format!("{name} {how}"), output),
                        false => self.notes.push(format!(
                            "{name} {how}, and may not have started every binary"
                        )),
                    }
                }
                ToolLine::LeftOut { name, reason } => {
                    left_out.entry(reason).or_default().push(name)
                }
                _ => {}
            }
        }
        for (reason, names) in left_out {
            self.notes
                .push(format!("left out, since {reason}: {}", names.join(", ")));
        }
        for line in &tool.tool {
            let ToolLine::Expected { name, file } = line else {
                continue;
            };
            let (record, exit) = (by_file.get(&Some(file.as_ref())), exits.get(file));
            let process = match file.contains(HOLDER_MARK) {
                true => "the process that held its fixtures for the run",
                false => "the binary",
            };
            let how = exit.map_or_else(String::new, |(_, how, _)| format!("{process} {how}, and "));
            let why = match record {
                None => format!("{how}its record {file} is missing"),
                Some((record, at)) if record.end.is_none() => {
                    explained.insert(*at);
                    how + &cut_off(record)
                }
                Some((record, _)) if record.is_green() && exit.is_some_and(|it| !it.0) => {
                    how + "its record shows no failure"
                }
                Some(_) => continue,
            };
            self.fail_with_output(
                record.map_or(name, |(it, _)| &it.name),
                why,
                exit.map_or("", |it| it.2),
            );
        }
    }

    /// Says what a report rests on where the tool has not listed what to expect.
    fn note_scope(&mut self, records: &[Record]) {
        let of_tool: HashSet<_> = records
            .iter()
            .filter(|it| it.is_of_tool())
            .map(|it| &it.run)
            .collect();
        let loose: Vec<&Record> = records
            .iter()
            .filter(|it| !of_tool.contains(&it.run))
            .collect();
        let names: BTreeSet<&str> = loose.iter().map(|it| &*it.name).collect();
        if !names.is_empty() {
            let names = Vec::from_iter(names).join(", ");
            self.notes.push(match of_tool.is_empty() {
                true => format!("no record of `run` or `exec` says what to expect, so this report covers only these binaries: {names}"),
                false => format!("these binaries have records that are not of `run` or `exec`: {names}"),
            });
        }
        let runs: HashSet<_> = loose
            .iter()
            .filter_map(|it| Some((it.run.as_ref()?, it.shard)))
            .map(|(run, shard)| (run, shard.map(|it| it.number)))
            .collect();
        let shards: HashSet<_> = runs.iter().map(|(_, shard)| shard).collect();
        if runs.len() > shards.len() {
            self.notes.push(format!(
                "those records come from {}, so some may be left from an earlier run",
                counted(runs.len(), "command")
            ));
        }
    }
}

fn cut_off(record: &Record) -> String {
    let path = record.path.display();
    match (record.started, &*record.running) {
        (None, _) if !record.is_of_tool() => {
            format!("its record {path} was cut off before any test, as when a run is refused")
        }
        (_, []) => format!("its record {path} was cut off"),
        (_, running) => format!(
            "its record {path} was cut off; last seen running: {}",
            running.join(", ")
        ),
    }
}

/// In a record with an end, a test without a result is a failure. In any other, the lack of the end is.
fn add_missing_results(record: &mut Record) {
    let mut has_result = vec![false; record.catalogue.tests.len()];
    for result in &record.results {
        if let Subject::Test(at) = result.subject {
            has_result[at] = true;
        }
    }
    for at in (0..has_result.len()).filter(|&at| !has_result[at]) {
        let mut result =
            TestResult::failed(Subject::Test(at), "the record has no result for this test");
        if record.end.is_none() {
            result.last.status =
                Status::Skipped("the record was cut off before its result".to_owned());
        }
        record.results.push(result);
    }
}

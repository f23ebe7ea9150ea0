//! Makes one run of many records.

mod align;
mod combiner;

use std::collections::{BTreeMap, HashSet};

use align::align;
use combiner::Combiner;
use procession_report::{BinaryResults, Subject, Summary, TestResult, Wait};

use crate::gaps::Gaps;
use crate::record::{Record, TOOL, ToolLine};

/// A whole run.
///
/// All its times count from its start. Shards are taken to have started together. Each slot of each
/// record has a number that no other has.
#[derive(Default)]
pub(crate) struct Merged {
    /// They are sorted by name.
    pub(crate) binaries: Vec<BinaryResults>,
    /// Each has the name of its binary.
    pub(crate) waits: Vec<(String, Wait)>,
    pub(crate) notes: Vec<String>,
    pub(crate) summary: Summary,
    /// No binary has selected a test, and some binary denies that.
    pub(crate) is_empty_and_denied: bool,
}

impl Merged {
    pub(crate) fn new(mut records: Vec<Record>, gaps: Gaps) -> Self {
        let mut merged = Self {
            notes: gaps.notes,
            ..Self::default()
        };
        merged.summary.interrupt = records.iter().find_map(|it| it.end.as_ref()?.interrupt);
        merged.summary.duration = align(&mut records);
        let denies_empty =
            records.iter().any(|it| it.catalogue.denies_empty) && !may_be_in_other_shards(&records);
        let mut by_name: BTreeMap<String, Combiner> = BTreeMap::new();
        for mut record in records.into_iter().filter(|it| !it.is_of_tool()) {
            let waits = record.waits.drain(..);
            merged
                .waits
                .extend(waits.map(|wait| (record.name.clone(), wait)));
            by_name.entry(record.name.clone()).or_default().add(record);
        }
        let has_tests = by_name.values().any(Combiner::has_tests);
        merged.is_empty_and_denied = denies_empty && !has_tests;
        let mut failures = gaps.failures;
        if merged.is_empty_and_denied {
            let why = "no test is selected in any binary, and `empty` is denied";
            failures.push((TOOL.to_owned(), TestResult::failed(Subject::Process, why)));
        } else if merged.summary.interrupt.is_some() {
            failures.push((
                TOOL.to_owned(),
                TestResult::failed(Subject::Process, "the run was interrupted"),
            ));
        }
        for (name, failure) in failures {
            by_name.entry(name).or_default().add_result(failure);
        }
        for (name, combiner) in by_name {
            let binary = combiner.finish(name);
            merged.summary.count_results(&binary.results);
            merged.binaries.push(binary);
        }
        merged
    }
}

/// Returns whether shards that these records do not cover may have tests.
fn may_be_in_other_shards(records: &[Record]) -> bool {
    let lines = records.iter().flat_map(|it| &it.tool);
    let built: HashSet<_> = lines
        .clone()
        .filter_map(ToolLine::built)
        .flatten()
        .collect();
    let dealt: HashSet<_> = lines.filter_map(ToolLine::dealt).collect();
    // A division is a sum over the tests of all shards, so it is zero if there are none.
    let has_tests = |it: &Record| it.catalogue.division.is_some_and(|sum| sum != 0);
    records.iter().any(has_tests) || !built.is_subset(&dealt)
}

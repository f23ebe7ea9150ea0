//! Makes one run of many records.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::time::{Duration, SystemTime};

use procession_report::{BinaryResults, Catalogue, Entry, Subject, Summary, TestResult, Wait};

use crate::coverage::Gaps;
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
            notes: gaps.notes.clone(),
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
        let has_tests = by_name.values().any(|it| !it.catalogue.tests.is_empty());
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
            by_name.entry(name).or_default().results.push(failure);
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
    let (mut built, mut dealt) = (HashSet::new(), HashSet::new());
    for line in records.iter().flat_map(|it| &it.tool) {
        match line {
            ToolLine::Built { names } => built.extend(names),
            ToolLine::Expected { name, .. } | ToolLine::LeftOut { name, .. } => {
                _ = dealt.insert(name)
            }
            _ => {}
        }
    }
    // A division is a sum over the tests of all shards, so it is zero if there are none.
    let has_tests = |it: &Record| it.catalogue.division.is_some_and(|sum| sum != 0);
    records.iter().any(has_tests) || !built.is_subset(&dealt)
}

/// Puts all records on one clock and one numbering of slots, and returns the length of the longest run.
fn align(records: &mut [Record]) -> Duration {
    let mut starts: HashMap<Option<String>, Duration> = HashMap::new();
    for record in &*records {
        // The tool's own record starts when its build has ended.
        let own = record
            .started
            .filter(|_| record.is_of_tool())
            .unwrap_or(record.opened);
        let start = starts.entry(record.run.clone()).or_insert(own);
        *start = own.min(*start);
    }
    let (mut longest, mut slots) = (Duration::ZERO, HashMap::new());
    for (at, record) in records.iter_mut().enumerate() {
        let offset = record
            .started
            .unwrap_or(record.opened)
            .saturating_sub(starts[&record.run]);
        longest =
            longest.max(offset + record.end.as_ref().map_or(Duration::ZERO, |it| it.duration));
        let tries = record.results.iter_mut().flat_map(TestResult::tries_mut);
        let tries = tries.map(|it| (&mut it.start, it.duration, &mut it.slot));
        for (start, duration, slot) in tries.chain(
            record
                .waits
                .iter_mut()
                .map(|it| (&mut it.start, it.duration, &mut it.slot)),
        ) {
            let next = slots.len();
            (*start, *slot) = (
                *start + offset,
                slot.map(|own| *slots.entry((at, own)).or_insert(next)),
            );
            longest = longest.max(*start + duration);
        }
    }
    longest
}

/// Joins the records of one binary, which are several for shards and for nextest's units.
#[derive(Default)]
struct Combiner {
    catalogue: Catalogue,
    /// The index of each group and of each test, by its id.
    groups: HashMap<String, usize>,
    tests: HashMap<String, usize>,
    results: Vec<TestResult>,
    /// Where the result of each test is among those.
    result_of: HashMap<usize, usize>,
    seed: Option<procession_report::Seed>,
    start: Option<Duration>,
    /// How many tests the binary has, selected or not.
    total: usize,
    /// How many of its records have tests.
    parts: usize,
}

impl Combiner {
    fn add(&mut self, record: Record) {
        let own = record.catalogue;
        self.total = self.total.max(own.tests.len() + own.filtered_out);
        self.parts += usize::from(!own.tests.is_empty());
        self.start = Some(self.start.map_or(record.opened, |it| it.min(record.opened)));
        self.seed = self.seed.take().or(record.seed);
        if self.catalogue.target.is_empty() {
            self.catalogue.target = own.target;
        }
        let mut groups = Vec::new();
        for entry in own.groups {
            groups.push(intern(
                entry,
                &groups,
                &mut self.groups,
                &mut self.catalogue.groups,
            ));
        }
        let intern_test =
            |entry| intern(entry, &groups, &mut self.tests, &mut self.catalogue.tests);
        let tests: Vec<usize> = own.tests.into_iter().map(intern_test).collect();
        for mut result in record.results {
            match &mut result.subject {
                Subject::Test(at) => *at = tests[*at],
                Subject::Class {
                    class, position, ..
                } => (*class, *position) = (groups[*class], tests[*position]),
                _ => {}
            }
            self.add_result(result);
        }
    }

    /// A test that is recorded twice gets the worse result.
    fn add_result(&mut self, result: TestResult) {
        let gravity = |it: &TestResult| {
            (
                it.is_failed(),
                it.expected.is_some(),
                it.is_flaky(),
                it.is_passed(),
            )
        };
        let place = match result.subject {
            Subject::Test(at) => *self.result_of.entry(at).or_insert(self.results.len()),
            _ => self.results.len(),
        };
        match self.results.get_mut(place) {
            None => self.results.push(result),
            Some(known) if gravity(&result) > gravity(known) => *known = result,
            Some(_) => {}
        }
    }

    fn finish(self, name: String) -> BinaryResults {
        let (mut catalogue, mut results) = (self.catalogue, self.results);
        catalogue.filtered_out = self.total.saturating_sub(catalogue.tests.len());
        if catalogue.target.is_empty() {
            catalogue.target = name.clone().into();
        }
        if self.parts > 1 {
            // The units come in the order of the source, however they were divided.
            results.sort_by_cached_key(|result| {
                let test = result.subject.position().map(|at| &catalogue.tests[at]);
                let outermost = test.map(|it| {
                    catalogue
                        .path(it.parent)
                        .first()
                        .map_or(it, |&group| &catalogue.groups[group])
                });
                (
                    test.is_none(),
                    outermost.map(|it| (&it.place.file, it.place.line, &it.id)),
                )
            });
        }
        let start = self
            .start
            .map_or_else(SystemTime::now, |since| SystemTime::UNIX_EPOCH + since);
        BinaryResults {
            name,
            catalogue,
            results,
            seed: self.seed,
            start,
        }
    }
}

/// Returns the index of the entry with this id, which is added if it is new. `groups` has the new index
/// of each group of the entry's own record.
fn intern(
    mut entry: Entry,
    groups: &[usize],
    by_id: &mut HashMap<String, usize>,
    entries: &mut Vec<Entry>,
) -> usize {
    *by_id.entry(entry.id.clone()).or_insert_with(|| {
        entry.parent = entry.parent.map(|parent| groups[parent]);
        entries.push(entry);
        entries.len() - 1
    })
}

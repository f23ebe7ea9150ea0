//! Joins the records of one binary, which are several for shards and for nextest's units.

use std::collections::HashMap;
use std::time::{Duration, SystemTime};

use procession_report::{BinaryResults, Catalogue, Entry, Seed, Subject, TestResult};

use crate::record::Record;

#[derive(Default)]
pub(super) struct Combiner {
    catalogue: Catalogue,
    /// The index of each group and of each test, by its id.
    groups: HashMap<String, usize>,
    tests: HashMap<String, usize>,
    results: Vec<TestResult>,
    /// Where the result of each test is among those.
    result_of: HashMap<usize, usize>,
    seed: Option<Seed>,
    start: Option<Duration>,
    /// How many tests the binary has, selected or not.
    total: usize,
    /// How many of its records have tests.
    parts: usize,
}

impl Combiner {
    pub(super) fn has_tests(&self) -> bool {
        !self.catalogue.tests.is_empty()
    }

    pub(super) fn add(&mut self, record: Record) {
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
    pub(super) fn add_result(&mut self, result: TestResult) {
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

    pub(super) fn finish(self, name: String) -> BinaryResults {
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

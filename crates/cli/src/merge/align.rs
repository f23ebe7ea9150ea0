//! Puts all records on one clock, and gives their slots one numbering.

use std::collections::HashMap;
use std::time::Duration;

use procession_report::TestResult;

use crate::record::Record;

/// Changes the starts and the slots in the records, and returns the length of the longest run.
pub(super) fn align(records: &mut [Record]) -> Duration {
    let starts = starts_of_runs(records);
    let mut longest = Duration::ZERO;
    // The new number of each slot, by the index of its record and its number there.
    let mut slots = HashMap::new();
    for (at, record) in records.iter_mut().enumerate() {
        let began = record.started.unwrap_or(record.opened);
        let offset = began.saturating_sub(starts[&record.run]);
        let length = record.end.as_ref().map_or(Duration::ZERO, |it| it.duration);
        longest = longest.max(offset + length);
        let mut adjust = |start: &mut Duration, duration: Duration, slot: &mut Option<usize>| {
            *start += offset;
            longest = longest.max(*start + duration);
            let next = slots.len();
            *slot = slot.map(|own| *slots.entry((at, own)).or_insert(next));
        };
        for tried in record.results.iter_mut().flat_map(TestResult::tries_mut) {
            adjust(&mut tried.start, tried.duration, &mut tried.slot);
        }
        for wait in &mut record.waits {
            adjust(&mut wait.start, wait.duration, &mut wait.slot);
        }
    }
    longest
}

/// Returns the time since 1970 at which the first record of each run began.
fn starts_of_runs(records: &[Record]) -> HashMap<Option<String>, Duration> {
    let mut starts = HashMap::new();
    for record in records {
        // The tool's own record starts when its build has ended.
        let after_build = record.started.filter(|_| record.is_of_tool());
        let own = after_build.unwrap_or(record.opened);
        let start = starts.entry(record.run.clone()).or_insert(own);
        *start = own.min(*start);
    }
    starts
}

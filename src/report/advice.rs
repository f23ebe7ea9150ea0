//! What follows a failure in every format: its case, and the commands that bring it back.

use super::Run;
use super::text::shortened;
use crate::event::{Record, Subject};

/// How many characters of a case's value are shown.
const LONGEST_CASE: usize = 2000;

pub(super) struct Line {
    /// For people.
    pub(super) label: &'static str,
    /// In JSON.
    pub(super) key: &'static str,
    pub(super) text: String,
}

/// There are none for a test that passed at once.
pub(super) fn lines(record: &Record, run: &Run) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut add = |label, key, text: Option<String>| {
        lines.extend(text.map(|text| Line { label, key, text }));
    };
    let replay = &run.replay;
    if record.verdict.is_failed() || !record.earlier.is_empty() {
        add("case", "case", case(record, run));
    }
    if record.earlier.iter().any(|(_, it)| it.kept_its_worker) {
        let note = "the retry ran on the same worker, with what the failed try left in its \
                    statics; --isolate process gives each try a new one";
        add("note", "note", Some(note.to_owned()));
    }
    if record.verdict.is_failed() {
        add("replay", "replay", Some(replay.failure(record)));
        add(
            "that order alone",
            "order_alone",
            replay.order_alone(record),
        );
        add("in context", "in_context", replay.in_context(record));
        add(
            "with these set as they were",
            "variables",
            replay.variables(),
        );
    }
    lines
}

fn case(record: &Record, run: &Run) -> Option<String> {
    let Subject::Test(position) = record.subject else {
        return None;
    };
    let case = run.plan.tasks[position].case.as_ref()?;
    let text = shortened(&case.text, LONGEST_CASE);
    Some(crate::base::phrase::one_line(&text).into_owned())
}

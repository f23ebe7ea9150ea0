//! A search's findings and summary, as JSON events.

use super::entry::Entry;
use super::{failed_only_in_overlap, verdict};
use crate::check::Conclusion;
use crate::report::json::Object;

pub(super) fn write(
    conclusion: &Conclusion,
    entries: &[Entry<'_>],
    is_saved: bool,
    out: &mut String,
) {
    for entry in entries {
        let mut event = Object::new("order", out);
        event
            .text("event", "finding")
            .text("name", entry.id)
            .text("kind", entry.kind)
            .texts("tests", &entry.tests)
            .text("line", &entry.headline)
            .text("message", entry.message);
        for line in &entry.advice {
            event.text(line.key, &line.text);
        }
    }
    let (report, names) = (&conclusion.report, &conclusion.names);
    Object::new("order", out)
        .text("event", verdict(conclusion, is_saved))
        .plain("findings", entries.len())
        .plain("test_count", names.positions.len())
        .texts("never_ran", &names.tests(&report.never_ran))
        .plain("rounds", report.rounds)
        .plain("trials", report.trials)
        .plain("pairs_covered", report.pairs_covered)
        .plain("pairs", report.pairs)
        .plain("exec_time", conclusion.duration.as_secs_f64())
        .plain("complete", report.is_complete)
        .plain("full_cover_rounds", report.full_cover.rounds)
        .plain(
            "full_cover_time",
            conclusion.time_for_full_cover.as_secs_f64(),
        )
        .texts(
            "failed_only_in_overlap",
            &failed_only_in_overlap(conclusion),
        )
        .texts("changed_files", &conclusion.leftovers);
}

//! A search's findings and summary, as JSON events.

use super::{SearchSummary, SearchVerdict};
use crate::json_object::Object;

pub(super) fn write(summary: &SearchSummary, verdict: SearchVerdict, out: &mut String) {
    for finding in &summary.findings {
        let mut event = Object::new("order", out);
        event
            .text("event", "finding")
            .text("name", &finding.id)
            .text("kind", finding.kind)
            .texts("tests", &finding.tests)
            .text("line", &finding.headline)
            .text("message", &finding.message);
        for line in &finding.advice {
            event.text(&line.key, &line.text);
        }
    }
    let coverage = &summary.coverage;
    let verdict = match verdict {
        SearchVerdict::Passed => "ok",
        SearchVerdict::Failed => "failed",
        SearchVerdict::Interrupted => "interrupted",
    };
    Object::new("order", out)
        .text("event", verdict)
        .plain("findings", summary.findings.len())
        .plain("test_count", summary.positions.len())
        .texts("never_ran", &summary.never_ran)
        .plain("rounds", coverage.rounds)
        .plain("trials", coverage.trials)
        .plain("pairs_covered", coverage.pairs_covered)
        .plain("pairs", coverage.pairs)
        .plain("exec_time", summary.duration.as_secs_f64())
        .plain("complete", coverage.shortfall.is_none())
        .plain("full_cover_rounds", coverage.full_cover_rounds)
        .plain("full_cover_time", coverage.full_cover_time.as_secs_f64())
        .texts("failed_only_in_overlap", &summary.failed_only_in_overlap)
        .texts("changed_files", &summary.changed_files);
}

//! A search's findings and summary, for people.

use std::fmt::Write;
use std::time::Duration;

use procession_base::phrase::counted;

use super::{SearchFinding, SearchSummary, SearchVerdict, Shortfall};
use crate::text::Style;

pub(super) fn write(
    summary: &SearchSummary,
    title: &str,
    verdict: SearchVerdict,
    color: bool,
    out: &mut String,
) {
    for finding in &summary.findings {
        out.push('\n');
        Style::Red.paint(&finding.headline, color, out);
        out.push('\n');
        for line in &finding.advice {
            let _ = writeln!(out, "  {}: {}", line.label, line.text);
        }
        for line in finding.message.lines() {
            let _ = writeln!(out, "    {line}");
        }
    }
    for remark in remarks(summary) {
        let _ = writeln!(out, "\n{remark}");
    }
    let _ = write!(out, "\n{title}: ");
    match verdict {
        SearchVerdict::Passed => Style::Green.paint("ok", color, out),
        SearchVerdict::Failed => Style::Red.paint("FAILED", color, out),
        SearchVerdict::Interrupted => Style::Red.paint("interrupted", color, out),
    }
    let _ = writeln!(out, ". {}\n", counts(summary));
}

/// What is known that is no finding.
pub(super) fn remarks(summary: &SearchSummary) -> Vec<String> {
    let lists = [
        (
            "not checked, since no trial gave them a verdict",
            &summary.never_ran,
        ),
        (
            "note: these failed only while trials overlapped, so they may share a port or a file \
             that needs a `lock`",
            &summary.failed_only_in_overlap,
        ),
        (
            "note: these files changed during the search, and nothing resets them",
            &summary.changed_files,
        ),
    ];
    let mut remarks = Vec::new();
    for (heading, list) in lists {
        if !list.is_empty() {
            remarks.push(format!("{heading}: {}", SearchFinding::some_of(list)));
        }
    }
    remarks
}

/// The counts, and under them what full cover would take.
pub(super) fn counts(summary: &SearchSummary) -> String {
    let coverage = &summary.coverage;
    let (covered, pairs) = (coverage.pairs_covered, coverage.pairs);
    let mut text = format!(
        "{} in {}; ",
        counted(summary.findings.len(), "finding"),
        counted(summary.positions.len(), "test")
    );
    let is_check = summary.is_check;
    if is_check {
        // Rounded down, so that 100% means all.
        let share = (covered * 100).checked_div(pairs).unwrap_or(100);
        let rounds = counted(coverage.rounds, "round");
        text += &format!("{share}% of the free pairs covered ({covered} of {pairs}); {rounds}; ");
    }
    let (trials, seconds) = (coverage.trials, summary.duration.as_secs_f64());
    text += &format!("{}; finished in {seconds:.2}s", counted(trials, "trial"));
    if is_check
        && coverage.rounds > 0
        && let Some(shortfall) = coverage.shortfall
    {
        let how = match shortfall {
            _ if summary.is_interrupted => "",
            Shortfall::Rounds => ": ask for it with --order-rounds all",
            Shortfall::Budget => ": ask for it with a larger --order-budget",
            Shortfall::RoundsAndBudget => {
                ": ask for it with --order-rounds all and enough --order-budget"
            }
        };
        text += &format!(
            "\nnote: full cover takes {} or more, and about {}{how}",
            counted(coverage.full_cover_rounds, "round"),
            roughly(coverage.full_cover_time)
        );
    } else if is_check && coverage.shortfall.is_none() && covered < pairs {
        text += "\nnote: more rounds would add nothing, since skips or crashes keep the other pairs \
                 from running";
    }
    text
}

/// Rounded up, in a form that `--order-budget` takes.
fn roughly(time: Duration) -> String {
    match time.as_secs() + 1 {
        seconds @ ..=120 => format!("{seconds}s"),
        seconds @ ..=7200 => format!("{}m", seconds.div_ceil(60)),
        seconds => format!("{}h", seconds.div_ceil(3600)),
    }
}

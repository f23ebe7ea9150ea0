//! A search's findings and summary, for people.

use std::fmt::Write;
use std::time::Duration;

use super::entry::{Entry, some_of};
use super::{failed_only_in_overlap, title, verdict};
use crate::base::phrase::counted;
use crate::check::Conclusion;
use crate::report::text::Style;
use crate::settings::{Mode, Settings};

pub(super) fn write(
    conclusion: &Conclusion,
    entries: &[Entry<'_>],
    is_saved: bool,
    settings: &Settings,
    out: &mut String,
) {
    let color = settings.reporting.color;
    for entry in entries {
        out.push('\n');
        Style::Red.paint(&entry.headline, color, out);
        out.push('\n');
        for line in &entry.advice {
            let _ = writeln!(out, "  {}: {}", line.label, line.text);
        }
        for line in entry.message.lines() {
            let _ = writeln!(out, "    {line}");
        }
    }
    for remark in remarks(conclusion) {
        let _ = writeln!(out, "\n{remark}");
    }
    let _ = write!(out, "\n{}: ", title(settings));
    match verdict(conclusion, is_saved) {
        "ok" => Style::Green.paint("ok", color, out),
        "failed" => Style::Red.paint("FAILED", color, out),
        other => Style::Red.paint(other, color, out),
    }
    let _ = writeln!(out, ". {}\n", summary(conclusion, settings));
}

/// What is known that is no finding.
pub(super) fn remarks(conclusion: &Conclusion) -> Vec<String> {
    let lists = [
        (
            "not checked, since no trial gave them a verdict",
            conclusion.names.tests(&conclusion.report.never_ran),
        ),
        (
            "note: these failed only while trials overlapped, so they may share a port or a file \
             that needs a `lock`",
            failed_only_in_overlap(conclusion),
        ),
        (
            "note: these files changed during the search, and nothing resets them",
            conclusion.leftovers.iter().map(String::as_str).collect(),
        ),
    ];
    let mut remarks = Vec::new();
    for (heading, list) in lists {
        remarks.extend((!list.is_empty()).then(|| format!("{heading}: {}", some_of(&list))));
    }
    remarks
}

/// The counts, and under them what full cover would take.
pub(super) fn summary(conclusion: &Conclusion, settings: &Settings) -> String {
    let report = &conclusion.report;
    let (covered, pairs) = (report.pairs_covered, report.pairs);
    let mut text = format!(
        "{} in {}; ",
        counted(conclusion.finding_count(), "finding"),
        counted(conclusion.names.positions.len(), "test")
    );
    let is_check = settings.mode == Mode::Check;
    if is_check {
        // Rounded down, so that 100% means all.
        let share = (covered * 100).checked_div(pairs).unwrap_or(100);
        let rounds = counted(report.rounds, "round");
        text += &format!("{share}% of the free pairs covered ({covered} of {pairs}); {rounds}; ");
    }
    let (trials, seconds) = (report.trials, conclusion.duration.as_secs_f64());
    text += &format!("{}; finished in {seconds:.2}s", counted(trials, "trial"));
    if is_check && !report.is_complete && report.rounds > 0 {
        let searching = &settings.searching;
        let how = match (searching.budget, searching.rounds) {
            _ if report.is_interrupted => "",
            (None, _) => ": ask for it with --order-rounds all",
            (Some(_), None | Some(usize::MAX)) => ": ask for it with a larger --order-budget",
            (Some(_), Some(_)) => ": ask for it with --order-rounds all and enough --order-budget",
        };
        text += &format!(
            "\nnote: full cover takes {} or more, and about {}{how}",
            counted(report.full_cover.rounds, "round"),
            roughly(conclusion.time_for_full_cover)
        );
    } else if is_check && report.is_complete && covered < pairs {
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

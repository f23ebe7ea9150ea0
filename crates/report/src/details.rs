//! What the formats for people print before the first result and after the last.

use std::fmt::Write;
use std::mem::take;

use super::text::{self, Style, quote_output, story};
use crate::reports::Run;
use crate::sink::Sink;
use crate::{Event, ReportOptions, Summary, TestResult};
use procession_base::phrase::counted;

#[derive(Default)]
pub(super) struct Details {
    /// Each result is kept with its id.
    successes: Vec<(String, TestResult)>,
    flaky: Vec<(String, TestResult)>,
    failures: Vec<(String, TestResult)>,
}

impl Details {
    /// Writes what the formats for people share. The caller writes each result's own line.
    pub(super) fn write(&mut self, event: &Event, run: &Run<'_>, sink: &mut dyn Sink) {
        let out = sink.text();
        match event {
            Event::Started { seed, notes, .. } => {
                out.push('\n');
                out.extend(seed.iter().map(|seed| seed.line() + "\n"));
                out.extend(notes.iter().map(|note| format!("note: {note}\n")));
                let _ = writeln!(
                    out,
                    "running {}",
                    counted(run.catalogue.tests.len(), "test")
                );
            }
            Event::SeedRead(seed) => *out += &(seed.line() + "\n"),
            Event::Interrupted => *out += &(text::interrupted() + "\n"),
            Event::Slow {
                id,
                is_waiting,
                checkpoint,
            } => *out += &(text::slow(id, *is_waiting, checkpoint.as_deref()) + "\n"),
            Event::Waiting { .. } | Event::Waited(_) => {}
            Event::Result(result) => {
                self.keep(result, &|| result.subject.id(run.catalogue), run.options)
            }
            Event::TestsEnded(_) => self.sections(run.options, sink),
            Event::Finished(summary) => {
                self.sections(run.options, sink);
                conclusion(
                    summary,
                    run.catalogue.filtered_out,
                    run.options,
                    sink.text(),
                );
            }
        }
    }

    /// Keeps a result for a section, if one is to show it.
    pub(super) fn keep(
        &mut self,
        result: &TestResult,
        id: &dyn Fn() -> String,
        options: ReportOptions,
    ) {
        let has_more = (result.is_passed() && result.counts())
            || !result.last.output.is_empty()
            || !result.last.excused.is_empty();
        let section = if result.is_failed() {
            &mut self.failures
        } else if !result.earlier.is_empty() && result.expected.is_none() {
            &mut self.flaky
        } else if options.show_output && has_more {
            &mut self.successes
        } else {
            return;
        };
        section.push((id(), result.clone()));
    }

    /// Shows the output of the results that have come since the last call.
    pub(super) fn sections(&mut self, options: ReportOptions, sink: &mut dyn Sink) {
        section("successes", &take(&mut self.successes), options, sink);
        section("flaky", &take(&mut self.flaky), options, sink);
        section("failures", &take(&mut self.failures), options, sink);
    }
}

/// Writes the counts, and what to run next.
pub(super) fn conclusion(
    summary: &Summary,
    filtered_out: usize,
    options: ReportOptions,
    out: &mut String,
) {
    expected_counts(summary, out);
    last_line(summary, filtered_out, options, out);
    last_command(summary, options, out);
}

/// Laid out as libtest does: each one's output, then their names.
fn section(
    title: &str,
    results: &[(String, TestResult)],
    options: ReportOptions,
    sink: &mut dyn Sink,
) {
    if results.is_empty() {
        return;
    }
    let _ = write!(sink.text(), "\n{title}:\n\n");
    for (id, result) in results {
        entry(id, result, options, sink.text());
        sink.spill();
    }
    let out = sink.text();
    let _ = writeln!(out, "\n{title}:");
    for (id, _) in results.iter().filter(|(_, result)| result.counts()) {
        let _ = writeln!(out, "    {id}");
    }
}

fn entry(id: &str, result: &TestResult, options: ReportOptions, out: &mut String) {
    for earlier in &result.earlier {
        let _ = writeln!(out, "---- {id} stdout (try {}) ----", earlier.number);
        quote_output(&story(earlier), out);
        out.push('\n');
    }
    let start = out.len();
    if result.is_failed() || !result.last.output.is_empty() || !result.last.excused.is_empty() {
        let _ = writeln!(out, "---- {id} stdout ----");
        quote_output(&story(&result.last), out);
    }
    for line in &result.advice {
        let label = format!("{}:", line.label);
        Style::Bold.paint(&label, options.color, out);
        let _ = writeln!(out, " {}", line.text);
    }
    if out.len() > start {
        out.push('\n');
    }
}

fn last_command(summary: &Summary, options: ReportOptions, out: &mut String) {
    if let Some(command) = &summary.rerun {
        Style::Bold.paint("to run what failed:", options.color, out);
        let _ = writeln!(out, " {command}\n");
    }
}

/// Tools read libtest's last line, so these counts get a line of their own above it.
fn expected_counts(summary: &Summary, out: &mut String) {
    let parts = [
        (
            summary.known_failures,
            counted(summary.known_failures, "known failure"),
        ),
        (
            summary.quarantined,
            format!("{} quarantined", summary.quarantined),
        ),
        (
            summary.after_expected,
            format!("{} skipped because of those", summary.after_expected),
        ),
    ];
    let parts: Vec<String> = parts
        .into_iter()
        .filter(|it| it.0 > 0)
        .map(|it| it.1)
        .collect();
    if !parts.is_empty() {
        let _ = writeln!(out, "\namong the ignored: {}", parts.join("; "));
    }
}

fn last_line(summary: &Summary, filtered_out: usize, options: ReportOptions, out: &mut String) {
    let (style, word) = if summary.is_green() {
        (Style::Green, "ok")
    } else {
        (Style::Red, "FAILED")
    };
    out.push_str("\ntest result: ");
    style.paint(word, options.color, out);
    let _ = write!(
        out,
        ". {} passed; {} failed; {} ignored; 0 measured; {} filtered out; finished in {:.2}s\n\n",
        summary.passed,
        summary.failed,
        summary.ignored,
        filtered_out,
        summary.duration.as_secs_f64(),
    );
}

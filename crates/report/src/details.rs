//! What the formats for people print before the first result and after the last.

use std::fmt::Write;
use std::mem::take;

use super::text::{self, Style, quote_output, story};
use crate::reports::Run;
use crate::sink::Sink;
use crate::{Event, Summary, TestResult};
use procession_base::phrase::counted;

#[derive(Default)]
pub(super) struct Details {
    successes: Vec<TestResult>,
    flaky: Vec<TestResult>,
    failures: Vec<TestResult>,
}

impl Details {
    /// Deals with all of an event but a result's own line.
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
            Event::Waiting { .. } => {}
            Event::Result(result) if result.is_failed() => self.failures.push(result.clone()),
            Event::Result(result) if !result.earlier.is_empty() && result.expected.is_none() => {
                self.flaky.push(result.clone())
            }
            Event::Result(result) => {
                let is_passed_test = result.is_passed() && result.counts();
                if run.options.show_output
                    && (is_passed_test
                        || !result.last.output.is_empty()
                        || !result.last.excused.is_empty())
                {
                    self.successes.push(result.clone());
                }
            }
            Event::TestsEnded(_) => self.sections(run, sink),
            Event::Finished(summary) => {
                self.sections(run, sink);
                expected_counts(summary, sink.text());
                last_line(summary, run, sink.text());
                last_command(summary, run, sink.text());
            }
        }
    }

    /// Shows the output of the results that have come since the last call.
    fn sections(&mut self, run: &Run<'_>, sink: &mut dyn Sink) {
        section("successes", &take(&mut self.successes), run, sink);
        section("flaky", &take(&mut self.flaky), run, sink);
        section("failures", &take(&mut self.failures), run, sink);
    }
}

/// Laid out as libtest does: each one's output, then their names.
fn section(title: &str, results: &[TestResult], run: &Run<'_>, sink: &mut dyn Sink) {
    if results.is_empty() {
        return;
    }
    let _ = write!(sink.text(), "\n{title}:\n\n");
    for result in results {
        entry(result, run, sink.text());
        sink.spill();
    }
    let out = sink.text();
    let _ = writeln!(out, "\n{title}:");
    for result in results.iter().filter(|result| result.counts()) {
        let _ = writeln!(out, "    {}", result.subject.id(run.catalogue));
    }
}

fn entry(result: &TestResult, run: &Run<'_>, out: &mut String) {
    let id = result.subject.id(run.catalogue);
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
        Style::Bold.paint(&label, run.options.color, out);
        let _ = writeln!(out, " {}", line.text);
    }
    if out.len() > start {
        out.push('\n');
    }
}

fn last_command(summary: &Summary, run: &Run<'_>, out: &mut String) {
    if let Some(command) = &summary.rerun {
        Style::Bold.paint("to run what failed:", run.options.color, out);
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

fn last_line(summary: &Summary, run: &Run<'_>, out: &mut String) {
    let (style, word) = if summary.is_green() {
        (Style::Green, "ok")
    } else {
        (Style::Red, "FAILED")
    };
    out.push_str("\ntest result: ");
    style.paint(word, run.options.color, out);
    let _ = write!(
        out,
        ". {} passed; {} failed; {} ignored; 0 measured; {} filtered out; finished in {:.2}s\n\n",
        summary.passed,
        summary.failed,
        summary.ignored,
        run.catalogue.filtered_out,
        summary.duration.as_secs_f64(),
    );
}

//! What the formats for people print before the first result and after the last.

use std::fmt::Write;

use super::text::{self, Style, quote_output, story};
use super::{Run, Sink, advice};
use crate::base::phrase::counted;
use crate::event::{Event, Record, Summary};

#[derive(Default)]
pub(super) struct Details {
    successes: Vec<Record>,
    flaky: Vec<Record>,
    failures: Vec<Record>,
}

impl Details {
    /// Deals with all of an event but a result's own line.
    pub(super) fn write(&mut self, event: &Event, run: &Run, sink: &mut dyn Sink) {
        let out = sink.text();
        match event {
            Event::Started => {
                out.push('\n');
                out.extend(run.replay.seed_line().map(|line| line + "\n"));
                out.extend(run.plan.notes.iter().map(|note| format!("note: {note}\n")));
                let _ = writeln!(out, "running {}", counted(run.plan.tasks.len(), "test"));
            }
            Event::SeedRead => out.extend(run.replay.seed_line().map(|line| line + "\n")),
            Event::Interrupted => *out += &(text::interrupted() + "\n"),
            Event::Slow(id) => *out += &(text::slow(id) + "\n"),
            Event::Waiting { .. } => {}
            Event::Result(record) if record.verdict.is_failed() => {
                self.failures.push(record.clone())
            }
            Event::Result(record) if !record.earlier.is_empty() => self.flaky.push(record.clone()),
            Event::Result(record) => {
                let is_passed_test = record.verdict.is_passed() && record.counts();
                if run.settings.reporting.show_output
                    && (is_passed_test || !record.output.is_empty())
                {
                    self.successes.push(record.clone());
                }
            }
            Event::Finished(summary) => {
                section("successes", &self.successes, run, sink);
                section("flaky", &self.flaky, run, sink);
                section("failures", &self.failures, run, sink);
                last_line(summary, run, sink.text());
                last_command(summary, run, sink.text());
            }
        }
    }
}

/// Laid out as libtest does: each one's output, then their names.
fn section(title: &str, records: &[Record], run: &Run, sink: &mut dyn Sink) {
    if records.is_empty() {
        return;
    }
    let _ = write!(sink.text(), "\n{title}:\n\n");
    for record in records {
        entry(record, run, sink.text());
        sink.spill();
    }
    let out = sink.text();
    let _ = writeln!(out, "\n{title}:");
    for record in records.iter().filter(|record| record.counts()) {
        let _ = writeln!(out, "    {}", record.subject.id(run.plan));
    }
}

fn entry(record: &Record, run: &Run, out: &mut String) {
    let id = record.subject.id(run.plan);
    for (number, earlier) in &record.earlier {
        let _ = writeln!(out, "---- {id} stdout (try {number}) ----");
        quote_output(&story(earlier, run.plan.suite), out);
        out.push('\n');
    }
    let start = out.len();
    if record.verdict.is_failed() || !record.output.is_empty() {
        let _ = writeln!(out, "---- {id} stdout ----");
        quote_output(&story(record, run.plan.suite), out);
    }
    for line in advice::lines(record, run) {
        let label = format!("{}:", line.label);
        Style::Bold.paint(&label, run.settings.reporting.color, out);
        let _ = writeln!(out, " {}", line.text);
    }
    if out.len() > start {
        out.push('\n');
    }
}

/// nextest has its own way to run failures again, and shows this output once for each unit.
fn last_command(summary: &Summary, run: &Run, out: &mut String) {
    let is_red = summary.failed > 0 || summary.interrupt.is_some();
    if is_red && run.replay.is_recorded && !run.settings.selection.names_units {
        Style::Bold.paint("to run what failed:", run.settings.reporting.color, out);
        let _ = writeln!(out, " {}\n", run.replay.last_failed());
    }
}

fn last_line(summary: &Summary, run: &Run, out: &mut String) {
    let (style, word) = if summary.is_green() {
        (Style::Green, "ok")
    } else {
        (Style::Red, "FAILED")
    };
    out.push_str("\ntest result: ");
    style.paint(word, run.settings.reporting.color, out);
    let _ = write!(
        out,
        ". {} passed; {} failed; {} ignored; 0 measured; {} filtered out; finished in {:.2}s\n\n",
        summary.passed,
        summary.failed,
        summary.ignored,
        run.plan.filtered_out,
        summary.duration.as_secs_f64(),
    );
}

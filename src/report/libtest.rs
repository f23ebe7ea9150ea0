//! libtest's lines: `pretty`, `terse` and the log file.

use std::fmt::Write;

use super::details::Details;
use super::text::{Style, remark, skip_reason};
use super::{Formatter, Run, Sink};
use crate::event::{Event, Subject, Verdict};

#[derive(Default)]
pub(super) struct Pretty(Details);

impl Formatter for Pretty {
    fn write(&mut self, event: &Event, run: &Run, sink: &mut dyn Sink) {
        let out = sink.text();
        if let Event::Result(record) = event
            && record.counts()
        {
            out.push_str("test ");
            match record.subject {
                Subject::Test(position) => {
                    let task = &run.plan.tasks[position];
                    out.push_str(&run.plan.ids[position]);
                    if let (Some(_), None) = (
                        run.plan.suite.def(task.test).options.should_panic,
                        &task.ignored,
                    ) {
                        out.push_str(" - should panic");
                    }
                }
                other => out.push_str(&other.id(run.plan)),
            }
            let reporting = &run.settings.reporting;
            // Unoptimised, each piece costs more than the rest of a plain test's report.
            if let (Verdict::Passed, None, []) = (&record.verdict, &record.remark, &*record.earlier)
                && !(reporting.color || reporting.report_time)
            {
                out.push_str(" ... ok\n");
                return self.0.write(event, run, sink);
            }
            out.push_str(" ... ");
            let word = match record.verdict {
                Verdict::Passed => "ok",
                Verdict::Skipped(_) => "ignored",
                Verdict::Failed(_) => "FAILED",
            };
            Style::of(record).paint(word, reporting.color, out);
            match (skip_reason(record, run.plan.suite), remark(record)) {
                (Some(reason), _) => *out += &format!(", {reason}"),
                (_, Some(remark)) => *out += &format!(" ({remark})"),
                _ => {}
            }
            if reporting.report_time && !matches!(record.verdict, Verdict::Skipped(_)) {
                let _ = write!(out, " <{:.3}s>", record.duration.as_secs_f64());
            }
            out.push('\n');
        }
        self.0.write(event, run, sink);
    }
}

#[derive(Default)]
pub(super) struct Terse {
    details: Details,
    column: usize,
    shown: usize,
}

impl Terse {
    const COLUMNS: usize = 87;

    fn end_row(&mut self, run: &Run, out: &mut String) {
        if std::mem::take(&mut self.column) > 0 {
            let _ = writeln!(out, " {}/{}", self.shown, run.plan.tasks.len());
        }
    }
}

impl Formatter for Terse {
    fn write(&mut self, event: &Event, run: &Run, sink: &mut dyn Sink) {
        let (out, is_coloured) = (sink.text(), run.settings.reporting.color);
        match event {
            Event::Result(record) if record.counts() => {
                let has_own_line = record.verdict.is_failed() || record.is_flaky();
                if has_own_line {
                    self.end_row(run, out);
                    *out += &(record.subject.id(run.plan) + " --- ");
                    let word = if record.is_flaky() { "flaky" } else { "FAILED" };
                    Style::of(record).paint(word, is_coloured, out);
                    out.push('\n');
                } else {
                    let mark = if record.verdict.is_passed() { "." } else { "i" };
                    Style::of(record).paint(mark, is_coloured, out);
                    self.column += 1;
                }
                self.shown += usize::from(matches!(record.subject, Subject::Test(_)));
                if self.column == Self::COLUMNS {
                    self.end_row(run, out);
                }
            }
            Event::Slow(_) | Event::Interrupted | Event::SeedRead => self.end_row(run, out),
            _ => {}
        }
        self.details.write(event, run, sink);
    }
}

pub(super) struct Log;

impl Formatter for Log {
    fn write(&mut self, event: &Event, run: &Run, sink: &mut dyn Sink) {
        let out = sink.text();
        if let Event::Result(record) = event
            && record.counts()
        {
            let verdict = match (&record.verdict, skip_reason(record, run.plan.suite)) {
                (_, Some(reason)) => &format!("ignored: {reason}"),
                (Verdict::Passed, _) => "ok",
                (Verdict::Skipped(_), _) => "ignored",
                (Verdict::Failed(_), _) => "failed",
            };
            let _ = writeln!(out, "{verdict} {}", record.subject.id(run.plan));
        }
    }
}

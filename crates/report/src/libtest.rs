//! libtest's lines: `pretty`, `terse` and the log file.

use std::fmt::Write;

use super::details::Details;
use super::text::{Style, remark, skip_reason};
use crate::reports::{Formatter, Run};
use crate::sink::Sink;
use crate::{EntryKind, Event, Status, Subject};

#[derive(Default)]
pub(super) struct Pretty(Details);

impl Formatter for Pretty {
    fn write(&mut self, event: &Event, run: &Run<'_>, sink: &mut dyn Sink) {
        let out = sink.text();
        if let Event::Result(result) = event
            && result.counts()
        {
            out.push_str("test ");
            if let Subject::Test(position) = result.subject {
                let test = &run.catalogue.tests[position];
                out.push_str(&test.id);
                if let EntryKind::Test {
                    expects_panic: true,
                    ..
                } = test.kind
                {
                    out.push_str(" - should panic");
                }
            } else {
                out.push_str(&result.subject.id(run.catalogue));
            }
            let reporting = &run.options;
            out.push_str(" ... ");
            let word = match result.last.status {
                Status::Passed => "ok",
                Status::Skipped(_) => "ignored",
                Status::Failed(_) => "FAILED",
            };
            Style::of(result).paint(word, reporting.color, out);
            match (skip_reason(result), remark(result)) {
                (Some(reason), Some(remark)) if result.expected.is_some() => {
                    *out += &format!(", {reason} ({remark})")
                }
                (Some(reason), _) => *out += &format!(", {reason}"),
                (_, Some(remark)) => *out += &format!(" ({remark})"),
                _ => {}
            }
            if reporting.report_time && !result.is_skipped() {
                let _ = write!(out, " <{:.3}s>", result.last.duration.as_secs_f64());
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

    fn end_row(&mut self, run: &Run<'_>, out: &mut String) {
        if std::mem::take(&mut self.column) > 0 {
            let _ = writeln!(out, " {}/{}", self.shown, run.catalogue.tests.len());
        }
    }
}

impl Formatter for Terse {
    fn write(&mut self, event: &Event, run: &Run<'_>, sink: &mut dyn Sink) {
        let (out, is_coloured) = (sink.text(), run.options.color);
        match event {
            Event::Result(result) if result.counts() => {
                let has_own_line = result.is_failed() || result.is_flaky();
                if has_own_line {
                    self.end_row(run, out);
                    *out += &(result.subject.id(run.catalogue) + " --- ");
                    let word = if result.is_flaky() { "flaky" } else { "FAILED" };
                    Style::of(result).paint(word, is_coloured, out);
                    out.push('\n');
                } else {
                    let mark = if result.is_passed() { "." } else { "i" };
                    Style::of(result).paint(mark, is_coloured, out);
                    self.column += 1;
                }
                self.shown += usize::from(matches!(result.subject, Subject::Test(_)));
                if self.column == Self::COLUMNS {
                    self.end_row(run, out);
                }
            }
            Event::Slow { .. } | Event::Interrupted | Event::SeedRead(_) => self.end_row(run, out),
            _ => {}
        }
        self.details.write(event, run, sink);
    }
}

/// The log file's lines so far.
#[derive(Default)]
pub(super) struct Log(String);

impl Formatter for Log {
    fn write(&mut self, event: &Event, run: &Run<'_>, sink: &mut dyn Sink) {
        match event {
            Event::TestsEnded(_) => *sink.text() += &format!("{}failed [teardown]\n", self.0),
            Event::Finished(_) => *sink.text() += &self.0,
            _ => {}
        }
        let out = &mut self.0;
        if let Event::Result(result) = event
            && result.counts()
        {
            let verdict = match (&result.last.status, skip_reason(result)) {
                (_, Some(reason)) => &format!("ignored: {reason}"),
                (Status::Passed, _) => "ok",
                (Status::Skipped(_), _) => "ignored",
                (Status::Failed(_), _) => "failed",
            };
            let _ = writeln!(out, "{verdict} {}", result.subject.id(run.catalogue));
        }
    }
}

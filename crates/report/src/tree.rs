//! The format for a terminal: display names, nested as the classes are, above a live line.

use std::fmt::Write;
use std::time::Instant;

use unicode_width::UnicodeWidthStr;

use super::details::Details;

use super::text::{ERASE_LINE, Style, fit, remark, skip_reason};
use crate::reports::{Formatter, Run};
use crate::sink::Sink;
use crate::{Entry, Event, Status, Subject, TestResult};
use procession_base::duration;
use procession_base::phrase::one_line;
use procession_os as os;

const INDENT: usize = 2;
/// A mark and a space.
const MARK: usize = 2;
/// Room for `999.9ms`, and the gap before it.
const TIME: usize = 9;
const WIDEST_NAMES: usize = 72;

#[derive(Default)]
pub(super) struct Tree {
    details: Details,
    /// The headings above the last result: classes, and then a test with cases.
    open: Vec<usize>,
    /// Where the times start.
    names_width: usize,
    live: String,
    is_live_shown: bool,
    failed: usize,
    /// When the run should end.
    expected_end: Option<Instant>,
    /// After Ctrl-C under cargo, the shell has its prompt on the last line.
    has_lost_last_line: bool,
}

impl Formatter for Tree {
    fn write(&mut self, event: &Event, run: &Run<'_>, sink: &mut dyn Sink) {
        let out = sink.text();
        if let Event::Waiting { finished, running } = event {
            return self.draw_live_line(*finished, running.as_deref(), run, out);
        }
        if std::mem::take(&mut self.is_live_shown) {
            out.push_str(ERASE_LINE);
        }
        match event {
            Event::Interrupted => (self.has_lost_last_line, self.live) = (true, String::new()),
            Event::Started { forecast, .. } => {
                self.names_width = names_width(run);
                self.expected_end = forecast.map(|whole| Instant::now() + whole);
            }
            Event::Result(result) if result.counts() => self.result(result, run, out),
            _ => {}
        }
        self.details.write(event, run, sink);
    }
}

impl Tree {
    fn result(&mut self, result: &TestResult, run: &Run<'_>, out: &mut String) {
        let (catalogue, is_coloured) = (run.catalogue, run.options.color);
        let (parent, name) = match result.subject {
            Subject::Test(position) => {
                let test = &catalogue.tests[position];
                (test.parent, title(test))
            }
            Subject::Class { class, stage, .. } => (Some(class), stage.name().to_owned()),
            other => (None, other.id(catalogue)),
        };
        let headings = catalogue.path(parent);
        let shared = self
            .open
            .iter()
            .zip(&headings)
            .take_while(|(open, wanted)| open == wanted)
            .count();
        for (depth, heading) in headings.iter().enumerate().skip(shared) {
            let title = title(&catalogue.groups[*heading]);
            out.push_str(&" ".repeat(depth * INDENT));
            Style::Bold.paint(&title, is_coloured, out);
            out.push('\n');
        }
        let indent = headings.len() * INDENT;
        self.open = headings;
        self.failed += usize::from(result.is_failed());

        let (mark, note) = match &result.last.status {
            Status::Passed => ("✓", remark(result)),
            Status::Failed(_) if result.is_collateral => ("✗", Some("not run".to_owned())),
            Status::Failed(_) => ("✗", remark(result)),
            Status::Skipped(_) => ("○", skip_reason(result).or(Some("ignored".to_owned()))),
        };
        out.push_str(&" ".repeat(indent));
        Style::of(result).paint(mark, is_coloured, out);
        let gap = self
            .names_width
            .saturating_sub(indent + MARK + name.width());
        let _ = write!(out, " {name}{:gap$}", "");
        if !result.last.duration.is_zero() {
            let time = format!("{:>TIME$}", duration::rounded(result.last.duration));
            Style::Dim.paint(&time, is_coloured, out);
        }
        if result.is_newly_failed {
            out.push_str("  ");
            Style::Red.paint("newly failed", is_coloured, out);
        }
        if let Some(note) = note {
            out.push_str("  ");
            let style = if result.is_flaky() {
                Style::Yellow
            } else {
                Style::Dim
            };
            style.paint(&note, is_coloured, out);
        }
        out.push('\n');
    }

    /// Without capture there is no live line, since tests print to the same terminal.
    fn draw_live_line(
        &mut self,
        finished: usize,
        running: Option<&[String]>,
        run: &Run<'_>,
        out: &mut String,
    ) {
        if let Some(running) = running.filter(|_| run.options.is_live && !self.has_lost_last_line) {
            let failed = if self.failed > 0 {
                format!(", {} failed", self.failed)
            } else {
                String::new()
            };
            let left = self.expected_end.and_then(time_left);
            let left = left.map(|left| format!(", {left}")).unwrap_or_default();
            self.live = fit(&format!(
                "[{finished}/{}{failed}{left}] {}",
                run.catalogue.tests.len(),
                running.join(", ")
            ));
        } else if self.is_live_shown || self.live.is_empty() {
            return;
        }
        out.push_str(ERASE_LINE);
        Style::Dim.paint(&self.live, run.options.color, out);
        self.is_live_shown = true;
    }
}

/// Returns `None` once the run is overdue.
fn time_left(end: Instant) -> Option<String> {
    Some(
        match end.checked_duration_since(Instant::now())?.as_secs() + 1 {
            seconds @ ..60 => format!("{seconds}s left"),
            seconds => format!("{}m {:02}s left", seconds / 60, seconds % 60),
        },
    )
}

/// What has no heading above it is shown with its module.
fn title(entry: &Entry) -> String {
    let module = entry.parent.map_or(&*entry.prefix, |_| "");
    procession_base::join_id(module, &one_line(&entry.display_name))
}

fn names_width(run: &Run<'_>) -> usize {
    let depth = |test: &Entry| run.catalogue.path(test.parent).len();
    let width = |test: &Entry| depth(test) * INDENT + MARK + title(test).width();
    let room =
        os::terminal_width().map_or(WIDEST_NAMES, |columns| columns.saturating_sub(TIME + 1));
    let widest = run.catalogue.tests.iter().map(width).max();
    widest.unwrap_or(0).min(room).min(WIDEST_NAMES)
}

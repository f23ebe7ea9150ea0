//! The format for a terminal: display names, nested as the classes are, above a live line.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::details::Details;
use super::forecast::Forecast;
use super::text::{ERASE_LINE, Style, fit, label, remark, skip_reason};
use super::{Formatter, Run, Sink};
use crate::base::duration;
use crate::base::phrase::one_line;
use crate::event::{Event, Record, Subject, Verdict};
use crate::os;
use crate::plan::Task;
use crate::suite::Test;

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
    open: Vec<Heading>,
    /// Where the times start.
    names_width: usize,
    live: String,
    is_live_shown: bool,
    failed: usize,
    forecast: Option<Forecast>,
    /// After Ctrl-C under cargo, the shell has its prompt on the last line.
    has_lost_last_line: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Heading {
    Class(usize),
    Cases(Test),
}

impl Formatter for Tree {
    fn write(&mut self, event: &Event, run: &Run, sink: &mut dyn Sink) {
        let out = sink.text();
        if let Event::Waiting { finished, running } = event {
            return self.draw_live_line(*finished, running.as_deref(), run, out);
        }
        if std::mem::take(&mut self.is_live_shown) {
            out.push_str(ERASE_LINE);
        }
        match event {
            Event::Interrupted => (self.has_lost_last_line, self.live) = (true, String::new()),
            Event::Started => {
                self.names_width = names_width(run);
                self.forecast = Forecast::new(run.plan, run.settings);
            }
            Event::Result(record) if record.counts() => self.result(record, run, out),
            _ => {}
        }
        self.details.write(event, run, sink);
    }
}

impl Tree {
    fn result(&mut self, record: &Record, run: &Run, out: &mut String) {
        let (suite, is_coloured) = (run.plan.suite, run.settings.reporting.color);
        let classes = |path: &[usize]| path.iter().copied().map(Heading::Class).collect::<Vec<_>>();
        let (headings, name) = match record.subject {
            Subject::Test(position) => {
                let task = &run.plan.tasks[position];
                let mut headings = classes(suite.path(task.test));
                headings.extend(label(task).map(|_| Heading::Cases(task.test)));
                (headings, name(task, run))
            }
            Subject::Class { class, stage, .. } => {
                (classes(&suite.classes[class].path), stage.name().to_owned())
            }
            Subject::Setup | Subject::Teardown | Subject::Process => {
                (Vec::new(), record.subject.id(run.plan))
            }
        };
        let shared = self
            .open
            .iter()
            .zip(&headings)
            .take_while(|(open, wanted)| open == wanted)
            .count();
        for (depth, heading) in headings.iter().enumerate().skip(shared) {
            let title = match *heading {
                Heading::Class(class) => {
                    let class = &suite.classes[class];
                    titled(
                        if depth == 0 { class.prefix() } else { "" },
                        class.def().display_name(),
                    )
                }
                Heading::Cases(test) => title(test, run),
            };
            out.push_str(&" ".repeat(depth * INDENT));
            Style::Bold.paint(&title, is_coloured, out);
            out.push('\n');
        }
        let indent = headings.len() * INDENT;
        self.open = headings;
        self.failed += usize::from(record.verdict.is_failed());

        let (mark, note) = match &record.verdict {
            Verdict::Passed => ("✓", remark(record)),
            Verdict::Failed(_) if record.is_collateral => ("✗", Some("not run".to_owned())),
            Verdict::Failed(_) => ("✗", remark(record)),
            Verdict::Skipped(_) => (
                "○",
                skip_reason(record, suite).or(Some("ignored".to_owned())),
            ),
        };
        out.push_str(&" ".repeat(indent));
        Style::of(record).paint(mark, is_coloured, out);
        let gap = self
            .names_width
            .saturating_sub(indent + MARK + name.width());
        let _ = write!(out, " {name}{:gap$}", "");
        if !record.duration.is_zero() {
            let time = format!("{:>TIME$}", duration::rounded(record.duration));
            Style::Dim.paint(&time, is_coloured, out);
        }
        if is_newly_failed(record, run) {
            out.push_str("  ");
            Style::Red.paint("newly failed", is_coloured, out);
        }
        if let Some(note) = note {
            out.push_str("  ");
            let style = if record.is_flaky() {
                Style::Yellow
            } else {
                Style::Dim
            };
            style.paint(&note, is_coloured, out);
        }
        out.push('\n');
    }

    /// In process there is none, since tests print to the same terminal.
    fn draw_live_line(
        &mut self,
        finished: usize,
        running: Option<&[String]>,
        run: &Run,
        out: &mut String,
    ) {
        if let Some(running) =
            running.filter(|_| run.settings.reporting.is_live && !self.has_lost_last_line)
        {
            let failed = if self.failed > 0 {
                format!(", {} failed", self.failed)
            } else {
                String::new()
            };
            let left = self.forecast.as_ref().and_then(Forecast::left);
            let left = left.map(|left| format!(", {left}")).unwrap_or_default();
            self.live = fit(&format!(
                "[{finished}/{}{failed}{left}] {}",
                run.plan.tasks.len(),
                running.join(", ")
            ));
        } else if self.is_live_shown || self.live.is_empty() {
            return;
        }
        out.push_str(ERASE_LINE);
        Style::Dim.paint(&self.live, run.settings.reporting.color, out);
        self.is_live_shown = true;
    }
}

fn is_newly_failed(record: &Record, run: &Run) -> bool {
    let (Subject::Test(at), Verdict::Failed(_)) = (record.subject, &record.verdict) else {
        return false;
    };
    !record.is_collateral
        && run
            .plan
            .past
            .memories
            .get(at)
            .is_some_and(|it| it.has_passed())
}

fn name(task: &Task, run: &Run) -> String {
    label(task).map_or_else(
        || title(task.test, run),
        |label| one_line(&label).into_owned(),
    )
}

fn title(test: Test, run: &Run) -> String {
    let suite = run.plan.suite;
    let module = test.class.map_or(suite.prefix(test), |_| "");
    titled(module, suite.def(test).display_name())
}

fn titled(module: &str, name: &str) -> String {
    crate::base::join_id(module, &one_line(name))
}

fn names_width(run: &Run) -> usize {
    let width = |task: &Task| {
        let depth = run.plan.suite.path(task.test).len()
            + usize::from(task.case.is_some() || task.run.is_some());
        depth * INDENT + MARK + name(task, run).width()
    };
    let room =
        os::terminal_width().map_or(WIDEST_NAMES, |columns| columns.saturating_sub(TIME + 1));
    let widest = run.plan.tasks.iter().map(width).max();
    widest.unwrap_or(0).min(room).min(WIDEST_NAMES)
}

//! libtest's JSON events, one to a line. Keys that libtest lacks come after its own.

use std::fmt::{Display, Write};

use super::runs::plain_and_other;
use super::text::story;
use super::{Formatter, Run, Sink, advice};
use crate::event::{Event, Record, Subject, Verdict};
use crate::plan::{Plan, editor_path, is_by_editor};
use crate::settings::Settings;

/// One line in the making.
pub(super) struct Object<'a>(&'a mut String);

impl<'a> Object<'a> {
    pub(super) fn new(kind: &str, out: &'a mut String) -> Self {
        let _ = write!(out, "{{ \"type\": \"{kind}\"");
        Self(out)
    }

    /// A number or a boolean.
    pub(super) fn plain(&mut self, key: &str, value: impl Display) -> &mut Self {
        let _ = write!(self.0, ", \"{key}\": {value}");
        self
    }

    pub(super) fn text(&mut self, key: &str, value: &str) -> &mut Self {
        self.plain(key, Quoted(value))
    }

    pub(super) fn texts(&mut self, key: &str, values: &[impl AsRef<str>]) -> &mut Self {
        let values: Vec<String> = values
            .iter()
            .map(|value| Quoted(value.as_ref()).to_string())
            .collect();
        self.plain(key, format_args!("[{}]", values.join(", ")))
    }

    fn text_if_any(&mut self, key: &str, value: &str) -> &mut Self {
        if value.is_empty() {
            self
        } else {
            self.text(key, value)
        }
    }
}

impl Drop for Object<'_> {
    fn drop(&mut self) {
        self.0.push_str(" }\n");
    }
}

struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_char('"')?;
        for (plain, other) in plain_and_other(self.0) {
            out.write_str(plain)?;
            out.write_str(&escape8259::escape(other))?;
        }
        out.write_char('"')
    }
}

pub(super) struct Json {
    /// rust-analyzer's Test Explorer finds a result only under the path that it asked for.
    is_for_editor: bool,
}

impl Json {
    pub(super) fn new(plan: &Plan, settings: &Settings) -> Self {
        let is_for_editor = is_by_editor(&settings.selection, plan.suite);
        Self { is_for_editor }
    }

    fn name(&self, subject: Subject, plan: &Plan) -> String {
        let id = subject.id(plan);
        match subject {
            Subject::Test(position) if self.is_for_editor => {
                let test = plan.tasks[position].test;
                editor_path(plan.suite, test) + &id[plan.suite.id(test).len()..]
            }
            _ => id,
        }
    }
}

impl Formatter for Json {
    fn write(&mut self, event: &Event, run: &Run, sink: &mut dyn Sink) {
        let out = sink.text();
        match event {
            Event::Started => {
                let mut line = Object::new("suite", out);
                line.text("event", "started")
                    .plain("test_count", run.plan.tasks.len());
                if let Some(seed) = run.replay.seed() {
                    line.plain("shuffle_seed", seed);
                }
            }
            Event::Result(record) if record.counts() => {
                result(&self.name(record.subject, run.plan), record, run, out)
            }
            Event::Slow(id) => {
                Object::new("test", out)
                    .text("event", "timeout")
                    .text("name", id);
            }
            Event::Finished(summary) => {
                Object::new("suite", out)
                    .text("event", if summary.is_green() { "ok" } else { "failed" })
                    .plain("passed", summary.passed)
                    .plain("failed", summary.failed)
                    .plain("ignored", summary.ignored)
                    .plain("measured", 0)
                    .plain("filtered_out", run.plan.filtered_out)
                    .plain("exec_time", summary.duration.as_secs_f64());
            }
            _ => {}
        }
    }
}

fn result(name: &str, record: &Record, run: &Run, out: &mut String) {
    let reporting = &run.settings.reporting;
    Object::new("test", out)
        .text("event", "started")
        .text("name", name);
    let mut line = Object::new("test", out);
    line.text("name", name).text(
        "event",
        match record.verdict {
            Verdict::Passed => "ok",
            Verdict::Skipped(_) => "ignored",
            Verdict::Failed(_) => "failed",
        },
    );
    if reporting.report_time && !matches!(record.verdict, Verdict::Skipped(_)) {
        line.plain("exec_time", record.duration.as_secs_f64());
    }
    match &record.verdict {
        Verdict::Passed if reporting.show_output => {
            line.text_if_any("stdout", &record.output.read())
        }
        Verdict::Passed => &mut line,
        Verdict::Skipped(_) => line.text_if_any("message", &record.verdict.message(run.plan.suite)),
        Verdict::Failed(_) => line
            .text("stdout", &story(record, run.plan.suite))
            .text("message", &record.verdict.message(run.plan.suite)),
    };
    for advice in advice::lines(record, run) {
        line.text(advice.key, &advice.text);
    }
    line.text_if_any("remark", record.remark.as_deref().unwrap_or(""));
    if record.is_flaky() {
        line.plain("flaky", true);
    }
    if !record.earlier.is_empty() {
        let stories: Vec<String> = record
            .earlier
            .iter()
            .map(|(_, earlier)| story(earlier, run.plan.suite))
            .collect();
        line.texts("earlier_failures", &stories);
    }
}

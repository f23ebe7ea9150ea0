//! libtest's JSON events, one to a line. Keys that libtest lacks come after its own.

use super::clues::{attached, went_wrong};
use super::text::story;
use crate::json_object::Object;
use crate::reports::{Formatter, Run};
use crate::sink::Sink;
use crate::{Catalogue, EntryKind, Event, Status, Subject, TestResult};

pub(super) struct Json;

/// rust-analyzer's Test Explorer finds a result only under the path that it asked for.
fn name(subject: Subject, catalogue: &Catalogue) -> String {
    if let Subject::Test(position) = subject
        && let EntryKind::Test {
            editor_path: Some(path),
            ..
        } = &catalogue.tests[position].kind
    {
        return path.clone();
    }
    subject.id(catalogue)
}

impl Formatter for Json {
    fn write(&mut self, event: &Event, run: &Run<'_>, sink: &mut dyn Sink) {
        let out = sink.text();
        match event {
            Event::Started { seed, .. } => {
                let mut line = Object::new("suite", out);
                line.text("event", "started")
                    .plain("test_count", run.catalogue.tests.len());
                if let Some(seed) = seed {
                    line.plain("shuffle_seed", seed.value);
                }
            }
            Event::Result(result) if result.counts() => {
                write_result(&name(result.subject, run.catalogue), result, run, out)
            }
            // To a reader of libtest's events, a test that waits for a lock has not started.
            Event::Slow {
                id,
                is_waiting: false,
                checkpoint,
            } => {
                Object::new("test", out)
                    .text("event", "timeout")
                    .text("name", id)
                    .text_if_any("checkpoint", checkpoint.as_deref().unwrap_or(""));
            }
            Event::Finished(summary) => {
                let mut line = Object::new("suite", out);
                line.text("event", if summary.is_green() { "ok" } else { "failed" })
                    .plain("passed", summary.passed)
                    .plain("failed", summary.failed)
                    .plain("ignored", summary.ignored)
                    .plain("measured", 0)
                    .plain("filtered_out", run.catalogue.filtered_out)
                    .plain("exec_time", summary.duration.as_secs_f64());
                let expected = [
                    ("known_failures", summary.known_failures),
                    ("quarantined", summary.quarantined),
                    ("after_expected", summary.after_expected),
                ];
                for (key, count) in expected.into_iter().filter(|(_, count)| *count > 0) {
                    line.plain(key, count);
                }
            }
            _ => {}
        }
    }
}

fn write_result(name: &str, result: &TestResult, run: &Run<'_>, out: &mut String) {
    let reporting = &run.options;
    Object::new("test", out)
        .text("event", "started")
        .text("name", name);
    let mut line = Object::new("test", out);
    line.text("name", name).text(
        "event",
        match result.last.status {
            Status::Passed => "ok",
            Status::Skipped(_) => "ignored",
            Status::Failed(_) => "failed",
        },
    );
    if reporting.report_time && !result.is_skipped() {
        line.plain("exec_time", result.last.duration.as_secs_f64());
    }
    match &result.last.status {
        Status::Passed if reporting.show_output => {
            line.text_if_any("stdout", &result.last.output.read())
        }
        Status::Passed => &mut line,
        Status::Skipped(_) => line.text_if_any("message", &result.last.status.message()),
        Status::Failed(_) => line
            .text("stdout", &story(&result.last))
            .text("message", &result.last.status.message()),
    };
    if let Some(expected) = result.expected {
        line.text("expected", expected.word())
            .text_if_any("stdout", &story(&result.last));
    }
    for advice in &result.advice {
        line.text(&advice.key, &advice.text);
    }
    line.text_if_any("remark", result.remark.as_deref().unwrap_or(""));
    add_clues(result, &mut line);
    if result.is_flaky() {
        line.plain("flaky", true);
    }
    if !result.earlier.is_empty() {
        let stories: Vec<String> = result.earlier.iter().map(story).collect();
        line.texts("earlier_failures", &stories);
    }
}

/// Adds where a failure was, and the attachments of all tries.
fn add_clues(result: &TestResult, line: &mut Object<'_>) {
    let last = &result.last;
    if went_wrong(last) {
        line.objects("checkpoints", &last.checkpoints, |checkpoint, object| {
            object
                .plain("at", checkpoint.at.as_secs_f64())
                .text("text", &checkpoint.text);
        });
    }
    line.text_if_any("stacks", &last.stacks);
    let paths: Vec<String> = result.tries().flat_map(attached).collect();
    if !paths.is_empty() {
        line.texts("attachments", &paths);
    }
}

#[cfg(test)]
mod tests {
    use super::Json;
    use crate::reports::{Formatter, Run};
    use crate::sink::Sink;
    use crate::{Catalogue, Event, Format, ReportOptions};

    impl Sink for String {
        fn text(&mut self) -> &mut String {
            self
        }

        fn spill(&mut self) {}
    }

    fn after_a_minute(is_waiting: bool, checkpoint: Option<&str>) -> String {
        let run = Run {
            catalogue: &Catalogue::default(),
            options: ReportOptions {
                format: Format::Json,
                show_output: false,
                report_time: false,
                color: false,
                is_live: false,
            },
            seed: None,
        };
        let (id, mut out) = ("Db::migrates".to_owned(), String::new());
        let checkpoint = checkpoint.map(str::to_owned);
        Json.write(
            &Event::Slow {
                id,
                is_waiting,
                checkpoint,
            },
            &run,
            &mut out,
        );
        out
    }

    #[test]
    fn a_slow_test_gets_a_timeout_event_and_a_wait_for_a_lock_gets_none() {
        assert_eq!(
            after_a_minute(false, None),
            "{ \"type\": \"test\", \"event\": \"timeout\", \"name\": \"Db::migrates\" }\n"
        );
        assert_eq!(after_a_minute(true, None), "");
    }

    #[test]
    fn a_slow_test_is_named_with_its_last_checkpoint() {
        assert!(after_a_minute(false, Some("pays")).ends_with(", \"checkpoint\": \"pays\" }\n"));
        assert_eq!(
            crate::slow("buys", false, Some("pays")),
            "test buys has been running for over 60 seconds; last checkpoint: pays"
        );
    }
}

//! The lines of a record. A key is left out where its value is empty or false.

use std::time::Duration;

use procession_os::Interrupt;

use crate::json_object::Object;
use crate::{
    Catalogue, Entry, EntryKind, Problem, Seed, Stage, Status, Subject, Summary, TestResult, Try,
    Wait, WaitCause,
};

pub(super) fn catalogue(catalogue: &Catalogue, out: &mut String) {
    let mut line = Object::new("catalogue", out);
    line.text("target", &catalogue.target)
        .plain("filtered_out", catalogue.filtered_out)
        .switch("denies_empty", catalogue.denies_empty);
    if let Some(division) = catalogue.division {
        line.text("division", &format!("{division:016x}"));
    }
}

pub(super) fn entry(index: usize, entry: &Entry, out: &mut String) {
    let kind = match entry.kind {
        EntryKind::Class => "class",
        EntryKind::Cases => "cases",
        EntryKind::Test { .. } => "test",
    };
    let mut line = Object::new(kind, out);
    line.plain("index", index)
        .text("id", &entry.id)
        .text("name", &entry.name);
    if entry.display_name != entry.name {
        line.text("display_name", &entry.display_name);
    }
    line.text_if_any("prefix", &entry.prefix)
        .text_if_any("file", &entry.place.file);
    line.plain("line", entry.place.line)
        .plain("column", entry.place.column);
    if let Some(parent) = entry.parent {
        line.plain("parent", parent);
    }
    if !entry.tags.is_empty() {
        line.texts("tags", &entry.tags);
    }
}

pub(super) fn started(time: f64, notes: &[String], forecast: Option<Duration>, out: &mut String) {
    let mut line = Object::new("started", out);
    line.plain("time", time).texts("notes", notes);
    if let Some(forecast) = forecast {
        line.seconds("forecast", forecast);
    }
}

pub(super) fn seed(seed: &Seed, out: &mut String) {
    // Many readers of JSON would round a number of 64 bits.
    Object::new("seed", out)
        .text("value", &seed.value.to_string())
        .text("flags", &seed.flags);
}

pub(super) fn wait(wait: &Wait, out: &mut String) {
    let cause = match wait.cause {
        WaitCause::Lock => "lock",
        WaitCause::Dependency => "dependency",
    };
    let mut line = Object::new("wait", out);
    line.text("id", &wait.id).text("cause", cause);
    line.seconds("start", wait.start)
        .seconds("seconds", wait.duration);
    if let Some(slot) = wait.slot {
        line.plain("slot", slot);
    }
}

pub(super) fn result(result: &TestResult, out: &mut String) {
    let mut line = Object::new("result", out);
    let of = match result.subject {
        Subject::Test(_) => "test",
        Subject::Class {
            stage: Stage::BeforeAll,
            ..
        } => "before-all",
        Subject::Class {
            stage: Stage::AfterAll,
            ..
        } => "after-all",
        Subject::Class {
            stage: Stage::Drop, ..
        } => "drop",
        Subject::Setup => "setup",
        Subject::Teardown => "teardown",
        Subject::Process => "process",
        Subject::Dropped => "dropped-tests",
    };
    line.text("of", of);
    if let Some(position) = result.subject.position() {
        line.plain("test", position);
    }
    if let Subject::Class { class, .. } = result.subject {
        line.plain("class", class);
    }
    line.objects("tries", result.tries(), one_try)
        .text_if_any("remark", result.remark.as_deref().unwrap_or(""))
        .text_if_any("expected", result.expected.map_or("", |it| it.word()))
        .switch("is_collateral", result.is_collateral)
        .switch("is_newly_failed", result.is_newly_failed)
        .objects("advice", &result.advice, |advice, line| {
            line.text("key", &advice.key)
                .text("label", &advice.label)
                .text("text", &advice.text);
        });
}

fn one_try(tried: &Try, line: &mut Object<'_>) {
    line.plain("number", tried.number);
    match &tried.status {
        Status::Passed => line.text("status", "passed"),
        Status::Skipped(reason) => line
            .text("status", "skipped")
            .text_if_any("reason", reason)
            .objects("problems", &tried.excused, problem),
        Status::Failed(problems) => line
            .text("status", "failed")
            .objects("problems", problems, problem),
    };
    line.seconds("start", tried.start)
        .seconds("seconds", tried.duration);
    if let Some(slot) = tried.slot {
        line.plain("slot", slot);
    }
    line.text_if_any("output", &tried.output.read());
    line.text_if_any("fixture_output", &tried.fixture_output.read());
    line.objects("checkpoints", &tried.checkpoints, |checkpoint, object| {
        object
            .seconds("at", checkpoint.at)
            .text("text", &checkpoint.text);
    });
    line.text_if_any("stacks", &tried.stacks);
    line.objects("attachments", &tried.attachments, |attachment, object| {
        object
            .text("name", &attachment.name)
            .text("path", &attachment.path.to_string_lossy());
    });
}

fn problem(problem: &Problem, line: &mut Object<'_>) {
    line.text("heading", &problem.heading);
    if let Some(detail) = &problem.detail {
        line.text("detail", detail);
    }
}

pub(super) fn finished(summary: &Summary, out: &mut String) {
    let interrupt = match summary.interrupt {
        None => "",
        Some(Interrupt::CtrlC) => "ctrl-c",
        Some(Interrupt::Terminate) => "terminate",
        Some(Interrupt::Hangup) => "hangup",
    };
    Object::new("finished", out)
        .seconds("seconds", summary.duration)
        .text_if_any("interrupt", interrupt)
        .switch("lost_report", summary.lost_report);
}

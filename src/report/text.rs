//! Small pieces of text that several formats share.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

use crate::base::phrase::one_line;
use crate::event::{Record, Verdict};
use crate::os;
use crate::plan::Task;
use crate::suite::Suite;

/// Back to the start of the line, and clear it.
pub(super) const ERASE_LINE: &str = "\r\x1b[K";

#[derive(Clone, Copy)]
pub(super) enum Style {
    Bold = 1,
    Dim = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
}

impl Style {
    pub(super) fn of(record: &Record) -> Self {
        match record.verdict {
            Verdict::Passed if record.earlier.is_empty() => Self::Green,
            Verdict::Passed | Verdict::Skipped(_) => Self::Yellow,
            Verdict::Failed(_) => Self::Red,
        }
    }

    pub(super) fn paint(self, text: &str, is_coloured: bool, out: &mut String) {
        if is_coloured {
            *out += &format!("\x1b[{}m{text}\x1b[0m", self as u8);
        } else {
            out.push_str(text);
        }
    }
}

/// As much of the line as the terminal shows without wrapping, which could not be erased.
pub(super) fn fit(line: &str) -> String {
    let mut room = os::terminal_width().unwrap_or(80) - 1;
    let fits = |character: &char| {
        let left = room.checked_sub(character.width().unwrap_or(0));
        room = left.unwrap_or(0);
        left.is_some()
    };
    line.chars().take_while(fits).collect()
}

/// The first `most` characters, and a mark if there are more.
pub(super) fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// The display name of a case or a repetition. A value may be of any size, and CI servers keep
/// only 255 characters of a name.
pub(super) fn label(task: &Task) -> Option<String> {
    Some(shortened(&task.label()?, 160).into_owned())
}

/// What stands in parentheses after a verdict.
pub(super) fn remark(record: &Record) -> Option<String> {
    let flaky = match (record.is_flaky(), record.earlier.len()) {
        (false, _) => return record.remark.clone(),
        (true, 1) => "flaky: passed after 1 failed try".to_owned(),
        (true, tries) => format!("flaky: passed after {tries} failed tries"),
    };
    let own = record.remark.iter();
    Some(own.fold(flaky, |flaky, own| format!("{flaky}; {own}")))
}

pub(super) fn interrupted() -> String {
    format!(
        "note: interrupted: finishing the current tests and their teardown; interrupt again (`kill {}`) to kill them",
        crate::base::interrupts::outermost_process()
    )
}

/// As libtest says it.
pub(super) fn slow(id: &str) -> String {
    format!("test {id} has been running for over 60 seconds")
}

/// The output, and then what it does not say about the failure.
pub(super) fn story(record: &Record, suite: &'static Suite) -> String {
    let output = record.output.read();
    let mut story = output.to_string();
    for failure in record.verdict.failures() {
        let text = failure.text_beside(&output, suite);
        if !text.is_empty() {
            end_line(&mut story);
            story += &text;
        }
    }
    end_line(&mut story);
    story
}

fn end_line(text: &mut String) {
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
}

/// Appends the user's text. A line that a tool would take for a result is moved in by a space.
pub(super) fn quote_output(text: &str, out: &mut String) {
    for line in text.split_inclusive('\n') {
        if line.starts_with("test ") && (line.contains(" ... ") || line.starts_with("test result:"))
        {
            out.push(' ');
        }
        out.push_str(line);
    }
}

/// Why it was skipped, on one line, if it was and says why.
pub(super) fn skip_reason(record: &Record, suite: &'static Suite) -> Option<String> {
    let reason =
        matches!(record.verdict, Verdict::Skipped(_)).then(|| record.verdict.message(suite))?;
    (!reason.is_empty()).then(|| one_line(&reason).into_owned())
}

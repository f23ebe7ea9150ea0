//! Small pieces of text that several formats share.

use std::borrow::Cow;

use unicode_width::UnicodeWidthChar;

use procession_base::phrase::one_line;
use procession_os as os;

use crate::clues::{attached, went_wrong, whereabouts};
use crate::{Status, TestResult, Try};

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
    pub(super) fn of(result: &TestResult) -> Self {
        match result.last.status {
            Status::Passed if result.earlier.is_empty() => Self::Green,
            Status::Passed | Status::Skipped(_) => Self::Yellow,
            Status::Failed(_) => Self::Red,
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
pub fn shortened(text: &str, most: usize) -> Cow<'_, str> {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// What stands in parentheses after a verdict.
pub(super) fn remark(result: &TestResult) -> Option<String> {
    let flaky = match (result.is_flaky(), result.earlier.len()) {
        (false, _) => return result.remark.clone(),
        (true, 1) => "flaky: passed after 1 failed try".to_owned(),
        (true, tries) => format!("flaky: passed after {tries} failed tries"),
    };
    Some(match &result.remark {
        Some(own) => format!("{flaky}; {own}"),
        None => flaky,
    })
}

pub(super) fn interrupted() -> String {
    format!(
        "note: interrupted: finishing the current tests and their teardown; interrupt again (`kill {}`) to kill them",
        std::process::id()
    )
}

/// Returns the line about something that has taken a minute, in libtest's words.
pub fn slow(id: &str, is_waiting: bool, checkpoint: Option<&str>) -> String {
    let why = if is_waiting {
        " (waiting for a lock)"
    } else {
        ""
    };
    let last = checkpoint.map_or_else(String::new, |text| format!("; last checkpoint: {text}"));
    format!("test {id}{why} has been running for over 60 seconds{last}")
}

/// Returns what a try printed, then what that does not say about its failure, where it was, what
/// the run's fixtures printed, and what it has attached.
pub(super) fn story(tried: &Try) -> String {
    let output = tried.output.read();
    let mut story = output.to_string();
    let problems = match &tried.status {
        Status::Failed(problems) => problems,
        _ => &tried.excused,
    };
    for text in problems.iter().map(|it| it.text_beside(&output)) {
        if !text.is_empty() {
            end_line(&mut story);
            story += &text;
        }
    }
    end_line(&mut story);
    if went_wrong(tried) {
        story += &whereabouts(tried);
        add_fixture_output(tried, &mut story);
        story.extend(attached(tried).map(|path| format!("attached: {path}\n")));
    }
    story
}

/// Adds what the run's fixtures printed during a try, under its heading.
pub(super) fn add_fixture_output(tried: &Try, text: &mut String) {
    if !tried.fixture_output.is_empty() {
        end_line(text);
        text.push_str("---- printed meanwhile by the run's fixtures ----\n");
        text.push_str(&tried.fixture_output.read());
        end_line(text);
    }
}

pub(super) fn end_line(text: &mut String) {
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

/// Returns why it was skipped, on one line, if it was and says why.
pub(super) fn skip_reason(result: &TestResult) -> Option<String> {
    match &result.last.status {
        Status::Skipped(reason) if !reason.is_empty() => Some(one_line(reason).into_owned()),
        _ => None,
    }
}

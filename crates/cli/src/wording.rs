//! What the HTML report and the step summary both say of a run, and how they tidy users' text.

use procession_report::{Expected, Summary, TestResult, without_styles};
use serde::Serialize;

/// A result's verdict, with the gravest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ShownVerdict {
    Failed,
    Flaky,
    Known,
    Quarantined,
    Skipped,
    Passed,
    /// A hook or a fixture has not failed, and so is not counted.
    Uncounted,
}

impl ShownVerdict {
    pub(crate) fn of(result: &TestResult) -> Self {
        match result.expected {
            _ if !result.counts() => Self::Uncounted,
            _ if result.is_failed() => Self::Failed,
            _ if result.is_flaky() => Self::Flaky,
            _ if result.is_passed() => Self::Passed,
            Some(Expected::KnownFailure) => Self::Known,
            Some(Expected::Quarantined) => Self::Quarantined,
            Some(Expected::Consequence) | None => Self::Skipped,
        }
    }
}

pub(crate) fn headline(summary: &Summary) -> &'static str {
    match summary {
        _ if summary.interrupt.is_some() => "The run was interrupted",
        _ if summary.failed > 0 => "The run failed",
        _ if summary.lost_report => "A report could not be written",
        _ if summary.passed + summary.ignored == 0 => "No tests ran",
        _ => "The run passed",
    }
}

/// Removes colour codes, and replaces other control characters by their symbols, such as `␀`.
pub(crate) fn readable(text: &str) -> String {
    let visible = |it: char| match it {
        '\n' | '\t' => it,
        '\r' => '\n',
        '\0'..' ' => char::from_u32(0x2400 + u32::from(it)).unwrap_or(it),
        _ => it,
    };
    let plain = without_styles(text).replace("\r\n", "\n");
    plain.chars().map(visible).collect()
}

/// Makes a text readable, and leaves out its middle if it has more than `most` bytes.
pub(crate) fn excerpt(text: &str, most: usize) -> String {
    let text = readable(text);
    if text.len() <= most {
        return text;
    }
    let is_boundary = |at: &usize| text.is_char_boundary(*at);
    let head = (0..=most / 2).rfind(is_boundary).unwrap_or(0);
    let tail = (text.len() - most / 2..).find(is_boundary).unwrap_or(head);
    let (gap, head, tail) = (tail - head, &text[..head], &text[tail..]);
    format!("{head}\n[{gap} bytes are left out here]\n{tail}")
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_long_text_loses_its_middle_between_characters() {
        let cut = super::excerpt("ééééé", 6);
        assert_eq!(cut, "é\n[6 bytes are left out here]\né");
    }
}

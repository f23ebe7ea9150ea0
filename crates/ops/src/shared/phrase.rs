//! Bits of messages that are worded alike everywhere.

use std::borrow::Cow;
use std::fmt::Debug;

/// "1 test", "2 tests".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The text with each character that `is_unfit` written as Rust would escape it.
pub fn escape(text: &str, is_unfit: fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(is_unfit) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_unfit(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// A name or a reason that cannot break its line or steer the terminal.
pub fn one_line(text: &str) -> Cow<'_, str> {
    escape(text, char::is_control)
}

/// As libtest words a returned error.
pub fn error_text(error: impl Debug) -> String {
    format!("Error: {error:?}")
}

/// The words as a command that can be pasted into a POSIX shell.
pub fn shell_command(words: &[String]) -> String {
    let quote = |word: &String| {
        let is_plain =
            |character: char| character.is_alphanumeric() || "_-+=:,./@".contains(character);
        if !word.is_empty() && word.chars().all(is_plain) {
            word.clone()
        } else {
            format!("'{}'", word.replace('\'', r"'\''"))
        }
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

//! The text of a setting to its value.

use std::path::PathBuf;
use std::time::Duration;

use super::Format;
use crate::base::{Refusal, duration, refuse, suggest};

pub(super) fn switch(text: &str) -> Result<bool, Refusal> {
    match &*text.trim().to_lowercase() {
        "1" | "true" | "yes" | "on" => Ok(true),
        "0" | "false" | "no" | "off" => Ok(false),
        _ => refuse!("{text:?} is neither on nor off: write 1 or 0, true or false"),
    }
}

pub(super) fn count(text: &str) -> Result<u32, Refusal> {
    text.trim()
        .parse()
        .or_else(|_| refuse!("{text:?} is no count: write a whole number, such as 2"))
}

pub(super) fn positive(text: &str) -> Result<usize, Refusal> {
    match count(text)? {
        0 => refuse!("this must be at least 1"),
        count => Ok(count as usize),
    }
}

pub(super) fn timeout(text: &str) -> Result<Duration, Refusal> {
    duration::parse(text).or_else(|why| refuse!("{text:?}: {why}"))
}

/// libtest's `WARN,CRITICAL`, in milliseconds.
pub(super) fn critical_time(text: &str) -> Result<Duration, Refusal> {
    let Some((_, critical)) = text.split_once(',') else {
        refuse!("write WARN,CRITICAL in milliseconds")
    };
    Ok(Duration::from_millis(positive(critical)? as u64))
}

pub(super) fn format(text: &str) -> Result<Format, Refusal> {
    const FORMATS: [(&str, Format); 5] = [
        ("pretty", Format::Pretty),
        ("terse", Format::Terse),
        ("tree", Format::Tree),
        ("json", Format::Json),
        ("junit", Format::Junit),
    ];
    let found = FORMATS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, format)| format).ok_or_else(|| {
        let hint = suggest::hint(text, &FORMATS.map(|(name, _)| name));
        Refusal::new(format!("no format is called {text:?}{hint}"))
    })
}

/// Made absolute at once, since a test may change directory.
pub(super) fn path(text: &str) -> Result<PathBuf, Refusal> {
    std::path::absolute(text).or_else(|error| refuse!("{text:?} is no path: {error}"))
}

/// The path, and whether it is a folder.
pub(super) fn file_or_folder(text: &str) -> Result<(PathBuf, bool), Refusal> {
    let path = path(text)?;
    let is_folder = text.ends_with(std::path::is_separator) || path.is_dir();
    Ok((path, is_folder))
}

//! The text of a setting to its value.

use std::path::PathBuf;
use std::time::Duration;

use super::{Format, JunitPath};
use crate::suggest;

pub(super) fn switch(text: &str) -> Result<bool, String> {
    match &*text.trim().to_lowercase() {
        "1" | "true" | "yes" | "on" => Ok(true),
        "0" | "false" | "no" | "off" => Ok(false),
        _ => Err(format!(
            "{text:?} is neither on nor off: write 1 or 0, true or false"
        )),
    }
}

pub(super) fn count(text: &str) -> Result<u32, String> {
    text.trim()
        .parse()
        .map_err(|_| format!("{text:?} is no count: write a whole number, such as 2"))
}

pub(super) fn positive(text: &str) -> Result<usize, String> {
    match count(text)? {
        0 => Err("this must be at least 1".to_owned()),
        count => Ok(count as usize),
    }
}

pub(super) fn timeout(text: &str) -> Result<Duration, String> {
    crate::duration::parse(text).map_err(|why| format!("{text:?}: {why}"))
}

/// libtest's `WARN,CRITICAL`, in milliseconds.
pub(super) fn critical_time(text: &str) -> Result<Duration, String> {
    let (_, critical) = text
        .split_once(',')
        .ok_or("write WARN,CRITICAL in milliseconds")?;
    Ok(Duration::from_millis(positive(critical)? as u64))
}

pub(super) fn format(text: &str) -> Result<Format, String> {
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
        format!("no format is called {text:?}{hint}")
    })
}

/// Made absolute at once, since a test may change directory.
pub(super) fn path(text: &str) -> Result<PathBuf, String> {
    std::path::absolute(text).map_err(|error| format!("{text:?} is no path: {error}"))
}

pub(super) fn junit(text: &str) -> Result<JunitPath, String> {
    let path = path(text)?;
    let is_folder = text.ends_with(std::path::is_separator) || path.is_dir();
    Ok(JunitPath { path, is_folder })
}

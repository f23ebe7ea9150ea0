//! The parsers that turn the text of a setting into its value.

use std::path::PathBuf;
use std::time::Duration;

use super::{Deny, Format, JunitPath, Repeat};
use crate::base::{Refusal, duration, refuse, suggest};
use crate::suite::defs::Isolation;

pub(super) fn switch(text: &str) -> Result<bool, Refusal> {
    match crate::base::flags::switch(text) {
        Some(is_on) => Ok(is_on),
        None => refuse!("{text:?} is neither on nor off: write 1 or 0, true or false"),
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

pub(super) fn limit(text: &str) -> Result<usize, Refusal> {
    match count(text) {
        _ if text.trim().eq_ignore_ascii_case("all") => Ok(usize::MAX),
        Ok(_) => positive(text),
        Err(_) => refuse!("{text:?} is no count: write a whole number, such as 2, or `all`"),
    }
}

pub(super) fn timeout(text: &str) -> Result<Duration, Refusal> {
    duration::parse(text).or_else(|why| refuse!("{text:?}: {why}"))
}

pub(super) fn repeat(text: &str) -> Result<Repeat, Refusal> {
    match duration::parse(text) {
Ok(time) => Ok(Repeat::For(time)),
Err(_) => positive(text).map(Repeat::Rounds).or_else(|_| {
refuse!("{text:?} is neither a count nor a time: write a number above zero such as 100, or a time such as 5m")
}),
}
}

pub(super) fn budget(text: &str) -> Result<Duration, Refusal> {
    duration::parse(text).or_else(|_| {
        refuse!("{text:?} is no budget: write a number above zero and a unit (ms, s, m or h), such as \"20m\"")
    })
}

pub(super) fn command(text: &str) -> Result<String, Refusal> {
    Ok(text.to_owned())
}

/// Reads the second time of libtest's `WARN,CRITICAL`, in milliseconds.
pub(super) fn critical_time(text: &str) -> Result<Duration, Refusal> {
    let Some((_, critical)) = text.split_once(',') else {
        refuse!("write WARN,CRITICAL in milliseconds")
    };
    Ok(Duration::from_millis(positive(critical)? as u64))
}

fn one_of<T: Copy>(what: &str, text: &str, known: &[(&str, T)]) -> Result<T, Refusal> {
    let word = text.trim().to_lowercase().replace('_', "-");
    let Some(&(_, value)) = known.iter().find(|(name, _)| *name == word) else {
        let names: Vec<&str> = known.iter().map(|&(name, _)| name).collect();
        refuse!(
            "no {what} is called {text:?}{}",
            suggest::hint(text, &names)
        );
    };
    Ok(value)
}

pub(super) fn format(text: &str) -> Result<Format, Refusal> {
    let known = [
        ("pretty", Format::Pretty),
        ("terse", Format::Terse),
        ("tree", Format::Tree),
        ("json", Format::Json),
        ("junit", Format::Junit),
    ];
    one_of("format", text, &known)
}

pub(super) fn isolation(text: &str) -> Result<Isolation, Refusal> {
    let known = [
        ("none", Isolation::None),
        ("thread", Isolation::Thread),
        ("process", Isolation::Process),
    ];
    one_of("level of isolation", text, &known)
}

/// `none` is there so that a flag can take back what the file denies.
pub(super) fn deny(text: &str) -> Result<Deny, Refusal> {
    type Add = fn(&mut Deny);
    let known: [(&str, Add); 6] = [
        ("flaky", |deny| deny.flaky = true),
        ("empty", |deny| deny.empty = true),
        ("stray-panics", |deny| deny.stray_panics = true),
        ("skipped", |deny| deny.skipped = true),
        ("dropped-tests", |deny| deny.dropped_tests = true),
        ("none", |_| {}),
    ];
    let mut deny = Deny::default();
    for word in text.split(',').filter(|word| !word.trim().is_empty()) {
        one_of("thing to deny", word, &known)?(&mut deny);
    }
    Ok(deny)
}

/// The path is made absolute at once, since a test may change directory.
pub(super) fn path(text: &str) -> Result<PathBuf, Refusal> {
    std::path::absolute(text).or_else(|error| refuse!("{text:?} is no path: {error}"))
}

pub(super) fn junit_path(text: &str) -> Result<JunitPath, Refusal> {
    let path = path(text)?;
    let is_folder = text.ends_with(std::path::is_separator) || path.is_dir();
    Ok(JunitPath { path, is_folder })
}

//! The tools around a test binary, each used for real on a crate outside the checkout.
//!
//! The files in `suites` are those crates' tests.

mod gdb;
mod language_server;
mod nextest;
mod rust_analyzer;
mod targets;
mod workspace;

use std::process::Command;

use crate::support::Scratch;

/// The fixtures' helpers, which a suite declares as `pub mod talk`. Depending on this package for
/// them would build `procession` once more, with its `tokio` feature.
const TALK: &str = include_str!("../../src/lib.rs");

/// A package whose one test target, `suite`, has this source.
fn package(name: &str, source: &str) -> Scratch {
    let scratch = Scratch::new(name, 2024, &[("suite", source)]);
    scratch.write("tests/talk/mod.rs", TALK);
    scratch
}

fn works(program: &str, arguments: &[&str]) -> bool {
    let output = Command::new(program).args(arguments).output();
    output.is_ok_and(|output| output.status.success())
}

/// The number, from 0, of the one line that holds the text.
#[track_caller]
fn line_of(source: &str, text: &str) -> usize {
    assert_eq!(source.matches(text).count(), 1, "{text}");
    source.lines().position(|line| line.contains(text)).unwrap()
}

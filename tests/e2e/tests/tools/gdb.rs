//! gdb, which follows no child process: a breakpoint is only hit if the run stays in process.

use super::{line_of, package, works};
use crate::support::{Cmd, skip_without};

const SOURCE: &str = include_str!("suites/debugged.rs");

#[track_caller]
fn assert_stops_in_the_test(name: &str, arguments: &str) {
    if skip_without("gdb", works("gdb", &["--version"])) {
        return;
    }
    let scratch = package(name, SOURCE);
    scratch.edit("Cargo.toml", |manifest| {
        manifest + &format!("[profile.dev.package.{name}]\ndebug = true\n")
    });
    let messages = scratch
        .cargo("test --no-run --message-format json")
        .run()
        .exits(0)
        .json();
    let binary = messages
        .iter()
        .find_map(|message| message["executable"].as_str());
    let line = line_of(SOURCE, "assert_eq!") + 1;

    // Otherwise gdb may ask a server for the system libraries' symbols.
    let mut gdb = Cmd::new("gdb")
        .env("DEBUGINFOD_URLS", "")
        .words("--batch --nx");
    let breakpoint = format!("break suite.rs:{line}");
    // The session ends at the breakpoint. gdb 13 sometimes reports an error when a process exits
    // while it has a second thread.
    for command in [&breakpoint, "run", "print self.reading"] {
        gdb = gdb.arg("-ex").arg(command);
    }
    scratch
        .enter(gdb.arg("--args").arg(binary.unwrap()).words(arguments))
        .run()
        .exits(0)
        .says("suite::Meter::advances (")
        .says("$1 = 1234");
}

#[test]
fn stops_at_a_breakpoint_in_the_test() {
    assert_stops_in_the_test("gdb-nocapture", "Meter::advances --exact --nocapture");
}

#[test]
fn is_detected_so_that_it_stops_without_nocapture_too() {
    assert_stops_in_the_test("gdb-detected", "Meter::advances --exact");
}

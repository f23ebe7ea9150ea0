//! How a fixture talks to the test that runs it: through files in that test's own folder.

use std::fmt::Display;
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// The variable that names the folder.
pub const FOLDER: &str = "FIXTURE_FOLDER";

/// A file in the folder.
pub fn file(name: &str) -> PathBuf {
    PathBuf::from(std::env::var_os(FOLDER).expect("fixtures are run by the tests beside them"))
        .join(name)
}

/// Adds a line to the log of calls.
pub fn say(line: impl Display) {
    let mut log = File::options()
        .create(true)
        .append(true)
        .open(file("calls"))
        .unwrap();
    log.write_all(format!("{line}\n").as_bytes()).unwrap();
}

/// Leaves a file for someone who waits for it.
pub fn signal(name: &str) {
    File::create(file(name)).unwrap();
}

/// Waits for such a file.
pub fn wait_for(name: &str) {
    eventually(name, || file(name).exists());
}

/// Counts how often this is called with this name, across processes, from 1.
pub fn count(name: &str) -> u64 {
    let mut tally = File::options()
        .create(true)
        .append(true)
        .open(file(name))
        .unwrap();
    tally.write_all(b".").unwrap();
    tally.metadata().unwrap().len()
}

/// Waits for a condition. The limit is only there to turn a hang into a failure.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            start.elapsed() < Duration::from_secs(120),
            "gave up waiting for {what}"
        );
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// The program that is built from `fixtures/errand`.
pub fn errand() -> PathBuf {
    let name = format!("errand{}", std::env::consts::EXE_SUFFIX);
    std::env::current_exe().unwrap().with_file_name(name)
}

/// Sleeps until something ends the process, or long after a test would have.
pub fn hang() {
    std::thread::sleep(Duration::from_secs(300));
}

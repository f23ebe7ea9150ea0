//! The fixture `remembered` in a target folder of its own, and so with a history of its own.

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Cmd, Output};

pub struct Remembered(TempDir, &'static str);

impl Remembered {
    pub fn new() -> Self {
        Self::of(env!("CARGO_BIN_EXE_remembered"))
    }

    /// The same for the binary of another fixture.
    pub fn of(binary: &'static str) -> Self {
        // On the same file system, so that a link will do. A copy could be open for writing in a
        // child that another test has just forked, and could then not be started.
        let target = Self(
            TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap(),
            binary,
        );
        fs::create_dir_all(target.0.path().join("debug/deps")).unwrap();
        fs::hard_link(binary, target.binary()).unwrap();
        target
    }

    /// After one run of all tests, in which these fail.
    pub fn after(failing: &str) -> Self {
        let target = Self::new();
        let code = if failing.is_empty() { 0 } else { 101 };
        target.failing(failing, "").exits(code);
        target
    }

    fn binary(&self) -> PathBuf {
        let name = Path::new(self.1).file_name();
        self.0.path().join("debug").join(name.unwrap())
    }

    pub fn folder(&self) -> PathBuf {
        self.0.path().join("procession/history")
    }

    pub fn file(&self) -> PathBuf {
        self.folder().join("e2e.remembered.bin.debug")
    }

    /// On one worker, unless the arguments say otherwise.
    pub fn command(&self, arguments: &str) -> Cmd {
        let command = Cmd::new(self.binary()).env("RUST_TEST_THREADS", "1");
        command.env("PROCESSION_NO_HISTORY", "").words(arguments)
    }

    pub fn failing(&self, names: &str, arguments: &str) -> Output {
        self.command(arguments).env("FAIL", names).run()
    }

    /// The last segments of the ids that `--list` gives with these arguments.
    pub fn list(&self, arguments: &str) -> String {
        let ids = self.command(arguments).words("--list").run().listed();
        let names: Vec<&str> = ids.iter().filter_map(|id| id.rsplit("::").next()).collect();
        names.join(" ")
    }
}

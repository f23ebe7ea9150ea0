//! A user's crate outside the checkout.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::Cmd;

pub struct Scratch(TempDir);

/// The root of this repository.
pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .unwrap()
}

/// Says so, past libtest's capture, if a test cannot run because a tool is missing.
pub fn skip_without(tool: &str, is_there: bool) -> bool {
    if !is_there {
        let test = std::thread::current();
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED {}: {tool} is not installed",
            test.name().unwrap_or("a test")
        );
    }
    !is_there
}

impl Scratch {
    /// A folder with this repository's lock file, so that dependencies are built once for all
    /// scratch crates.
    pub fn empty() -> Self {
        let scratch = Self(TempDir::new().unwrap());
        fs::copy(
            checkout().join("Cargo.lock"),
            scratch.path().join("Cargo.lock"),
        )
        .unwrap();
        scratch
    }

    /// A package that depends on the checkout, with one `harness = false` test for each name and
    /// source. All scratch crates share a target folder, so `package` must be unique.
    pub fn new(package: &str, edition: u32, tests: &[(&str, &str)]) -> Self {
        let scratch = Self::empty();
        let mut manifest = format!(
            "[workspace]\n[package]\nname = {package:?}\nversion = \"0.0.0\"\nedition = \"{edition}\"\n\
             [dev-dependencies]\nprocession = {{ path = {:?} }}\n",
            checkout()
        );
        for (name, source) in tests {
            manifest += &format!("[[test]]\nname = {name:?}\nharness = false\n");
            scratch.write(&format!("tests/{name}.rs"), source);
        }
        scratch.write("Cargo.toml", &manifest);
        scratch
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: &str) {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn edit(&self, name: &str, change: impl FnOnce(String) -> String) {
        self.write(
            name,
            &change(fs::read_to_string(self.path().join(name)).unwrap()),
        );
    }

    pub fn target_dir() -> PathBuf {
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("scratch")
    }

    /// Makes a command run in this crate. Debug information and incremental state would be most
    /// of what its builds write.
    pub fn enter(&self, command: Cmd) -> Cmd {
        command
            .dir(self.path())
            .env("CARGO_TARGET_DIR", Self::target_dir())
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_INCREMENTAL", "0")
    }

    pub fn cargo(&self, arguments: &str) -> Cmd {
        self.enter(Cmd::new(env!("CARGO")).words(arguments))
    }
}

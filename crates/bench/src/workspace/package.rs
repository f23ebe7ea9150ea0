//! Generates a package with many test binaries whose classes sleep.

use std::path::PathBuf;
use std::time::Duration;

use crate::{Result, cargo, probe, scratch};

pub const BINARIES: usize = 20;
pub const CLASSES_PER_BINARY: usize = 10;
/// Each class has one test.
pub const TESTS: usize = BINARIES * CLASSES_PER_BINARY;

const MANIFEST: &str = r#"[workspace]

[package]
name = "NAME"
edition = "2024"

[lib]
name = "testkit"
test = false
doctest = false

[dependencies]
procession = { path = "../../.." }

[profile.dev]
debug = false
"#;

const LIBRARY: &str = "pub struct Server;

#[procession::fixture(scope = run)]
impl Server {
    #[new]
    fn start() -> Self {
        std::thread::sleep(std::time::Duration::from_secs(1));
        Self
    }
}
";

#[derive(Clone, Copy)]
pub enum Binaries {
    Plain,
    /// Every class uses a `run` fixture of the library, which takes a second to start.
    WithFixture,
}

impl Binaries {
    /// Writes and builds it, and returns its folder.
    pub fn build(self) -> Result<PathBuf> {
        let (name, options) = match self {
            Self::Plain => ("binaries", ""),
            Self::WithFixture => ("binaries-with-fixture", "(uses = [testkit::Server])"),
        };
        let folder = scratch::root().join(name);
        let mut manifest = MANIFEST.replace("NAME", name);
        for binary in 0..BINARIES {
            manifest += &format!("\n[[test]]\nname = \"part_{binary}\"\nharness = false\n");
            let file = folder.join(format!("tests/part_{binary}.rs"));
            scratch::write(&file, &source(binary, options))?;
        }
        scratch::write(&folder.join("Cargo.toml"), &manifest)?;
        scratch::write(&folder.join("src/lib.rs"), LIBRARY)?;
        // Keeps the checkout's own settings away from the suite.
        scratch::write(&folder.join("harness.toml"), "")?;
        let mut command = cargo::cargo(&cargo::shared_target());
        probe::measure_in(&folder, command.args(["test", "--no-run"]))?;
        Ok(folder)
    }
}

/// Returns how long all classes sleep together.
pub fn total_sleep() -> Duration {
    Duration::from_millis((0..TESTS).map(sleep_ms).sum())
}

/// The times are spread evenly from 5 to 200 ms. The step shares no factor with the number of classes,
/// so it deals each time out once, and in no order that would favour a schedule.
fn sleep_ms(class: usize) -> u64 {
    (5 + (class * 77 % TESTS) * 195 / (TESTS - 1)) as u64
}

fn source(binary: usize, options: &str) -> String {
    let mut text = "procession::main!();\n".to_owned();
    for class in (0..CLASSES_PER_BINARY).map(|at| binary * CLASSES_PER_BINARY + at) {
        text += &format!(
            "
#[derive(Default)]
struct Class{class};

#[procession::class{options}]
impl Class{class} {{
    #[test]
    fn sleeps() {{
        std::thread::sleep(std::time::Duration::from_millis({}));
    }}
}}
",
            sleep_ms(class)
        );
    }
    text
}

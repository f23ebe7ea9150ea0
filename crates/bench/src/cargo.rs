//! Builds the generated crates.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::probe::{self, Sample};
use crate::suite::BenchSuite;
use crate::{Result, scratch};

pub struct Build {
    pub sample: Sample,
    pub binary: PathBuf,
    /// How many crates cargo compiled, and how many it found up to date.
    pub compiled: usize,
    pub reused: usize,
}

/// One for all suites, so that each harness is built once.
pub fn shared_target() -> PathBuf {
    scratch::root().join("target")
}

pub fn fetch(suite: BenchSuite) -> Result<()> {
    probe::measure(suite, cargo(&shared_target()).arg("fetch")).map(drop)
}

pub fn build_dependencies(suite: BenchSuite) -> Result<()> {
    probe::measure(suite, cargo(&shared_target()).args(["build", "--lib"])).map(drop)
}

pub fn build(suite: BenchSuite, target: &Path) -> Result<Build> {
    let mut command = cargo(target);
    command.args(["test", "--no-run", "--offline", "--test", &suite.name()]);
    command.arg("--message-format=json-render-diagnostics");
    let (sample, output) = probe::measure(suite, &command)?;
    let artifacts: Vec<Value> = output
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .filter(|message| message["reason"] == "compiler-artifact")
        .collect();
    let binary = artifacts
        .iter()
        .find_map(|artifact| artifact["executable"].as_str())
        .ok_or("cargo named no test binary")?;
    let reused = artifacts
        .iter()
        .filter(|artifact| artifact["fresh"] == true)
        .count();
    Ok(Build {
        sample,
        binary: binary.into(),
        compiled: artifacts.len() - reused,
        reused,
    })
}

pub fn nextest(suite: BenchSuite) -> Command {
    let mut command = cargo(&shared_target());
    command.args([
        "nextest",
        "run",
        "--offline",
        "--color=never",
        "--test",
        &suite.name(),
    ]);
    command
}

/// Builds the test file incrementally, as cargo does by default, and runs one test.
pub fn test_incrementally(suite: BenchSuite, id: &str) -> Command {
    let mut command = cargo(&shared_target());
    command.env_remove("CARGO_INCREMENTAL");
    command.args(["--config", r#"profile.dev.package."*".incremental=false"#]);
    command.args([
        "test",
        "--offline",
        "--test",
        &suite.name(),
        "--",
        "--exact",
        id,
    ]);
    command
}

pub fn cargo(target: &Path) -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command
        .env("CARGO_TARGET_DIR", target)
        .env("CARGO_BUILD_BUILD_DIR", target)
        // Also builds procession, a path dependency here, as cargo builds one from a registry.
        .env("CARGO_INCREMENTAL", "0")
        // An empty value overrides a compiler cache in cargo's configuration too.
        .env("RUSTC_WRAPPER", "");
    command
}

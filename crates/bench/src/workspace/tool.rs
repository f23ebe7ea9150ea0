//! Builds `cargo procession` as `cargo install` would.

use std::env::consts::EXE_SUFFIX;
use std::path::PathBuf;

use crate::{Result, cargo, probe, scratch};

/// Returns the path of its release build.
pub fn build() -> Result<PathBuf> {
    let (target, folder) = (scratch::checkout().join("target"), scratch::root());
    std::fs::create_dir_all(&folder).map_err(scratch::at(&folder))?;
    let mut command = cargo::cargo(&target);
    command.args(["build", "--release", "--package", "cargo-procession"]);
    probe::measure_in(&folder, &command)?;
    Ok(target.join(format!("release/cargo-procession{EXE_SUFFIX}")))
}

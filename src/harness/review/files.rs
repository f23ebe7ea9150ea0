//! Which files the target was compiled from.

use std::collections::HashSet;
use std::path::Path;
use std::{env, fs};

use crate::launch::Launch;
use crate::suite::Suite;

/// Each Rust file that can be found, under the name that the compiler gives it.
pub(super) fn read(launch: &Launch, suite: &Suite) -> Vec<(String, Vec<u8>)> {
    let mut files = Vec::new();
    for name in from_compiler().unwrap_or_else(|| with_tests(suite)) {
        // Names are relative to the root of the workspace.
        let mut folders = launch.package_dir.ancestors();
        if Path::new(&name).extension().is_some_and(|it| it == "rs")
            && let Some(text) = folders.find_map(|folder| fs::read(folder.join(&name)).ok())
        {
            files.push((name, text));
        }
    }
    files
}

/// rustc leaves a makefile beside the binary, with an empty rule for each of its inputs.
fn from_compiler() -> Option<Vec<String>> {
    let rules = fs::read_to_string(env::current_exe().ok()?.with_extension("d")).ok()?;
    let inputs = rules.lines().filter_map(|line| line.strip_suffix(':'));
    let names: Vec<String> = inputs.map(|name| name.replace("\\ ", " ")).collect();
    (!names.is_empty()).then_some(names)
}

/// Returns the files that hold a test. They stand in for the makefile if the binary has been moved.
fn with_tests(suite: &Suite) -> Vec<String> {
    let of_classes = suite.classes.iter().map(|class| class.table.site.file);
    let of_free_tests = suite.free.iter().map(|test| test.site.file);
    let mut files: Vec<&str> = of_classes.chain(of_free_tests).collect();
    files.dedup();
    let mut seen = HashSet::new();
    files.retain(|file| seen.insert(*file));
    files.into_iter().map(str::to_owned).collect()
}

//! Which files the target was compiled from.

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
    let mut names = Vec::new();
    for line in rules.lines() {
        if let Some(name) = line.strip_suffix(':') {
            names.push(name.replace("\\ ", " "));
        }
    }
    (!names.is_empty()).then_some(names)
}

/// For a binary that has been moved.
fn with_tests(suite: &Suite) -> Vec<String> {
    let (mut names, mut last) = (Vec::<String>::new(), "");
    let classes = suite.classes.iter().map(|class| class.table.site.file);
    for file in classes.chain(suite.free.iter().map(|test| test.site.file)) {
        if file != std::mem::replace(&mut last, file) && !names.iter().any(|name| name == file) {
            names.push(file.to_owned());
        }
    }
    names
}

//! Which files the target was compiled from.

use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use crate::base::sort;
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
pub(super) fn with_tests(suite: &Suite) -> Vec<String> {
    let of_classes = suite.tables.iter().map(|table| table.site.file);
    let of_free_tests = suite.free.iter().map(|test| test.site.file);
    let mut files: Vec<&str> = of_classes.chain(of_free_tests).collect();
    sort::ascending(&mut files);
    files.dedup();
    files.into_iter().map(str::to_owned).collect()
}

/// Returns the file that `include_str!(path)` means in the file `name`.
pub(super) fn beside(name: &str, path: &str) -> PathBuf {
    normalised(&Path::new(name).with_file_name(path))
}

/// Returns the path without any `.`, and without each `..` that follows a folder's name.
pub(super) fn normalised(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
            _ => plain.push(part),
        }
    }
    plain
}

/// Returns whether the file is the root of the target, which comes first, or any file declares a
/// module of its name. Such a file is code, even if it is also included as text.
pub(super) fn is_module(name: &str, files: &[(String, Vec<u8>)]) -> bool {
    let path = Path::new(name);
    let folder = path.parent().filter(|_| path.ends_with("mod.rs"));
    let module = folder.unwrap_or(path).file_stem().unwrap_or_default();
    let declaration = format!("mod {};", module.to_string_lossy());
    let declares = |text: &[u8]| str::from_utf8(text).is_ok_and(|it| it.contains(&declaration));
    files[0].0 == name || files.iter().any(|(_, text)| declares(text))
}

//! What the user asked cargo for, as far as that decides how this binary is built.
//!
//! cargo tells a test none of this, so it is read from the command line of the parent process.

use std::path::{Path, PathBuf};

use crate::os::ProcessStart;

#[derive(Debug, Default, PartialEq)]
pub(super) struct CargoRequest {
    /// The folder in which cargo started to look for a manifest.
    pub(super) folder: PathBuf,
    pub(super) manifest_path: Option<String>,
    pub(super) target_dir: Option<String>,
    pub(super) is_for_workspace: bool,
    pub(super) packages: Vec<String>,
    pub(super) excluded: Vec<String>,
    pub(super) features: Vec<String>,
    /// `--all-features` and `--no-default-features`, if they were given.
    pub(super) feature_switches: Vec<String>,
}

impl CargoRequest {
    /// Returns `None` for another program, and for an alias, whose flags cannot be seen.
    pub(super) fn of(parent: &ProcessStart) -> Option<Self> {
        let (program, words) = parent.words.split_first()?;
        let program = Path::new(program).file_stem()?;
        let words = words.iter().map(String::as_str);
        let mut words = words.take_while(|&word| word != "--").peekable();
        let (mut request, mut runs_tests) = (Self::default(), false);
        while let Some(word) = words.next() {
            let (flag, attached) = split(word);
            let mut value = || {
                let value = attached.or_else(|| words.next_if(|next| !next.starts_with('-')));
                value.map(str::to_owned)
            };
            match flag {
                "test" | "t" | "bench" | "nextest" | "procession" => runs_tests = true,
                "--archive-file" => return None,
                "--manifest-path" => request.manifest_path = value(),
                "--target-dir" => request.target_dir = value(),
                "--workspace" | "--all" => request.is_for_workspace = true,
                "--package" | "-p" => request.packages.extend(value()),
                "--exclude" => request.excluded.extend(value()),
                "--all-features" | "--no-default-features" => {
                    request.feature_switches.push(flag.to_owned());
                }
                "--features" | "-F" => {
                    let list = value().unwrap_or_default();
                    let names = list.split([',', ' ']).filter(|name| !name.is_empty());
                    request.features.extend(names.map(str::to_owned));
                }
                _ => {}
            }
        }
        let manifest = request.manifest_path.as_deref().map(Path::new);
        let folder = manifest.and_then(Path::parent).unwrap_or(Path::new(""));
        request.folder = parent.folder.join(folder);
        (runs_tests
            && ["cargo", "cargo-nextest", "cargo-procession"]
                .iter()
                .any(|it| program == *it))
        .then_some(request)
    }
}

/// Splits `--flag=value`, `-fvalue` and `-f=value`. `-q`, `-v` and `-r` may stand before a short flag.
fn split(word: &str) -> (&str, Option<&str>) {
    if word.starts_with("--") {
        return (word.split_once('=')).map_or((word, None), |(flag, value)| (flag, Some(value)));
    }
    let letters = word.strip_prefix('-').unwrap_or_default();
    let letters = letters.trim_start_matches(['q', 'v', 'r']);
    for flag in ["-p", "-F"] {
        if let Some(value) = letters.strip_prefix(&flag[1..]) {
            let value = value.trim_start_matches('=');
            return (flag, Some(value).filter(|value| !value.is_empty()));
        }
    }
    (word, None)
}

#[cfg(test)]
mod tests {
    use super::{CargoRequest, ProcessStart};

    fn parse(line: &str) -> Option<CargoRequest> {
        CargoRequest::of(&ProcessStart {
            words: line.split(' ').map(str::to_owned).collect(),
            folder: "here".into(),
        })
    }

    #[test]
    fn every_spelling_of_a_flag_is_read() {
        let line = "bin/cargo -q test -p a -pb -qp c --package=d -F x,y --features=e/z -- -p no";
        let request = parse(line).unwrap();
        assert_eq!(request.packages, ["a", "b", "c", "d"]);
        assert_eq!(request.features, ["x", "y", "e/z"]);
    }

    #[test]
    fn other_programs_and_aliases_tell_nothing() {
        for line in ["make test --workspace", "cargo mine --workspace", "cargo"] {
            assert_eq!(parse(line), None, "{line}");
        }
    }
}

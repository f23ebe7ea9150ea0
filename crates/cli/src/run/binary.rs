//! One test binary, or the doctests of one package, and how to start it.

use std::collections::{HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::Command;

use cargo_metadata::{Artifact, TargetKind};
use procession_base::flags::{NOCAPTURE_VARIABLE, is_on_for_libtest, variable_of};
use procession_base::hub::{HOLDER_VARIABLE, HUB_VARIABLE, RECORD_VARIABLE};
use procession_base::phrase::shell_command;

use super::cargo_arguments::CargoArguments;
use super::harness::Harness;
use super::replaced::Replaced;
use super::stand_in::Note;
use crate::test_arguments::TestArguments;

pub(super) struct TestBinary {
    /// What reports call it, such as `shop.api`.
    pub(super) name: String,
    pub(super) harness: Harness,
    /// The kind of its target as cargo's flags spell it, or `doc`.
    kind: &'static str,
    /// It is `None` for doctests.
    pub(super) executable: Option<PathBuf>,
    /// The program and its arguments.
    words: Vec<OsString>,
    folder: PathBuf,
    variables: HashMap<OsString, OsString>,
    /// The cargo command that runs just this binary.
    by_cargo: Vec<String>,
}

impl TestBinary {
    pub(super) fn new(
        note: Note,
        artifact: Option<&Artifact>,
        replaced: &Replaced,
        for_cargo: &CargoArguments,
    ) -> Self {
        let variables = replaced.restore_variables(&note);
        let package = variables
            .get(OsStr::new("CARGO_PKG_NAME"))
            .map(|it| it.to_string_lossy().into_owned())
            .unwrap_or_default();
        let (kind, target) = target(&note, artifact, &package);
        let executable = note.executable();
        let harness = match &executable {
            Some(path) => Harness::of(path, artifact, kind),
            None => Harness::Rustdoc,
        };
        let mut by_cargo = ["cargo", "test", "-p", &package, &format!("--{kind}")]
            .map(str::to_owned)
            .to_vec();
        by_cargo.extend((!matches!(kind, "lib" | "doc")).then(|| target.clone()));
        by_cargo.extend(for_cargo.how_to_build());
        let suffix = if kind == "doc" { "-doc" } else { "" };
        let name = format!("{package}.{}{suffix}", target.replace('-', "_"));
        Self {
            name,
            harness,
            kind,
            executable,
            words: replaced.restore_words(&note),
            folder: note.folder,
            variables,
            by_cargo,
        }
    }

    /// Of targets that share a name, all but one get their kind appended, as a binary of procession's
    /// does itself.
    pub(super) fn tell_namesakes_apart(binaries: &mut [Self]) {
        let rank = |binary: &Self| {
            (
                binary.harness != Harness::Procession,
                ["test", "lib", "example", "bench", "bin"]
                    .iter()
                    .position(|it| *it == binary.kind),
            )
        };
        binaries.sort_by(|a, b| (&a.name, rank(a)).cmp(&(&b.name, rank(b))));
        let mut taken = HashSet::new();
        for binary in binaries {
            while !taken.insert(binary.name.clone()) {
                binary.name = format!("{}-{}", binary.name, binary.kind);
            }
        }
    }

    /// Returns whether it is sure to run all its tests.
    pub(super) fn runs_all_tests(&self, arguments: &TestArguments) -> bool {
        let runs_only_failed =
            self.harness == Harness::Procession && arguments.is_on("last-failed");
        let knows_our_flags = matches!(self.harness, Harness::Procession | Harness::OtherRelease);
        let is_given = |flag| arguments.value(flag).is_some();
        let is_narrowed = knows_our_flags && (is_given("tags") || is_given("order-file"));
        !runs_only_failed && !is_narrowed && !arguments.may_leave_out_tests()
    }

    /// Returns whether its variables turn capture off. cargo's configuration can do that unknown to the tool.
    pub(super) fn is_uncaptured(&self) -> bool {
        is_on_for_libtest(self.variables.get(OsStr::new(NOCAPTURE_VARIABLE)))
    }

    /// Returns the command that runs its tests. `threads` is for a harness that does not ask for slots.
    pub(super) fn command(&self, arguments: &TestArguments, threads: Option<usize>) -> Command {
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .current_dir(&self.folder)
            .env_clear()
            .envs(&self.variables);
        for name in [HUB_VARIABLE, RECORD_VARIABLE, HOLDER_VARIABLE] {
            command.env_remove(name);
        }
        // A project that sets this for its tests may need them to run one at a time.
        let most = self
            .variables
            .get(OsStr::new("RUST_TEST_THREADS"))
            .and_then(|it| it.to_str()?.parse().ok());
        let threads = threads.map(|count| count.min(most.unwrap_or(usize::MAX)));
        let of_libtest = || {
            threads
                .map(|count| format!("--test-threads={count}"))
                .into_iter()
                .chain(arguments.for_libtest())
        };
        match self.harness {
            Harness::Procession => command.args(arguments.for_procession()),
            Harness::OtherRelease => {
                let mut own = arguments.clone();
                // It has been dealt to this shard as a whole.
                for flag in ["shard", "shard-times"] {
                    own.take(flag);
                    command.env_remove(variable_of(flag));
                }
                own.set("format", "pretty".to_owned());
                if let Some(count) = threads {
                    own.set("test-threads", count.to_string());
                }
                command.args(own.for_procession())
            }
            Harness::Libtest => command.args(of_libtest()),
            Harness::Rustdoc => {
                command.args(of_libtest().map(|word| format!("--test-args={word}")))
            }
            Harness::Unknown => command.args(&arguments.filters),
        };
        command
    }

    /// Returns the command that runs one of its tests again, or else all.
    pub(super) fn replay(&self, test: Option<&str>, arguments: &TestArguments) -> String {
        let mut selection = match (test, self.harness) {
            (Some(test), Harness::Rustdoc) => Vec::from_iter(doctest_filter(test)),
            (Some(test), Harness::Libtest) => vec![test.to_owned(), "--exact".to_owned()],
            _ => arguments.filters.clone(),
        };
        for flag in ["ignored", "include-ignored"] {
            if arguments.has(flag) && self.harness != Harness::Unknown {
                selection.push(format!("--{flag}"));
            }
        }
        let mut words = self.by_cargo.clone();
        words.extend((!selection.is_empty()).then(|| "--".to_owned()));
        shell_command(&[words, selection].concat())
    }
}

fn kind(artifact: &Artifact) -> &'static str {
    match artifact.target.kind.first() {
        Some(TargetKind::Test) => "test",
        Some(TargetKind::Bin) => "bin",
        Some(TargetKind::Example) => "example",
        Some(TargetKind::Bench) => "bench",
        _ => "lib",
    }
}

/// Returns the kind and the name of the target that cargo was about to test.
fn target(note: &Note, artifact: Option<&Artifact>, package: &str) -> (&'static str, String) {
    let text = |word: &OsStr| word.to_string_lossy().into_owned();
    match (note.executable(), artifact) {
        (Some(_), Some(artifact)) => (kind(artifact), artifact.target.name.clone()),
        (Some(path), None) => ("test", text(path.file_stem().unwrap_or_default())),
        (None, _) => {
            let mut words = note.words.iter().skip_while(|word| *word != "--crate-name");
            (
                "doc",
                words
                    .nth(1)
                    .map_or_else(|| package.to_owned(), |it| text(it)),
            )
        }
    }
}

/// Returns the filter that selects a doctest such as `src/lib.rs - shop::pay (line 7)`. rustdoc splits a
/// filter at its spaces, so the name of the item has to do. The doctests of a crate's root have none.
fn doctest_filter(test: &str) -> Option<String> {
    let item = test.split(" - ").nth(1).unwrap_or(test).split(' ').next()?;
    (!item.starts_with('(')).then(|| item.to_owned())
}

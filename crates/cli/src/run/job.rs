//! One test binary, or the doctests of one package, and how to start it.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use cargo_metadata::{Artifact, TargetKind};
use procession_base::hub::{HOLDER_VARIABLE, HUB_VARIABLE, RECORD_VARIABLE};
use procession_base::phrase::shell_command;

use super::build::Replaced;
use super::stand_in::Note;
use crate::test_arguments::TestArguments;

/// What runs the tests of a job.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Harness {
    Procession,
    /// A release of procession that cannot join this run. It prints what libtest does.
    OtherRelease,
    Libtest,
    Rustdoc,
    /// Nothing is known of its flags or its output.
    Unknown,
}

pub(super) struct Job {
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
    /// The cargo command that runs just this job.
    by_cargo: Vec<String>,
}

impl Job {
    pub(super) fn new(
        note: Note,
        artifact: Option<&Artifact>,
        replaced: &Replaced,
        for_cargo: &[OsString],
    ) -> Self {
        let mut variables: HashMap<_, _> = note.variables.into_iter().collect();
        for name in &replaced.variables {
            variables.remove(name);
            variables.extend(std::env::var_os(name).map(|value| (name.clone(), value)));
        }
        let package = variables
            .get(OsStr::new("CARGO_PKG_NAME"))
            .map(|it| it.to_string_lossy().into_owned())
            .unwrap_or_default();
        let executable = note
            .words
            .first()
            .filter(|_| !note.is_rustdoc)
            .map(|it| note.folder.join(it));
        let (kind, target, harness, words) = match &executable {
            None => {
                let target = note
                    .words
                    .iter()
                    .skip_while(|word| *word != "--crate-name")
                    .nth(1);
                let target = target.map_or(package.clone(), |it| it.to_string_lossy().into_owned());
                (
                    "doc",
                    target,
                    Harness::Rustdoc,
                    rustdoc_words(note.words, replaced),
                )
            }
            Some(path) => {
                let stem = || {
                    path.file_stem()
                        .unwrap_or_default()
                        .to_string_lossy()
                        .into_owned()
                };
                let (kind, target) = artifact
                    .map_or_else(|| ("test", stem()), |it| (kind(it), it.target.name.clone()));
                let harness = match artifact.is_some_and(|it| uses_libtest(it, kind)) {
                    true => Harness::Libtest,
                    false => harness_in(path),
                };
                // `cargo -q` asks for dots, which do not name the tests.
                let words = note.words.into_iter().filter(|word| word != "--quiet");
                (
                    kind,
                    target,
                    harness,
                    replaced.runner.iter().cloned().chain(words).collect(),
                )
            }
        };
        let mut by_cargo = ["cargo", "test", "-p", &package, &format!("--{kind}")]
            .map(str::to_owned)
            .to_vec();
        by_cargo.extend((!matches!(kind, "lib" | "doc")).then(|| target.clone()));
        by_cargo.extend(build_options(for_cargo));
        let suffix = if kind == "doc" { "-doc" } else { "" };
        let name = format!("{package}.{}{suffix}", target.replace('-', "_"));
        Self {
            name,
            harness,
            kind,
            executable,
            words,
            folder: note.folder,
            variables,
            by_cargo,
        }
    }

    /// Of targets that share a name, all but one get their kind appended, as a binary of procession's
    /// does itself.
    pub(super) fn tell_namesakes_apart(jobs: &mut [Self]) {
        let rank = |job: &Self| {
            (
                job.harness != Harness::Procession,
                ["test", "lib", "example", "bench", "bin"]
                    .iter()
                    .position(|it| *it == job.kind),
            )
        };
        jobs.sort_by(|a, b| (&a.name, rank(a)).cmp(&(&b.name, rank(b))));
        let mut taken = std::collections::HashSet::new();
        for job in jobs {
            while !taken.insert(job.name.clone()) {
                job.name = format!("{}-{}", job.name, job.kind);
            }
        }
    }

    /// Returns whether it is sure to run all its tests. Only procession knows `--last-failed`.
    pub(super) fn runs_all_tests(&self, arguments: &TestArguments) -> bool {
        let runs_only_failed =
            self.harness == Harness::Procession && arguments.is_on("last-failed");
        !runs_only_failed && !arguments.may_leave_out_tests()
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
        let mut own = arguments.clone();
        let of_libtest = || {
            threads
                .map(|count| format!("--test-threads={count}"))
                .into_iter()
                .chain(arguments.for_libtest())
        };
        match self.harness {
            Harness::Procession => command.args(arguments.for_procession()),
            Harness::OtherRelease => {
                for flag in ["shard", "shard-times"] {
                    own.take(flag);
                }
                own.set("format", "pretty".to_owned());
                threads
                    .into_iter()
                    .for_each(|count| own.set("test-threads", count.to_string()));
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
        let mut words = self.by_cargo.clone();
        let ignored = ["ignored", "include-ignored"]
            .into_iter()
            .filter(|flag| arguments.has(flag));
        let selection: Vec<String> = match (test, self.harness) {
            // rustdoc splits a filter at its spaces, so the name of the item has to do.
            (Some(test), Harness::Rustdoc) => test
                .split(" - ")
                .nth(1)
                .unwrap_or(test)
                .split(' ')
                .take(1)
                .filter(|it| !it.starts_with('('))
                .map(str::to_owned)
                .collect(),
            (Some(test), Harness::Libtest) => vec![test.to_owned(), "--exact".to_owned()],
            _ => arguments.filters.clone(),
        };
        let selection: Vec<String> = selection
            .into_iter()
            .chain(
                ignored
                    .filter(|_| self.harness != Harness::Unknown)
                    .map(|flag| format!("--{flag}")),
            )
            .collect();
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

/// cargo's messages do not say whether a target has `harness = false`, so this reads the manifest.
fn uses_libtest(artifact: &Artifact, kind: &str) -> bool {
    let text = fs::read_to_string(&artifact.manifest_path).unwrap_or_default();
    let manifest: toml::Table = text.parse().unwrap_or_default();
    let table = match manifest.get(kind) {
        Some(toml::Value::Array(tables)) => tables
            .iter()
            .find(|it| it.get("name").and_then(toml::Value::as_str) == Some(&artifact.target.name)),
        other => other,
    };
    table.and_then(|it| it.get("harness")?.as_bool()) != Some(false)
}

/// Tells the harness from the names of variables in the binary. Starting it to ask could run its tests.
fn harness_in(executable: &Path) -> Harness {
    /// Every release of procession has this text.
    const OF_ANY_RELEASE: &str = "PROCESSION_LOCK_DIR";
    const OVERLAP: usize = 64;

    let (mut harness, mut bytes) = (Harness::Unknown, Vec::new());
    let Ok(mut file) = File::open(executable) else {
        return harness;
    };
    while (&mut file)
        .take(1 << 18)
        .read_to_end(&mut bytes)
        .is_ok_and(|count| count > 0)
    {
        let has = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
        if has(HUB_VARIABLE) {
            return Harness::Procession;
        } else if has(OF_ANY_RELEASE) {
            harness = Harness::OtherRelease;
        }
        bytes.drain(..bytes.len().saturating_sub(OVERLAP));
    }
    harness
}

/// Returns rustdoc's command, with the user's runner in place of this program.
fn rustdoc_words(arguments: Vec<OsString>, replaced: &Replaced) -> Vec<OsString> {
    let (mut words, mut arguments) = (
        vec![replaced.rustdoc.clone()],
        arguments.into_iter().peekable(),
    );
    while let Some(word) = arguments.next() {
        match word.to_str() {
            Some(flag @ ("--test-runtool" | "--runtool")) => {
                arguments.next();
                for (at, part) in replaced.runner.iter().enumerate() {
                    words.extend([
                        if at == 0 {
                            word.clone()
                        } else {
                            format!("{flag}-arg").into()
                        },
                        part.clone(),
                    ]);
                }
            }
            Some("--test-runtool-arg" | "--runtool-arg") => _ = arguments.next(),
            // cargo would turn these messages into text.
            Some("--error-format") => _ = arguments.next(),
            Some(flag) if flag.starts_with("--error-format=") || flag.starts_with("--json=") => {}
            Some("--test-args") if arguments.next_if(|it| it == "--quiet").is_some() => {}
            _ => words.push(word),
        }
    }
    words
}

/// Returns those of cargo's options that say how to build, and not what.
fn build_options(for_cargo: &[OsString]) -> Vec<String> {
    const SWITCHES: [&str; 4] = ["--release", "-r", "--all-features", "--no-default-features"];
    const WITH_VALUE: [&str; 6] = [
        "--features",
        "-F",
        "--profile",
        "--target",
        "--target-dir",
        "--manifest-path",
    ];
    let (mut words, mut options) = (
        for_cargo.iter().map(|it| it.to_string_lossy().into_owned()),
        Vec::new(),
    );
    while let Some(word) = words.next() {
        if WITH_VALUE.contains(&&*word) {
            options.extend([word].into_iter().chain(words.next()));
        } else if SWITCHES.contains(&&*word)
            || WITH_VALUE.contains(&word.split('=').next().unwrap_or_default())
        {
            options.push(word);
        }
    }
    options
}

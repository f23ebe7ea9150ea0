//! Copies of the workspaces, and a way to run commands in them.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;

use tempfile::TempDir;

pub const TOOL: &str = env!("CARGO_BIN_EXE_cargo-procession");
const LAB: &str = "crates/cli/tests/lab";
const EXAMPLE: &str = "examples/workspace";

/// Has the copies, at their paths in the repository, and the one target folder that they share.
static COPIES: LazyLock<PathBuf> = LazyLock::new(|| {
    let copies = Path::new(env!("CARGO_TARGET_TMPDIR")).join("workspaces");
    let repository = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .unwrap();
    fs::create_dir_all(&copies).unwrap();
    let lock = File::create(copies.join("copying")).unwrap();
    lock.lock().unwrap();
    for folder in [LAB, EXAMPLE, "examples/postgres/tests/fixtures"] {
        copy(&repository.join(folder), &copies.join(folder), repository);
    }
    // The copies are built offline, with the versions in the repository's lock file. A build of this
    // package alone has not fetched them all. If one is still missing, the tests' builds name it.
    let mut fetch = Command::new("cargo");
    let _ = fetch
        .args(["fetch", "--locked"])
        .current_dir(repository)
        .output();
    for folder in [LAB, EXAMPLE] {
        fs::copy(
            repository.join("Cargo.lock"),
            copies.join(folder).join("Cargo.lock"),
        )
        .unwrap();
        // Without a file of its own, the copy would get the repository's settings.
        fs::write(copies.join(folder).join("harness.toml"), "").unwrap();
    }
    copies
});

/// Leaves a file alone if it has not changed, so that cargo does not build it again.
fn copy(from: &Path, to: &Path, repository: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let (from, to) = (entry.path(), to.join(entry.file_name()));
        if from.ends_with("target") || from.ends_with("Cargo.lock") {
            continue;
        } else if from.is_dir() {
            copy(&from, &to, repository);
            continue;
        }
        let line = |line: &str| match line.starts_with("procession = { path") {
            true => format!("procession = {{ path = {repository:?} }}\n"),
            false => format!("{line}\n"),
        };
        let text: String = fs::read_to_string(from)
            .unwrap()
            .lines()
            .map(line)
            .collect();
        if fs::read_to_string(&to).ok().as_ref() != Some(&text) {
            fs::write(to, text).unwrap();
        }
    }
}

/// One test's use of a workspace, with a folder for what its commands write.
pub struct Trial {
    workspace: PathBuf,
    folder: TempDir,
    turn: File,
}

impl Trial {
    pub fn in_lab() -> Self {
        Self::new(LAB)
    }

    pub fn in_example() -> Self {
        Self::new(EXAMPLE)
    }

    fn new(workspace: &str) -> Self {
        let turn = File::create(COPIES.join("turn")).unwrap();
        turn.lock_shared().unwrap();
        Self {
            workspace: COPIES.join(workspace),
            folder: TempDir::new().unwrap(),
            turn,
        }
    }

    /// Keeps the other tests out, and starts without any history of earlier runs.
    pub fn alone(self) -> Self {
        self.turn.unlock().unwrap();
        self.turn.lock().unwrap();
        let _ = fs::remove_dir_all(COPIES.join("target/procession"));
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// Returns the rest of each line in the lab's log that starts with this word.
    pub fn logged(&self, word: &str) -> Vec<String> {
        let rest = |line: &str| Some(line.strip_prefix(word)?.strip_prefix(' ')?.to_owned());
        self.read("log").lines().filter_map(rest).collect()
    }

    /// Returns a command of the tool's, or one of cargo's if its first word is `cargo`. A word that
    /// starts with `@` is a path in the test's folder. The log starts anew.
    pub fn command(&self, words: &str, mishap: &str) -> Command {
        let _ = fs::remove_file(self.path("log"));
        let (program, words) = words
            .strip_prefix("cargo ")
            .map_or((TOOL, words), |rest| ("cargo", rest));
        let mut command = Command::new(program);
        for word in words.split_whitespace() {
            command.arg(
                word.strip_prefix('@')
                    .map_or(word.into(), |name| self.path(name)),
            );
        }
        for (name, _) in std::env::vars_os() {
            let prefixes = [
                "GITHUB_STEP_SUMMARY",
                "NEXTEST",
                "PROCESSION_",
                "__PROCESSION",
                "RUST_TEST_",
                "RUST_BACKTRACE",
            ];
            if prefixes
                .iter()
                .any(|it| name.to_string_lossy().starts_with(it))
            {
                command.env_remove(name);
            }
        }
        command
            .current_dir(&self.workspace)
            .env("CARGO_TARGET_DIR", COPIES.join("target"))
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_NET_OFFLINE", "true")
            .env("CARGO_TERM_COLOR", "never")
            .env("LAB_FOLDER", self.folder.path())
            .env("MISHAP", mishap);
        command
    }

    pub fn start(&self, command: &mut Command) -> Child {
        let output = File::create(self.path("output")).unwrap();
        command
            .stdin(Stdio::null())
            .stdout(output.try_clone().unwrap())
            .stderr(output);
        command.spawn().unwrap()
    }

    pub fn finish(&self, mut child: Child) -> Outcome {
        Outcome {
            code: child.wait().unwrap().code(),
            text: self.read("output"),
        }
    }

    pub fn run(&self, words: &str) -> Outcome {
        self.run_with(words, "")
    }

    pub fn run_with(&self, words: &str, mishap: &str) -> Outcome {
        self.finish(self.start(&mut self.command(words, mishap)))
    }

    /// Waits for a condition, and fails the test if it does not come true.
    #[cfg(unix)]
    #[track_caller]
    pub fn until(&self, seconds: u64, mut is_true: impl FnMut() -> bool) {
        let start = std::time::Instant::now();
        while !is_true() {
            assert!(
                start.elapsed().as_secs() < seconds,
                "{}\n{}",
                self.read("log"),
                self.read("output")
            );
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
    }

    /// Returns the one record in this folder whose name starts so.
    pub fn record(&self, folder: &str, start: &str) -> PathBuf {
        let files = self.path(folder).read_dir().unwrap().map(Result::unwrap);
        let found: Vec<_> = files
            .filter(|it| it.file_name().to_string_lossy().starts_with(start))
            .collect();
        assert_eq!(found.len(), 1, "{found:?}");
        found[0].path()
    }

    /// Returns the class and the name of each case in a JUnit file, sorted.
    pub fn cases(&self, file: &str) -> Vec<String> {
        let case = |tag: &str| {
            let value = |key: &str| tag.split_once(key).unwrap().1.split('"').next().unwrap();
            format!("{} {}", value(" classname=\""), value(" name=\""))
        };
        let mut cases: Vec<String> = self
            .read(file)
            .split("<testcase")
            .skip(1)
            .map(case)
            .collect();
        cases.sort();
        cases
    }
}

/// How a command has ended, and all that it has printed.
pub struct Outcome {
    code: Option<i32>,
    pub text: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}", self.text);
        self
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        assert!(
            self.text.contains(part),
            "{part:?} is not in:\n{}",
            self.text
        );
        self
    }

    #[track_caller]
    pub fn never_says(self, part: &str) -> Self {
        assert!(!self.text.contains(part), "{part:?} is in:\n{}", self.text);
        self
    }
}

/// Returns whether a program is installed. If it is not, this says so.
pub fn is_installed(program: &str) -> bool {
    let is_there = Command::new(program).arg("--version").output().is_ok();
    if !is_there {
        eprintln!("skipped, since {program} is not installed");
    }
    is_there
}

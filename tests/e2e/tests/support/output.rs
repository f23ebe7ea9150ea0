//! What a finished command left behind, read as a user or a tool would.

use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

use tempfile::TempDir;

use super::Cmd;

pub struct Output {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
    pub(super) folder: Rc<TempDir>,
}

impl Output {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self}");
        self
    }

    /// Asserts that either stream holds the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "expected {text:?}\n{self}"
        );
        self
    }

    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stdout.contains(text) && !self.stderr.contains(text),
            "did not expect {text:?}\n{self}"
        );
        self
    }

    /// Asserts the verdicts of all result lines, in order, each given as `last_segment:verdict`.
    #[track_caller]
    pub fn gives(self, expected: &str) -> Self {
        let short = |(id, verdict): (&str, &str)| format!("{}:{verdict}", last_segment(id));
        let results: Vec<String> = self.results().into_iter().map(short).collect();
        assert_eq!(
            results,
            expected.split_whitespace().collect::<Vec<_>>(),
            "{self}"
        );
        self
    }

    /// Asserts the log of calls, given with `, ` between them.
    #[track_caller]
    pub fn called(self, expected: &str) -> Self {
        assert_eq!(self.calls().join(", "), expected, "{self}");
        self
    }

    /// The id and the verdict of each result line.
    pub fn results(&self) -> Vec<(&str, &str)> {
        let lines = self
            .stdout
            .lines()
            .filter_map(|line| line.strip_prefix("test ")?.split_once(" ... "));
        lines
            .map(|(id, rest)| {
                (
                    id.trim_end_matches(" - should panic"),
                    rest.split([' ', ',']).next().unwrap(),
                )
            })
            .collect()
    }

    pub fn ids(&self) -> Vec<String> {
        self.results()
            .into_iter()
            .map(|(id, _)| id.to_owned())
            .collect()
    }

    /// The ids that `--list` printed.
    pub fn listed(&self) -> Vec<String> {
        self.stdout
            .lines()
            .filter_map(|line| line.strip_suffix(": test"))
            .map(str::to_owned)
            .collect()
    }

    /// What the fixture logged with `say`.
    pub fn calls(&self) -> Vec<String> {
        std::fs::read_to_string(self.path("calls"))
            .unwrap_or_default()
            .lines()
            .map(str::to_owned)
            .collect()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name))
            .unwrap_or_else(|error| panic!("{name}: {error}\n{self}"))
    }

    /// The text under `---- ID stdout ----`.
    #[track_caller]
    pub fn section(&self, id: &str) -> &str {
        let Some((_, rest)) = self.stdout.split_once(&format!("---- {id} stdout ----\n")) else {
            panic!("no section for {id}\n{self}");
        };
        let ends = ["\n---- ", "\n\nfailures:", "\n\nsuccesses:"].map(|end| rest.find(end));
        &rest[..ends.into_iter().flatten().min().unwrap_or(rest.len())]
    }

    /// The first replay command after `text`, as a shell runs it when it is pasted.
    #[track_caller]
    pub fn replay_after(&self, text: &str) -> Cmd {
        let command = self
            .stdout
            .split_once(text)
            .and_then(|(_, rest)| rest.split_once("replay: "));
        let Some((_, command)) = command else {
            panic!("no replay command after {text:?}\n{self}");
        };
        super::shell(command.lines().next().unwrap())
    }

    /// Standard output, each line of which must be JSON.
    #[track_caller]
    pub fn json(&self) -> Vec<serde_json::Value> {
        let parse = |line| {
            serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}\n{self}"))
        };
        self.stdout.lines().map(parse).collect()
    }
}

fn last_segment(id: &str) -> &str {
    id.rsplit("::").next().unwrap()
}

impl fmt::Display for Output {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "exit code {:?}\n--- stdout\n{:.20000}\n--- stderr\n{:.20000}",
            self.code, self.stdout, self.stderr
        )
    }
}

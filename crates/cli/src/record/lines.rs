//! The lines of a record as they are stored, which `docs/record.md` describes.
//!
//! A key or a type of line that is not known here is passed over, so a later release may add some
//! without a new version.

use serde::{Deserialize, Serialize};

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub(crate) enum RecordLine {
    Record(HeaderLine),
    Catalogue(CatalogueLine),
    Class(EntryLine),
    Cases(EntryLine),
    Test(EntryLine),
    Started {
        time: f64,
        #[serde(default)]
        notes: Vec<String>,
    },
    Seed {
        value: String,
        flags: String,
    },
    Result(ResultLine),
    Wait(WaitLine),
    Running {
        finished: usize,
        ids: Vec<String>,
    },
    Slow {
        id: String,
        is_waiting: bool,
        checkpoint: Option<String>,
    },
    Finished {
        seconds: f64,
        interrupt: Option<InterruptWord>,
        #[serde(default)]
        lost_report: bool,
    },
    Tool(ToolLine),
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
pub(crate) struct HeaderLine {
    pub(super) name: String,
    pub(super) run: Option<String>,
    pub(super) shard: Option<String>,
    pub(super) time: f64,
}

#[derive(Deserialize)]
pub(crate) struct CatalogueLine {
    pub(super) target: String,
    pub(super) filtered_out: u32,
    #[serde(default)]
    pub(super) denies_empty: bool,
    pub(super) division: Option<String>,
}

#[derive(Deserialize)]
pub(crate) struct EntryLine {
    pub(super) index: usize,
    pub(super) id: String,
    pub(super) name: String,
    pub(super) display_name: Option<String>,
    #[serde(default)]
    pub(super) prefix: String,
    #[serde(default)]
    pub(super) file: String,
    pub(super) line: u32,
    pub(super) column: u32,
    pub(super) parent: Option<usize>,
    #[serde(default)]
    pub(super) tags: Vec<String>,
}

#[derive(Deserialize)]
pub(crate) struct ResultLine {
    pub(super) of: SubjectWord,
    pub(super) test: Option<usize>,
    pub(super) class: Option<usize>,
    pub(super) tries: Vec<StoredTry>,
    pub(super) remark: Option<String>,
    pub(super) expected: Option<ExpectedWord>,
    #[serde(default)]
    pub(super) is_collateral: bool,
    #[serde(default)]
    pub(super) is_newly_failed: bool,
    #[serde(default)]
    pub(super) advice: Vec<StoredAdvice>,
}

#[derive(Deserialize)]
pub(super) struct StoredTry {
    pub(super) number: u32,
    pub(super) status: StatusWord,
    #[serde(default)]
    pub(super) reason: String,
    #[serde(default)]
    pub(super) problems: Vec<StoredProblem>,
    pub(super) start: f64,
    pub(super) seconds: f64,
    pub(super) slot: Option<u32>,
    #[serde(default)]
    pub(super) output: String,
    #[serde(default)]
    pub(super) fixture_output: String,
    #[serde(default)]
    pub(super) checkpoints: Vec<StoredCheckpoint>,
    #[serde(default)]
    pub(super) stacks: String,
    #[serde(default)]
    pub(super) attachments: Vec<StoredAttachment>,
}

#[derive(Deserialize)]
pub(super) struct StoredCheckpoint {
    pub(super) at: f64,
    pub(super) text: String,
}

#[derive(Deserialize)]
pub(super) struct StoredAttachment {
    pub(super) name: String,
    pub(super) path: std::path::PathBuf,
}

#[derive(Deserialize)]
pub(super) struct StoredProblem {
    pub(super) heading: String,
    pub(super) detail: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct StoredAdvice {
    pub(super) key: String,
    pub(super) label: String,
    pub(super) text: String,
}

#[derive(Deserialize)]
pub(crate) struct WaitLine {
    pub(super) id: String,
    pub(super) cause: CauseWord,
    pub(super) start: f64,
    pub(super) seconds: f64,
    pub(super) slot: Option<u32>,
}

/// A line that only the record of `run` or `exec` itself has.
#[derive(Deserialize, Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub(crate) enum ToolLine {
    /// The tool has started, with the command `run` or `exec`.
    Command { command: String },
    /// The build has given these binaries, in all shards together.
    Built { names: Vec<String> },
    /// This binary is to leave a record in this file.
    Expected { name: String, file: String },
    /// This binary is not to run.
    LeftOut { name: String, reason: String },
    /// A process has ended. It has a file if it is an expected binary, and an output if it failed.
    Exit {
        name: String,
        file: Option<String>,
        is_success: bool,
        how: String,
        output: String,
    },
    #[serde(other)]
    Other,
}

impl ToolLine {
    /// Returns the names of the binaries, if this line says what the build has given.
    pub(crate) fn built(&self) -> Option<&[String]> {
        match self {
            Self::Built { names } => Some(names),
            _ => None,
        }
    }

    /// Returns the name of a binary, if this line shows that it was dealt to the record's shard.
    pub(crate) fn dealt(&self) -> Option<&String> {
        match self {
            Self::Expected { name, .. } | Self::LeftOut { name, .. } => Some(name),
            _ => None,
        }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum SubjectWord {
    Test,
    BeforeAll,
    AfterAll,
    Drop,
    Setup,
    Teardown,
    Process,
    DroppedTests,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum StatusWord {
    Passed,
    Skipped,
    Failed,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ExpectedWord {
    KnownFailure,
    Quarantined,
    AfterExpected,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum CauseWord {
    Lock,
    Dependency,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum InterruptWord {
    CtrlC,
    Terminate,
    Hangup,
}

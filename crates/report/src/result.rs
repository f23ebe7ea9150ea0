//! What became of one test, or of something that ran beside the tests.

use std::time::Duration;

use crate::{Attachment, Checkpoint, Name, Text};

/// The final result of a test or a hook.
#[derive(Clone, Debug)]
pub struct TestResult {
    /// What it is the result of.
    pub subject: Subject,
    /// The try that counts.
    pub last: Try,
    /// The failed tries before that one.
    pub earlier: Vec<Try>,
    /// What is shown beside the verdict, such as how many orders were tried.
    pub remark: Option<String>,
    /// It did not pass only because something else failed first.
    pub is_collateral: bool,
    /// It has failed, and passed in the last run.
    pub is_newly_failed: bool,
    /// It is skipped because of a failure that was expected.
    pub expected: Option<Expected>,
    /// What follows a failure in every format, such as the command that replays it.
    pub advice: Vec<Advice>,
}

/// One try at a test or a hook.
#[derive(Clone, Debug)]
pub struct Try {
    /// Which try this is, counted from 1.
    pub number: u32,
    /// How it ended.
    pub status: Status,
    /// When it began, counted from the start of the run.
    pub start: Duration,
    /// How long it took. It ended at `start + duration`.
    pub duration: Duration,
    /// The slot in which it ran, unless it was never given to a worker that tests.
    pub slot: Option<usize>,
    /// What it printed.
    pub output: Text,
    /// What the setups and `run` fixtures printed meanwhile, if it failed and uses any.
    pub fixture_output: Text,
    /// What went wrong, if it is skipped only because that was expected.
    pub excused: Vec<Problem>,
    /// How far it came. If there were too many, one in the middle says how many were left out.
    pub checkpoints: Vec<Checkpoint>,
    /// Where it was when its time ran out or it was killed, in whole lines. It may be empty.
    pub stacks: String,
    /// The files that it has attached.
    pub attachments: Vec<Attachment>,
}

/// Why a failure is reported as a skip, which leaves the run green.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expected {
    /// It has failed, as it must.
    KnownFailure,
    /// It has failed, as it may.
    Quarantined,
    /// It needs a test that has failed in one of those ways.
    Consequence,
}

/// How a try ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    /// It passed.
    Passed,
    /// It was skipped, for a reason that may be empty.
    Skipped(String),
    /// It failed in these ways.
    Failed(Vec<Problem>),
}

/// One thing that went wrong.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// What the harness says about it. This is empty for a test's own panic or error.
    pub heading: String,
    /// What the user's code said, as it stands in that code's output.
    pub detail: Option<String>,
}

/// A line that helps to act on a failure.
#[derive(Clone, Debug, PartialEq)]
pub struct Advice {
    /// What people read before the text.
    pub label: Name,
    /// Its key in JSON.
    pub key: Name,
    /// The line itself.
    pub text: String,
}

/// What a result belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    /// The test at this position.
    Test(usize),
    /// What a class or a fixture runs outside any test.
    Class {
        /// The index of the class among the catalogue's groups.
        class: usize,
        /// Which part of its life this is.
        stage: Stage,
        /// The position of one of the tests that it ran for.
        position: usize,
    },
    /// Running the setups and building the `run` fixtures.
    Setup,
    /// Undoing those.
    Teardown,
    /// A process that ended while no test was running.
    Process,
    /// The tests that the compiler has dropped.
    Dropped,
}

/// A part of a class's life that lies outside its tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// The constructors and `before_all`.
    BeforeAll,
    /// The `after_all` hooks.
    AfterAll,
    /// Dropping the instance.
    Drop,
}

/// What knows the ids behind the numbers in a [`Subject`].
pub trait Ids {
    /// Returns the id of the test at this position.
    fn test_id(&self, position: usize) -> &str;

    /// Returns the id of this class or fixture.
    fn class_id(&self, class: usize) -> &str;
}

impl Subject {
    /// Returns the subject's id. Any subject but a test has a name in brackets, such as `[setup]`.
    pub fn id(self, ids: &dyn Ids) -> String {
        match self {
            Self::Test(position) => ids.test_id(position).to_owned(),
            Self::Class { class, stage, .. } => {
                format!("{}::{}", ids.class_id(class), stage.name())
            }
            Self::Setup => "[setup]".to_owned(),
            Self::Teardown => "[teardown]".to_owned(),
            Self::Process => "[process]".to_owned(),
            Self::Dropped => "[dropped-tests]".to_owned(),
        }
    }

    /// Returns the position of the test that it is, or that it ran for.
    pub fn position(self) -> Option<usize> {
        match self {
            Self::Test(position) | Self::Class { position, .. } => Some(position),
            _ => None,
        }
    }
}

impl Stage {
    /// Returns whether it follows the tests.
    pub fn is_teardown(self) -> bool {
        self != Self::BeforeAll
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::BeforeAll => "[before_all]",
            Self::AfterAll => "[after_all]",
            Self::Drop => "[drop]",
        }
    }
}

procession_base::wire_enums! {
    Subject: 0 Test(position), 1 Class { class stage position }, 2 Setup, 3 Teardown, 4 Process,
        5 Dropped;
    Stage: 0 BeforeAll, 1 AfterAll, 2 Drop;
}

impl TestResult {
    /// Makes a failure that no code of the user's has caused, and that took no time.
    pub fn failed(subject: Subject, heading: impl Into<String>) -> Self {
        let (heading, detail) = (heading.into(), None);
        Self {
            subject,
            last: Try {
                number: 1,
                status: Status::Failed(vec![Problem { heading, detail }]),
                start: Duration::ZERO,
                duration: Duration::ZERO,
                slot: None,
                output: Text::Empty,
                fixture_output: Text::Empty,
                excused: Vec::new(),
                checkpoints: Vec::new(),
                stacks: String::new(),
                attachments: Vec::new(),
            },
            earlier: Vec::new(),
            remark: None,
            is_collateral: false,
            is_newly_failed: false,
            expected: None,
            advice: Vec::new(),
        }
    }

    /// Returns all its tries, in the order in which they ran.
    pub fn tries(&self) -> impl Iterator<Item = &Try> {
        self.earlier.iter().chain([&self.last])
    }

    /// Returns all its tries, to be changed.
    pub fn tries_mut(&mut self) -> impl Iterator<Item = &mut Try> {
        self.earlier.iter_mut().chain([&mut self.last])
    }

    /// Returns how long all its tries took together.
    pub fn total_duration(&self) -> Duration {
        self.tries().map(|it| it.duration).sum()
    }

    /// Returns whether the last try passed.
    pub fn is_passed(&self) -> bool {
        matches!(self.last.status, Status::Passed)
    }

    /// Returns whether the last try failed.
    pub fn is_failed(&self) -> bool {
        matches!(self.last.status, Status::Failed(_))
    }

    /// Returns whether the last try was skipped.
    pub fn is_skipped(&self) -> bool {
        matches!(self.last.status, Status::Skipped(_))
    }

    /// Returns whether it passed only on a retry.
    pub fn is_flaky(&self) -> bool {
        !self.earlier.is_empty() && self.is_passed()
    }

    /// Returns whether it gets a line and is counted. A hook that passed has a result only for the
    /// sake of its output and its time.
    pub fn counts(&self) -> bool {
        matches!(self.subject, Subject::Test(_)) || self.is_failed() || self.is_flaky()
    }
}

impl Expected {
    /// Returns what JSON and records call it.
    pub fn word(self) -> &'static str {
        match self {
            Self::KnownFailure => "known-failure",
            Self::Quarantined => "quarantined",
            Self::Consequence => "after-expected",
        }
    }
}

impl Status {
    /// Returns the reason for a skip, or every failure in full, a line each.
    pub fn message(&self) -> String {
        match self {
            Self::Passed => String::new(),
            Self::Skipped(reason) => reason.clone(),
            Self::Failed(problems) => {
                let texts: Vec<String> = problems.iter().map(|it| it.text_beside("")).collect();
                texts.join("\n")
            }
        }
    }
}

impl Problem {
    /// Returns the problem in words, less what `output` already says.
    pub fn text_beside(&self, output: &str) -> String {
        match (self.detail.as_deref()).filter(|detail| !output.contains(detail)) {
            None => self.heading.clone(),
            Some(detail) if self.heading.is_empty() => detail.to_owned(),
            Some(detail) => format!("{}: {detail}", self.heading),
        }
    }
}

//! One result.

use std::time::Duration;

use super::{Code, Failure, Skip, Subject, Verdict};
use crate::report::{Advice, Attachment, Checkpoint, Text};
use crate::suite::Suite;
use crate::suite::defs::FixtureScope;

/// The part of a [`TaskResult`] that a worker knows and sends. The fields are explained there.
#[allow(missing_docs, reason = "each field is that of `TaskResult`")]
pub struct WorkerResult {
    pub subject: Subject,
    pub verdict: Verdict,
    pub duration: Duration,
    pub remark: Option<String>,
    pub failing_order: Option<String>,
    pub is_collateral: bool,
}

impl WorkerResult {
    pub(crate) fn new(subject: Subject, verdict: Verdict) -> Self {
        Self {
            subject,
            verdict,
            duration: Duration::ZERO,
            remark: None,
            failing_order: None,
            is_collateral: false,
        }
    }
}

/// What became of a test, or of something that ran beside the tests.
#[derive(Clone, Debug, PartialEq)]
pub struct TaskResult {
    /// The test or the stage that it is about.
    pub subject: Subject,
    /// How that has ended.
    pub verdict: Verdict,
    /// How long that took.
    pub duration: Duration,
    /// Shown beside the verdict, such as how many orders were tried.
    pub remark: Option<String>,
    /// The `order` parameter that replays a failure.
    pub failing_order: Option<String>,
    /// It did not pass only because something else failed first.
    pub is_collateral: bool,
    /// Which try this is, counted from 1.
    pub try_number: u32,
    /// When it began, counted from the start of the run.
    pub start: Duration,
    /// The slot in which it ran, if it ran on a worker for tests.
    pub slot: Option<usize>,
    /// What it printed, if the reports need that.
    pub output: Text,
    /// What the setups and `run` fixtures printed meanwhile, if it failed and uses any.
    pub fixture_output: Text,
    /// What it has left beside its output.
    pub clues: Clues,
    /// The failure ended the process.
    pub is_crash: bool,
    /// This try failed, and the next one ran in the same process.
    pub kept_its_worker: bool,
    /// If this is one of the run's first failures and other units ran before it in its process,
    /// these are all the roots that did, in order, and then its own.
    pub context: Vec<usize>,
    /// Its failures in earlier tries.
    pub earlier: Vec<TaskResult>,
    /// Its advice, if it is of a round of `--repeat`, whose plan is gone when the result is reported.
    pub advice: Option<Vec<Advice>>,
}

/// What a try has left beside its output. Each field becomes that of the same name in the reports.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Clues {
    /// The checkpoints that it has passed.
    pub checkpoints: Vec<Checkpoint>,
    /// Where its threads or its futures were when it was stopped.
    pub stacks: String,
    /// The files that it has attached.
    pub attachments: Vec<Attachment>,
}

impl Clues {
    /// Adds the clues of something that came later.
    pub fn append(&mut self, later: Self) {
        self.checkpoints.extend(later.checkpoints);
        self.stacks += &later.stacks;
        self.attachments.extend(later.attachments);
    }
}

/// A try at building a `run` fixture that has failed.
#[derive(Clone)]
pub struct FailedBuild {
    /// What went wrong.
    pub cause: Failure,
    /// What the try printed.
    pub output: Text,
    /// What it has left beside its output.
    pub clues: Clues,
}

impl From<WorkerResult> for TaskResult {
    fn from(sent: WorkerResult) -> Self {
        Self {
            subject: sent.subject,
            verdict: sent.verdict,
            duration: sent.duration,
            remark: sent.remark,
            failing_order: sent.failing_order,
            is_collateral: sent.is_collateral,
            try_number: 1,
            start: Duration::ZERO,
            slot: None,
            output: Text::Empty,
            fixture_output: Text::Empty,
            clues: Clues::default(),
            is_crash: false,
            kept_its_worker: false,
            context: Vec::new(),
            earlier: Vec::new(),
            advice: None,
        }
    }
}

impl TaskResult {
    /// Makes a result that has nothing but a verdict.
    pub fn new(subject: Subject, verdict: Verdict) -> Self {
        WorkerResult::new(subject, verdict).into()
    }

    /// Returns the `worker` or `run` fixtures whose ends this result is about. There are none if a
    /// setup or something else had a part in the failure, since that concerns every test.
    pub fn ended_fixtures(&self, suite: &Suite) -> Vec<usize> {
        let outlasts = |&class: &usize| {
            let fixture = suite.classes[class].options().fixture;
            fixture.is_some_and(|it| it.scope >= FixtureScope::Worker && !it.is_setup)
        };
        let fixture_of = |failure: &Failure| match failure {
            Failure::Raised { code, .. } | Failure::Ended { code, .. } => match *code {
                Code::Hook { class, .. } | Code::Drop { class } => Some(class).filter(outlasts),
                _ => None,
            },
            _ => None,
        };
        let fixtures: Option<Vec<usize>> = match self.subject {
            Subject::Class { class, .. } => outlasts(&class).then(|| vec![class]),
            Subject::Teardown => self.verdict.failures().iter().map(fixture_of).collect(),
            _ => None,
        };
        fixtures.unwrap_or_default()
    }

    pub(crate) fn is_flaky(&self) -> bool {
        !self.earlier.is_empty() && self.verdict.is_passed()
    }

    /// Returns whether the summary counts it. A hook that passed has a result only for the sake of
    /// its output and its time.
    pub(crate) fn counts(&self) -> bool {
        matches!(self.subject, Subject::Test(_)) || self.verdict.is_failed() || self.is_flaky()
    }
}

/// What is known of some results, as far as `depends_on` asks.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// A test has passed.
    has_pass: bool,
    /// A test or a hook has failed, even if that was expected.
    has_failure: bool,
}

impl Tally {
    pub(crate) fn add(&mut self, subject: Subject, verdict: &Verdict) {
        match verdict {
            Verdict::Passed => self.has_pass |= matches!(subject, Subject::Test(_)),
            Verdict::Failed(_) | Verdict::Skipped(Skip::Expected { .. }) => self.has_failure = true,
            Verdict::Skipped(_) => {}
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.has_pass |= other.has_pass;
        self.has_failure |= other.has_failure;
    }

    /// Returns why what depends on the class with these results is skipped. A class has passed if
    /// nothing in it has failed, and at least one of its tests has passed.
    pub(crate) fn obstacle(self, class: usize) -> Option<Skip> {
        let has_failed = self.has_failure;
        (has_failed || !self.has_pass).then_some(Skip::Class { class, has_failed })
    }
}

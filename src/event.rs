//! The one stream of events that every report is made from.

use std::time::Duration;

use crate::exit;
use crate::plan::Plan;

pub(crate) enum Event<'a> {
    Started,
    /// Results come in plan order, and each is final.
    Result(&'a Record),
    /// The run is about to wait, so what is buffered should be shown. `running` names what the
    /// workers are at, when that is worth redrawing.
    Waiting {
        finished: usize,
        running: Option<&'a [String]>,
    },
    /// A test or a hook has run for a minute.
    Slow(&'a str),
    /// Ctrl-C or SIGTERM has come, and the run winds down.
    Interrupted,
    /// A test has read a seed that the plan did not need.
    SeedRead,
    Finished(&'a Summary),
}

pub(crate) trait Observer: Send {
    fn observe(&mut self, event: &Event<'_>);

    /// Whether all that was observed has been delivered.
    fn is_sound(&self) -> bool {
        true
    }
}

/// What became of a test, or of something that ran beside the tests.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub(crate) subject: Subject,
    pub(crate) verdict: Verdict,
    pub(crate) duration: Duration,
    pub(crate) output: String,
    /// Shown beside the verdict, such as how many orders were tried.
    pub(crate) remark: Option<String>,
    /// The `order` parameter that replays a failure.
    pub(crate) failing_order: Option<String>,
    /// The failure is only that something else failed first.
    pub(crate) is_collateral: bool,
    /// The failure ended the process.
    pub(crate) is_crash: bool,
    /// Its failures in earlier tries, each with the try's number from 1.
    pub(crate) earlier: Vec<(u32, Record)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    /// By slot.
    Test(usize),
    /// `slot` is that of one of the class's tests.
    Class {
        class: usize,
        stage: Stage,
        slot: usize,
    },
    Run(Chore),
}

/// What can fail outside any class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Chore {
    Setup,
    /// Dropping what the setups returned.
    Teardown,
    /// A process ended while no test was running.
    Process,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stage {
    /// The constructors and `before_all`.
    BeforeAll,
    AfterAll,
    Drop,
}

impl Subject {
    /// What is no test has its name in brackets, which no id has.
    pub(crate) fn id(self, plan: &Plan) -> String {
        match self {
            Self::Test(slot) => plan.ids[slot].clone(),
            Self::Class { class, stage, .. } => {
                format!("{}::{}", plan.suite.classes[class].id, stage.name())
            }
            Self::Run(Chore::Setup) => "[setup]".to_owned(),
            Self::Run(Chore::Teardown) => "[teardown]".to_owned(),
            Self::Run(Chore::Process) => "[process]".to_owned(),
        }
    }

    pub(crate) fn slot(self) -> Option<usize> {
        match self {
            Self::Test(slot) | Self::Class { slot, .. } => Some(slot),
            Self::Run(_) => None,
        }
    }
}

impl Stage {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::BeforeAll => "[before_all]",
            Self::AfterAll => "[after_all]",
            Self::Drop => "[drop]",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    Passed,
    /// Ignored or skipped. The reason may be empty.
    Ignored(String),
    Failed(Vec<Cause>),
}

/// One thing that went wrong.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cause {
    /// What failed, unless it is the test itself.
    pub(crate) heading: String,
    /// A panic's or an error's text, worded as it stands in captured output.
    pub(crate) detail: String,
}

impl Cause {
    /// The cause, less what `output` already says.
    pub(crate) fn text_beside(&self, output: &str) -> String {
        match (
            self.heading.is_empty(),
            self.detail.is_empty() || output.contains(&self.detail),
        ) {
            (_, true) => self.heading.clone(),
            (true, false) => self.detail.clone(),
            (false, false) => format!("{}: {}", self.heading, self.detail),
        }
    }
}

impl Verdict {
    /// A failure that the harness found.
    pub(crate) fn failed(heading: impl Into<String>) -> Self {
        Self::Failed(vec![Cause {
            heading: heading.into(),
            detail: String::new(),
        }])
    }

    pub(crate) fn is_passed(&self) -> bool {
        matches!(self, Self::Passed)
    }

    pub(crate) fn is_failed(&self) -> bool {
        matches!(self, Self::Failed(_))
    }

    pub(crate) fn causes(&self) -> &[Cause] {
        match self {
            Self::Failed(causes) => causes,
            _ => &[],
        }
    }

    /// Every cause in full, a line each.
    pub(crate) fn message(&self) -> String {
        let causes: Vec<String> = self
            .causes()
            .iter()
            .map(|cause| cause.text_beside(""))
            .collect();
        causes.join("\n")
    }

    /// Adds what happened next. A failure outranks a skip, which outranks a pass, and no failure
    /// hides another.
    pub(crate) fn absorb(&mut self, next: Self) {
        match (&mut *self, next) {
            (Self::Failed(causes), Self::Failed(more)) => causes.extend(more),
            (_, Self::Passed) | (Self::Failed(_) | Self::Ignored(_), Self::Ignored(_)) => {}
            (_, next) => *self = next,
        }
    }
}

impl Record {
    pub(crate) fn new(subject: Subject, verdict: Verdict) -> Self {
        Self {
            subject,
            verdict,
            duration: Duration::ZERO,
            output: String::new(),
            remark: None,
            failing_order: None,
            is_collateral: false,
            is_crash: false,
            earlier: Vec::new(),
        }
    }

    pub(crate) fn is_flaky(&self) -> bool {
        !self.earlier.is_empty() && self.verdict.is_passed()
    }

    /// Whether it gets a result line and is counted. A hook that passed is there only for its output.
    pub(crate) fn counts(&self) -> bool {
        matches!(self.subject, Subject::Test(_)) || self.verdict.is_failed() || self.is_flaky()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub(crate) passed: usize,
    pub(crate) failed: usize,
    pub(crate) ignored: usize,
    /// The signal that ended the run early.
    pub(crate) signal: Option<u8>,
    /// A report could not be written.
    pub(crate) lost_report: bool,
    pub(crate) duration: Duration,
}

impl Summary {
    pub(crate) fn is_green(&self) -> bool {
        self.failed == 0 && self.signal.is_none() && !self.lost_report
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self.signal {
            Some(signal) => exit::interrupted(signal),
            None if self.is_green() => exit::PASSED,
            None => exit::FAILED,
        }
    }
}

//! One result.

use std::time::Duration;

use super::Verdict;
use crate::base::Text;
use crate::plan::Plan;

/// What became of a test, or of something that ran beside the tests.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Record {
    pub(crate) subject: Subject,
    pub(crate) verdict: Verdict,
    pub(crate) duration: Duration,
    pub(crate) output: Text,
    /// Shown beside the verdict, such as how many orders were tried.
    pub(crate) remark: Option<String>,
    /// The `order` parameter that replays a failure.
    pub(crate) failing_order: Option<String>,
    /// The verdict is only that something else failed first.
    pub(crate) is_collateral: bool,
    /// The failure ended the process.
    pub(crate) is_crash: bool,
    /// For a failure in an earlier try: the next one ran in the same process.
    pub(crate) kept_its_worker: bool,
    /// For one of the run's first failures, if other units ran before it in its process: all roots
    /// that did, in order, and then its own.
    pub(crate) context: Vec<usize>,
    /// Its failures in earlier tries, each with the try's number from 1.
    pub(crate) earlier: Vec<(u32, Record)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subject {
    /// By its position in the plan.
    Test(usize),
    /// `position` is that of one of the class's tests.
    Class {
        class: usize,
        stage: Stage,
        position: usize,
    },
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
            Self::Test(position) => plan.ids[position].clone(),
            Self::Class { class, stage, .. } => {
                format!("{}::{}", plan.suite.classes[class].id, stage.name())
            }
            Self::Setup => "[setup]".to_owned(),
            Self::Teardown => "[teardown]".to_owned(),
            Self::Process => "[process]".to_owned(),
        }
    }

    pub(crate) fn position(self) -> Option<usize> {
        match self {
            Self::Test(position) | Self::Class { position, .. } => Some(position),
            _ => None,
        }
    }
}

impl Stage {
    pub(crate) fn is_teardown(self) -> bool {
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

impl Record {
    pub(crate) fn new(subject: Subject, verdict: Verdict) -> Self {
        Self {
            subject,
            verdict,
            duration: Duration::ZERO,
            output: Text::EMPTY,
            remark: None,
            failing_order: None,
            is_collateral: false,
            is_crash: false,
            kept_its_worker: false,
            context: Vec::new(),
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

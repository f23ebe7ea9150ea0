//! What the search hands back.

use std::ops::Deref;
use std::rc::Rc;

/// All that a search has found out, and what it cost.
#[derive(Debug, PartialEq, Eq)]
pub struct SearchReport {
    /// One for each test that failed with no other trial running, in the order at hand.
    pub findings: Vec<Finding>,
    /// Tests that failed only while trials overlapped. They share something between processes, or
    /// fail by rare chance, so they are no findings.
    pub failed_only_in_overlap: Vec<usize>,
    /// Tests that got no verdict in any trial.
    pub never_ran: Vec<usize>,
    /// Whether [`Trials::run`](crate::Trials::run) ended the search early.
    pub is_interrupted: bool,
    /// How many rounds were finished.
    pub rounds: usize,
    /// How many trials ran, in rounds and in explanations.
    pub trials: usize,
    /// How many tests all trials held together. The time taken, divided by this, is that of one test.
    pub executions: usize,
    /// Ordered pairs of tests that are free of each other and adjacent in some valid order.
    pub pairs: usize,
    /// Of `pairs`, those that got their verdicts one straight after the other in a round.
    pub pairs_covered: usize,
    /// Whether more rounds would add nothing. Skips and crashes may still have left pairs out.
    pub is_complete: bool,
    /// What a complete search takes from its start: counted if this was one, otherwise estimated.
    pub full_cover: Cost,
}

/// The size of a search's rounds. Each is one trial, unless a test crashes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// The number of rounds.
    pub rounds: usize,
    /// Tests run in all those rounds together.
    pub executions: usize,
}

/// A failure and what is known of its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The test that failed.
    pub victim: usize,
    /// Why it failed.
    pub diagnosis: Diagnosis,
    /// A smallest failing order if order is the cause, or else the shortest seen. It ends in the
    /// victim.
    pub order: SharedOrder,
    /// The message with which the victim failed in that order.
    pub message: String,
}

/// Why a victim fails. Culprits are listed in the order in which they ran.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Diagnosis {
    /// It fails after all of these, and passes if any one is left out.
    FailsAfter(Vec<Culprit>),
    /// It passes after all of these, and fails if any one is left out.
    Needs(Vec<Culprit>),
    /// Order decides, yet only among tests that it cannot run without, so none can be named.
    Rearranged {
        /// An order in which the victim passes.
        passing: Vec<usize>,
    },
    /// It fails in every valid order, because of a test that is declared to run before it.
    FailsAfterDeclared {
        /// The test after which it fails.
        culprit: usize,
        /// The victim after just the tests that come before the culprit. There it passes.
        passing: Vec<usize>,
    },
    /// Its verdict changed once and then stayed, even in an order that gave the first one.
    OutlivesProcess {
        /// Whether it went from passing to failing, and not the other way.
        passed_at_first: bool,
    },
    /// It both passes and fails in one and the same order.
    Flaky,
    /// It passed in no order that was tried.
    AlwaysFails,
    /// The search was interrupted, or the victim stopped getting verdicts.
    Unexplained {
        /// The tests that may still be to blame; none if the explanation had not begun.
        candidates: Vec<usize>,
    },
}

impl Diagnosis {
    /// Returns whether the cause may be state outside the process that nothing resets.
    pub fn may_lie_outside(&self) -> bool {
        matches!(
            self,
            Self::OutlivesProcess { .. } | Self::Flaky | Self::AlwaysFails
        )
    }
}

/// Code that makes a victim fail (a polluter), or that it needs in order to pass (a setter).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Culprit {
    /// The body of the test with this number.
    Test(usize),
    /// The routine with this [`RoutineInfo::id`](crate::RoutineInfo::id).
    Routine(usize),
}

/// The start of a trial's order. It is shared because thousands of tests may fail in one trial.
#[derive(Clone, Debug)]
pub struct SharedOrder {
    pub(super) whole: Rc<[usize]>,
    pub(super) len: usize,
}

impl SharedOrder {
    pub(super) fn of(order: &[usize]) -> Self {
        Self {
            whole: order.into(),
            len: order.len(),
        }
    }

    /// Ties go by content, so that it does not matter which of the two ran first.
    pub(super) fn is_shorter(&self, other: &Self) -> bool {
        self.len < other.len || self.len == other.len && **self < **other
    }
}

impl Deref for SharedOrder {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.whole[..self.len]
    }
}

impl PartialEq for SharedOrder {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for SharedOrder {}

//! What the search hands back.

use std::ops::Deref;
use std::rc::Rc;

/// All that is known. Each test that failed in any trial is in `findings` or in `unexplained`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Report {
    /// One per victim, in the order at hand.
    pub(crate) findings: Vec<Finding>,
    pub(crate) unexplained: Vec<Unexplained>,
    /// Tests that got no verdict in any trial.
    pub(crate) never_ran: Vec<usize>,
    pub(crate) interrupted: bool,
    /// Rounds finished.
    pub(crate) rounds: usize,
    /// Equal to `rounds` if more would add nothing; otherwise the least that full coverage takes.
    pub(crate) rounds_needed: usize,
    pub(crate) trials: usize,
    /// Of `pairs`, those that got their verdicts one straight after the other in a round.
    pub(crate) pairs_covered: usize,
    /// Ordered pairs of siblings of which neither is declared before the other.
    pub(crate) pairs: usize,
}

/// A failure with its confirmed cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub(crate) victim: usize,
    pub(crate) kind: Kind,
    /// A smallest failing order; for a flaky test, the shortest seen. It ends in the victim.
    pub(crate) order: Vec<usize>,
    pub(crate) message: String,
}

/// Why a victim fails. Tests are listed in the order in which they ran.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// It fails after all of these, and passes if any one is left out.
    FailsAfter(Vec<usize>),
    /// It passes after all of these, and fails if any one is left out.
    Needs(Vec<usize>),
    /// Order decides, yet only among tests that it cannot run without, so none can be named.
    Rearranged {
        passing: Vec<usize>,
    },
    Flaky,
    AlwaysFails,
}

/// A failure whose explanation was interrupted, or whose victim stopped getting verdicts.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Unexplained {
    pub(crate) victim: usize,
    /// The shortest order in which it failed. It ends in the victim.
    pub(crate) order: Prefix,
    pub(crate) message: String,
    /// The tests that may still be to blame; `None` if the explanation had not begun.
    pub(crate) candidates: Option<Vec<usize>>,
}

/// The start of a trial's order. It is shared because thousands of tests may fail in one trial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Prefix {
    pub(super) whole: Rc<[usize]>,
    pub(super) len: usize,
}

impl Deref for Prefix {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.whole[..self.len]
    }
}

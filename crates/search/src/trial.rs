//! What the search asks of whoever runs the tests.

use super::Finding;

/// Runs orders for the search.
pub trait Trials {
    /// Runs each trial in a fresh process, and gives for each one observation per position. `None`
    /// interrupts the search.
    ///
    /// The trials of a batch may overlap, and there are at most `Limits::at_once` of them. All must
    /// have ended on return, so **a batch of one runs alone**. Only those lead to findings.
    fn run(&mut self, batch: &[Trial], progress: Progress) -> Option<Vec<Vec<Observation>>>;

    /// Asked before each round but the first. After a no, the search explains the failures that it
    /// has seen, and ends.
    fn may_start_round(&mut self) -> bool {
        true
    }

    /// What would run around `test` if it ran by itself, in that order: the constructors, hooks,
    /// drops and fixtures of each class that holds it. It is asked only about the few
    /// tests of an order that has been cut down.
    fn routines(&self, _test: usize) -> Vec<RoutineInfo> {
        Vec::new()
    }

    /// Hears of a finding as soon as it is confirmed. Should a later trial disprove "always" or
    /// "ever since", a second finding follows, and the report keeps only that one.
    fn found(&mut self, _finding: &Finding) {}
}

/// One process's worth of tests.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Trial {
    /// The tests to run, in this order.
    pub order: Vec<usize>,
    /// What this trial leaves out, if it is to tell a test from the routines around it.
    pub omission: Option<LeftOut>,
}

impl Trial {
    pub(super) fn of(order: &[usize]) -> Self {
        Self {
            order: order.to_vec(),
            omission: None,
        }
    }
}

/// One test of a trial runs without its body, which counts as passed, and without some routines.
///
/// Those still run around the trial's other tests. To leave out a drop is to forget the value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LeftOut {
    /// The test whose body does not run.
    pub test: usize,
    /// The [`RoutineInfo::id`] of each routine that does not run around it.
    pub routines: Vec<usize>,
}

/// Code that runs around a test: a constructor, a hook or a drop, of a class or a fixture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoutineInfo {
    /// The caller's own number for it, the same for every test that it runs around.
    pub id: usize,
    /// It runs once for several tests, as `before_all` does. It is never left out of a trial in
    /// which another test has it too.
    pub is_shared: bool,
    /// Later routines cannot run without it, so it is left out only together with all of them.
    pub is_constructor: bool,
}

/// What became of one test in one trial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observation {
    /// The test passed.
    Passed,
    /// The test failed with this message, and the process went on.
    Failed(String),
    /// A failure that ended the process, such as an abort or a timeout. All later tests of the
    /// trial are `Unknown`.
    Crashed(String),
    /// The test was skipped, or the trial did not reach it.
    Unknown,
}

impl Observation {
    pub(super) fn message(&self) -> &str {
        match self {
            Self::Failed(message) | Self::Crashed(message) => message,
            Self::Passed | Self::Unknown => "",
        }
    }
}

/// Where the search stands as a batch starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The first round that is not finished, from 1; after the rounds, the last.
    pub round: usize,
    /// How many rounds are expected. It grows when pairs that were missed are made up for.
    pub rounds: usize,
    /// How many trials are finished.
    pub trials: usize,
    /// How many findings there are so far.
    pub findings: usize,
    /// The failure that the batch helps to explain, or `None` if it is part of the rounds.
    pub explaining: Option<Explaining>,
}

/// The failure that a trial helps to explain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Explaining {
    /// The last test of the trial.
    pub victim: usize,
    /// How many tests may still be to blame.
    pub candidates: usize,
}

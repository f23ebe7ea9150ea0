//! What the search asks of whoever runs the tests.

use super::Finding;

/// What became of one test in one trial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passed,
    Failed(String),
    /// A failure that ended the process, such as an abort or a timeout. All later tests of the
    /// trial are `Unknown`.
    Crashed(String),
    /// Skipped, or not reached.
    Unknown,
}

impl Verdict {
    pub(super) fn message(&self) -> &str {
        match self {
            Self::Failed(message) | Self::Crashed(message) => message,
            Self::Passed | Self::Unknown => "",
        }
    }
}

/// Runs orders for the search.
pub(crate) trait Trials {
    /// Runs `order` in a fresh process and gives one verdict per position, or `None` to interrupt
    /// the search.
    fn run(&mut self, order: &[usize], progress: Progress) -> Option<Vec<Verdict>>;

    /// Hears of a finding as soon as it is confirmed. Should a test said to always fail pass in a
    /// later trial, a second finding follows, and the report keeps only that one.
    fn found(&mut self, _finding: &Finding) {}
}

/// Where the search stands as a trial starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Progress {
    /// The latest round to start, from 1.
    pub(crate) round: usize,
    /// Rounds foreseen. It grows when pairs that were missed are made up for.
    pub(crate) rounds: usize,
    /// Trials finished.
    pub(crate) trials: usize,
    pub(crate) explaining: Option<Explaining>,
}

/// The failure that a trial helps to explain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Explaining {
    /// The last test of the trial.
    pub(crate) victim: usize,
    /// How many tests may still be to blame.
    pub(crate) candidates: usize,
}

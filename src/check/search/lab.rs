//! The one place where trials run, so that none goes uncounted and no failure unnoticed.

use super::evidence::Evidence;
use super::{Explaining, Group, Progress, Trials, Verdict};

pub(super) struct Interrupted;

pub(super) struct Lab<'a> {
    pub(super) root: &'a Group,
    pub(super) trials: &'a mut dyn Trials,
    pub(super) progress: Progress,
    pub(super) evidence: Evidence,
    /// For each test, whether a finding has named it.
    pub(super) blamed: Vec<bool>,
}

impl<'a> Lab<'a> {
    pub(super) fn new(root: &'a Group, trials: &'a mut dyn Trials) -> Self {
        Self {
            root,
            trials,
            progress: Progress::default(),
            evidence: Evidence::new(root.tests().end),
            blamed: root.marks(&[]),
        }
    }

    pub(super) fn run(
        &mut self,
        order: &[usize],
        explaining: Option<Explaining>,
    ) -> Result<Vec<Verdict>, Interrupted> {
        self.progress.explaining = explaining;
        let verdicts = self.trials.run(order, self.progress).ok_or(Interrupted)?;
        assert_eq!(verdicts.len(), order.len(), "one verdict per test");
        self.progress.trials += 1;
        self.evidence.record(order, &verdicts);
        Ok(verdicts)
    }
}

/// The position of the test that ended the trial.
pub(super) fn crash(verdicts: &[Verdict]) -> Option<usize> {
    (verdicts.iter()).position(|verdict| matches!(verdict, Verdict::Crashed(_)))
}

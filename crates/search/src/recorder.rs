//! The one place where trials run, so that none goes uncounted and no failure unnoticed.

use super::evidence::Evidence;
use super::{Explaining, Group, Observation, Progress, Trial, Trials};

pub(super) struct Interrupted;

pub(super) struct TrialRecorder<'a> {
    pub(super) root: &'a Group,
    pub(super) trials: &'a mut dyn Trials,
    pub(super) progress: Progress,
    pub(super) executions: usize,
    /// Finished rounds that were of the whole suite.
    pub(super) whole_rounds: usize,
    pub(super) evidence: Evidence,
    /// For each test, whether it or a routine around it is a confirmed culprit.
    pub(super) blamed: Vec<bool>,
}

impl<'a> TrialRecorder<'a> {
    pub(super) fn new(root: &'a Group, trials: &'a mut dyn Trials) -> Self {
        Self {
            root,
            trials,
            progress: Progress::default(),
            executions: 0,
            whole_rounds: 0,
            evidence: Evidence::new(root.tests().end),
            blamed: root.marks(&[]),
        }
    }

    pub(super) fn run_alone(
        &mut self,
        trial: &Trial,
        explaining: Option<Explaining>,
    ) -> Result<Vec<Observation>, Interrupted> {
        let observed = self.run(std::slice::from_ref(trial), explaining)?.remove(0);
        // No real run leaves code out, so what fails for that reason is no failure of the suite.
        if trial.omission.is_none() {
            self.evidence.record(&trial.order, &observed, true);
        }
        Ok(observed)
    }

    /// Runs trials that may overlap. The caller decides which of the results are evidence.
    pub(super) fn run_at_once(
        &mut self,
        batch: &[Trial],
    ) -> Result<Vec<Vec<Observation>>, Interrupted> {
        if batch.is_empty() {
            return Ok(Vec::new());
        }
        let results = self.run(batch, None)?;
        for (trial, observed) in batch.iter().zip(&results) {
            self.evidence.note_overlap(&trial.order, observed);
        }
        Ok(results)
    }

    fn run(
        &mut self,
        batch: &[Trial],
        explaining: Option<Explaining>,
    ) -> Result<Vec<Vec<Observation>>, Interrupted> {
        self.progress.explaining = explaining;
        let results = self.trials.run(batch, self.progress).ok_or(Interrupted)?;
        assert_eq!(results.len(), batch.len(), "one result per trial");
        for (trial, observed) in batch.iter().zip(&results) {
            assert_eq!(
                observed.len(),
                trial.order.len(),
                "one observation per test"
            );
            self.progress.trials += 1;
            self.executions += observed.len();
        }
        Ok(results)
    }
}

/// The position of the test that ended the trial.
pub(super) fn crash(observed: &[Observation]) -> Option<usize> {
    (observed.iter()).position(|one| matches!(one, Observation::Crashed(_)))
}

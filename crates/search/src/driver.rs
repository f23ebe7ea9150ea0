//! Has the rounds run and each failure explained, and sums up.

use super::evidence::TestEvidence;
use super::explain::explain;
use super::outline::Outline;
use super::probe::{EarlyEnd, VictimProbe};
use super::recorder::{Interrupted, TrialRecorder};
use super::rounds::Rounds;
use super::schedule::Schedule;
use super::{Cost, Diagnosis, Finding, Group, SearchReport, Trials};

/// The default limit on rounds.
///
/// It covers some 250 free tests in full. In a larger suite it still puts every few tests in all
/// their relative orders, which is what most defects take.
pub const DEFAULT_ROUNDS: usize = 256;

/// How far a check goes, and how wide.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The most rounds to run. With `usize::MAX`, the search goes on until every pair is covered.
    pub rounds: usize,
    /// The most trials in a batch. The findings do not depend on it.
    pub at_once: usize,
    /// Whether `Trials::may_start_round` may say no. The first rounds are then more varied, at the
    /// price of a few more for full cover.
    pub has_budget: bool,
}

impl Limits {
    /// Allows this many rounds, with one trial at a time and no budget.
    pub fn rounds(rounds: usize) -> Self {
        Self {
            rounds,
            at_once: 1,
            has_budget: false,
        }
    }
}

/// Searches the orders that the declarations leave free, and explains each failure.
pub fn check(root: &Group, limits: Limits, trials: &mut dyn Trials) -> SearchReport {
    let outline = Outline::new(root);
    let mut driver = Driver {
        recorder: TrialRecorder::new(root, trials),
        rounds: Rounds::new(Schedule::new(root, &outline, limits), limits),
        findings: vec![None; root.tests().end],
        abandoned: vec![None; root.tests().end],
    };
    let result = driver.run();
    driver.report(result.is_err())
}

/// Runs the order at hand and explains each failure, those that show on the way included.
pub fn bisect(root: &Group, trials: &mut dyn Trials) -> SearchReport {
    check(root, Limits::rounds(1), trials)
}

struct Driver<'a, 'b> {
    recorder: TrialRecorder<'a>,
    rounds: Rounds<'b>,
    /// For each test, the finding in which it is the victim.
    findings: Vec<Option<Finding>>,
    /// The candidates left for each victim whose explanation was begun and not finished.
    abandoned: Vec<Option<Vec<usize>>>,
}

impl Driver<'_, '_> {
    fn run(&mut self) -> Result<(), Interrupted> {
        while self.rounds.advance(&mut self.recorder)? {
            // Tests that only crash sit out the later rounds, unless explaining shows that they can pass.
            self.explain_all(TestEvidence::only_crashes)?;
        }
        // Tests that never passed come last, since they may yet pass in another victim's trials.
        self.explain_all(|past| past.pass.is_some())?;
        self.explain_all(|_| true)
    }

    fn explain_all(&mut self, wanted: fn(&TestEvidence) -> bool) -> Result<(), Interrupted> {
        while let Some(victim) = (self.recorder.evidence.select(wanted).into_iter())
            .find(|&test| self.is_open(test) && self.abandoned[test].is_none())
        {
            self.recorder.progress.findings -= usize::from(self.findings[victim].take().is_some());
            let mut probe = VictimProbe::new(&mut self.recorder, victim);
            match explain(&mut probe) {
                Ok(finding) => {
                    self.recorder.progress.findings += 1;
                    self.recorder.trials.found(&finding);
                    self.findings[victim] = Some(finding);
                }
                Err(stop) => {
                    self.abandoned[victim] = Some(probe.candidates);
                    if matches!(stop, EarlyEnd::Interrupted) {
                        return Err(Interrupted);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether a test has failed and has no finding, or one that a later trial has disproved.
    fn is_open(&self, test: usize) -> bool {
        let past = &self.recorder.evidence.tests[test];
        match self.findings[test].as_ref().map(|found| &found.diagnosis) {
            None => past.failure.is_some(),
            Some(Diagnosis::AlwaysFails | Diagnosis::FailsAfterDeclared { .. }) => {
                past.pass.is_some()
            }
            Some(Diagnosis::OutlivesProcess { .. }) => past.changes > 1,
            Some(_) => false,
        }
    }

    fn report(mut self, is_interrupted: bool) -> SearchReport {
        let evidence = &self.recorder.evidence;
        let mut findings = Vec::new();
        for (victim, past) in evidence.tests.iter().enumerate() {
            findings.extend(match &past.failure {
                Some(seen) if self.is_open(victim) => Some(Finding {
                    victim,
                    diagnosis: Diagnosis::Unexplained {
                        candidates: self.abandoned[victim].take().unwrap_or_default(),
                    },
                    order: seen.order.clone(),
                    message: seen.message.clone(),
                }),
                _ => self.findings[victim].take(),
            });
        }
        let (done, schedule) = (self.rounds.done, &self.rounds.schedule);
        let is_complete = self.rounds.is_complete();
        let missing = schedule.pairs - schedule.covered;
        SearchReport {
            findings,
            failed_only_in_overlap: evidence
                .select(|past| past.failed_in_overlap && past.failure.is_none()),
            never_ran: evidence.select(|past| past.last.is_none() && !past.ran_in_overlap),
            is_interrupted,
            rounds: done.rounds,
            trials: self.recorder.progress.trials,
            executions: self.recorder.executions,
            pairs: schedule.pairs,
            pairs_covered: schedule.covered,
            is_complete,
            full_cover: match is_complete {
                true => done,
                false => Cost {
                    rounds: schedule.estimate.rounds.max(done.rounds + 1),
                    executions: schedule.estimate.executions.max(done.executions + missing),
                },
            },
        }
    }
}

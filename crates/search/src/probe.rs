//! Trials that end in one victim, remembered so that none is wasted and a changed verdict shows.

use std::collections::HashMap;

use super::evidence::{PassOrFail, TestEvidence};
use super::recorder::{Interrupted, TrialRecorder};
use super::{Explaining, Observation, Trial};

/// Tries at getting a verdict from an order, before taking it that the order gives none.
const TRIES: usize = 3;
/// The tries once verdicts are known to come and go, as they do behind a flaky dependency.
const PATIENT_TRIES: usize = 64;

/// Why an explanation ends early.
pub(super) enum EarlyEnd {
    Interrupted,
    /// One order gave both answers.
    Contradiction,
    /// An order that gave a verdict no longer does.
    NoVerdict,
}

impl From<Interrupted> for EarlyEnd {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

/// What one order has given.
#[derive(Default)]
pub(super) struct VerdictCounts {
    answer: Option<PassOrFail>,
    unknowns: usize,
    pub(super) message: String,
}

pub(super) struct VictimProbe<'a, 'b> {
    pub(super) recorder: &'a mut TrialRecorder<'b>,
    pub(super) victim: usize,
    pub(super) candidates: Vec<usize>,
    /// Trials that gave the victim a verdict.
    pub(super) spent: usize,
    /// Whether one order has both given a verdict and withheld it.
    pub(super) patient: bool,
    tallies: HashMap<Trial, VerdictCounts>,
}

impl<'a, 'b> VictimProbe<'a, 'b> {
    pub(super) fn new(recorder: &'a mut TrialRecorder<'b>, victim: usize) -> Self {
        Self {
            recorder,
            victim,
            candidates: Vec::new(),
            spent: 0,
            patient: false,
            tallies: HashMap::new(),
        }
    }

    pub(super) fn past(&self) -> &TestEvidence {
        &self.recorder.evidence.tests[self.victim]
    }

    pub(super) fn tally(&mut self, trial: &Trial) -> &mut VerdictCounts {
        self.tallies.entry(trial.clone()).or_default()
    }

    /// The shortest order known to give `answer`, from any trial so far.
    pub(super) fn recall(&mut self, answer: PassOrFail) -> Result<Option<Vec<usize>>, EarlyEnd> {
        let past = &mut self.recorder.evidence.tests[self.victim];
        if let Some(hint) = past.hints[answer as usize].take()
            && (past.shortest(answer)).is_some_and(|seen| hint.is_shorter(&seen.order))
        {
            self.run(&Trial::of(&hint))?;
        }
        let Some(seen) = self.past().shortest(answer).cloned() else {
            return Ok(None);
        };
        let trial = Trial::of(&seen.order);
        if self.tally(&trial).answer != Some(answer) {
            self.note(&trial, Some(answer), &seen.message)?;
        }
        Ok(Some(trial.order))
    }

    /// What `trial` gives. It runs only if that is not known.
    pub(super) fn answer(&mut self, trial: &Trial) -> Result<Option<PassOrFail>, EarlyEnd> {
        let tries = if self.patient { PATIENT_TRIES } else { TRIES };
        loop {
            let tally = self.tally(trial);
            if tally.answer.is_some() || tally.unknowns >= tries {
                return Ok(tally.answer);
            }
            self.run(trial)?;
        }
    }

    /// Gets one more verdict from an order that has given one.
    pub(super) fn repeat(&mut self, trial: &Trial) -> Result<(), EarlyEnd> {
        for _ in 0..PATIENT_TRIES {
            if self.run(trial)?.last() != Some(&Observation::Unknown) {
                return Ok(());
            }
        }
        Err(EarlyEnd::NoVerdict)
    }

    pub(super) fn run(&mut self, trial: &Trial) -> Result<Vec<Observation>, EarlyEnd> {
        let explaining = Explaining {
            victim: self.victim,
            candidates: self.candidates.len(),
        };
        let verdicts = self.recorder.run_alone(trial, Some(explaining))?;
        let verdict = &verdicts[trial.order.len() - 1];
        let answer = PassOrFail::of(verdict);
        self.spent += usize::from(answer.is_some());
        self.note(trial, answer, verdict.message())?;
        Ok(verdicts)
    }

    fn note(
        &mut self,
        trial: &Trial,
        seen: Option<PassOrFail>,
        message: &str,
    ) -> Result<(), EarlyEnd> {
        let tally = self.tally(trial);
        match seen {
            None => tally.unknowns += 1,
            Some(seen) if *tally.answer.get_or_insert(seen) != seen => {
                return Err(EarlyEnd::Contradiction);
            }
            Some(_) => tally.message = message.to_owned(),
        }
        let unsteady = tally.answer.is_some() && tally.unknowns > 0;
        self.patient |= unsteady;
        Ok(())
    }
}

//! Trials that end in one victim, remembered so that none is wasted and a changed verdict shows.

use std::collections::HashMap;

use super::evidence::{History, Outcome};
use super::lab::{Interrupted, Lab};
use super::{Explaining, Verdict};

/// Tries at getting a verdict from an order, before taking it that the order gives none.
const TRIES: usize = 3;
/// The same once verdicts are known to come and go, as they do behind a flaky dependency.
const PATIENT_TRIES: usize = 64;

/// Why an explanation ends early.
pub(super) enum Stop {
    Interrupted,
    /// One order gave both outcomes.
    Flaky,
    /// An order that gave a verdict no longer does.
    NoVerdict,
}

impl From<Interrupted> for Stop {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

/// What one order has given.
#[derive(Default)]
pub(super) struct Tally {
    outcome: Option<Outcome>,
    pub(super) verdicts: usize,
    unknowns: usize,
    pub(super) message: String,
}

pub(super) struct Probe<'a, 'b> {
    pub(super) lab: &'a mut Lab<'b>,
    pub(super) victim: usize,
    pub(super) candidates: Vec<usize>,
    /// Trials that gave the victim a verdict.
    pub(super) spent: usize,
    /// Whether one order has both given a verdict and withheld it.
    pub(super) patient: bool,
    tallies: HashMap<Vec<usize>, Tally>,
}

impl<'a, 'b> Probe<'a, 'b> {
    pub(super) fn new(lab: &'a mut Lab<'b>, victim: usize) -> Self {
        Self {
            lab,
            victim,
            candidates: Vec::new(),
            spent: 0,
            patient: false,
            tallies: HashMap::new(),
        }
    }

    pub(super) fn history(&self) -> &History {
        &self.lab.evidence.tests[self.victim]
    }

    pub(super) fn tally(&mut self, order: &[usize]) -> &mut Tally {
        self.tallies.entry(order.to_vec()).or_default()
    }

    /// The shortest order known to give `outcome`, from any trial so far.
    pub(super) fn recall(&mut self, outcome: Outcome) -> Result<Option<Vec<usize>>, Stop> {
        let seen = match outcome {
            Outcome::Pass => self.history().shortest_pass.clone(),
            Outcome::Fail => self.history().shortest_failure.clone(),
        };
        let Some(seen) = seen else { return Ok(None) };
        if self.tally(&seen.order).outcome != Some(outcome) {
            self.note(&seen.order, Some(outcome), &seen.message)?;
        }
        Ok(Some(seen.order.to_vec()))
    }

    /// What `order` gives. It runs only if that is not known.
    pub(super) fn outcome(&mut self, order: &[usize]) -> Result<Option<Outcome>, Stop> {
        let tries = if self.patient { PATIENT_TRIES } else { TRIES };
        loop {
            let tally = self.tally(order);
            if tally.outcome.is_some() || tally.unknowns >= tries {
                return Ok(tally.outcome);
            }
            self.run(order)?;
        }
    }

    /// Gets one more verdict from an order that has given one.
    pub(super) fn repeat(&mut self, order: &[usize]) -> Result<(), Stop> {
        for _ in 0..PATIENT_TRIES {
            if self.run(order)?.last() != Some(&Verdict::Unknown) {
                return Ok(());
            }
        }
        Err(Stop::NoVerdict)
    }

    pub(super) fn run(&mut self, order: &[usize]) -> Result<Vec<Verdict>, Stop> {
        let explaining = Explaining {
            victim: self.victim,
            candidates: self.candidates.len(),
        };
        let verdicts = self.lab.run(order, Some(explaining))?;
        let verdict = &verdicts[order.len() - 1];
        let outcome = Outcome::of(verdict);
        self.spent += usize::from(outcome.is_some());
        self.note(order, outcome, verdict.message())?;
        Ok(verdicts)
    }

    fn note(&mut self, order: &[usize], seen: Option<Outcome>, message: &str) -> Result<(), Stop> {
        let tally = self.tally(order);
        match seen {
            None => tally.unknowns += 1,
            Some(seen) if *tally.outcome.get_or_insert(seen) != seen => return Err(Stop::Flaky),
            Some(_) => {
                tally.verdicts += 1;
                tally.message = message.to_owned();
            }
        }
        let unsteady = tally.verdicts > 0 && tally.unknowns > 0;
        self.patient |= unsteady;
        Ok(())
    }
}

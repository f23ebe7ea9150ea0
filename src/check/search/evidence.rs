//! What the trials so far have shown about each test.

use std::rc::Rc;

use super::{Prefix, Verdict};

/// A verdict that says something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Pass,
    Fail,
}

impl Outcome {
    pub(super) fn of(verdict: &Verdict) -> Option<Self> {
        match verdict {
            Verdict::Passed => Some(Self::Pass),
            Verdict::Failed(_) | Verdict::Crashed(_) => Some(Self::Fail),
            Verdict::Unknown => None,
        }
    }
}

/// An order that ends in a test, with what the test said if it failed.
#[derive(Clone)]
pub(super) struct Sighting {
    pub(super) order: Prefix,
    pub(super) message: String,
}

/// One test's past.
#[derive(Clone, Default)]
pub(super) struct History {
    pub(super) shortest_pass: Option<Sighting>,
    pub(super) shortest_failure: Option<Sighting>,
    /// Crashes included.
    pub(super) failures: usize,
    pub(super) crashes: usize,
}

impl History {
    /// Whether the test is best left out, as it would only end the trial.
    pub(super) fn only_crashes(&self) -> bool {
        self.crashes >= 2 && self.shortest_pass.is_none()
    }
}

/// How the rounds bear on a claim that an outcome needs certain tests to run first.
#[derive(PartialEq, Eq)]
pub(super) enum Support {
    /// It also came without them: there is a second cause, or it is chance.
    Contradicted,
    Weak,
    /// A test that had this outcome as often, but by chance, would have had it without them too.
    Strong,
}

pub(super) struct Evidence {
    pub(super) tests: Vec<History>,
    /// For each trial of a round and each test, its position and outcome.
    rounds: Vec<Vec<Option<(u32, Outcome)>>>,
}

impl Evidence {
    pub(super) fn new(tests: usize) -> Self {
        Self {
            tests: vec![History::default(); tests],
            rounds: Vec::new(),
        }
    }

    pub(super) fn record(&mut self, order: &[usize], verdicts: &[Verdict]) {
        let whole = Rc::from(order);
        for (place, (&test, verdict)) in order.iter().zip(verdicts).enumerate() {
            let history = &mut self.tests[test];
            let shortest = match Outcome::of(verdict) {
                None => continue,
                Some(Outcome::Pass) => &mut history.shortest_pass,
                Some(Outcome::Fail) => {
                    history.failures += 1;
                    history.crashes += usize::from(matches!(verdict, Verdict::Crashed(_)));
                    &mut history.shortest_failure
                }
            };
            if (shortest.as_ref()).is_none_or(|seen| place + 1 < seen.order.len) {
                let (whole, len) = (Rc::clone(&whole), place + 1);
                *shortest = Some(Sighting {
                    order: Prefix { whole, len },
                    message: verdict.message().to_owned(),
                });
            }
        }
    }

    /// Keeps a trial for `support`. Trials that explain are no fair sample, so only rounds count.
    pub(super) fn keep_round(&mut self, order: &[usize], verdicts: &[Verdict]) {
        let mut round = vec![None; self.tests.len()];
        for ((&test, verdict), place) in order.iter().zip(verdicts).zip(0..) {
            round[test] = Outcome::of(verdict).map(|outcome| (place, outcome));
        }
        self.rounds.push(round);
    }

    /// The tests that `wanted` picks.
    pub(super) fn select(&self, wanted: impl Fn(&History) -> bool) -> Vec<usize> {
        Vec::from_iter((0..self.tests.len()).filter(|&test| wanted(&self.tests[test])))
    }

    pub(super) fn support(&self, victim: usize, outcome: Outcome, culprits: &[usize]) -> Support {
        let (mut runs, mut hits, mut spared) = (0, 0, 0);
        for round in &self.rounds {
            let Some((place, seen)) = round[victim] else {
                continue;
            };
            let ran_first = |&test: &usize| round[test].is_some_and(|(other, _)| other < place);
            match (culprits.iter().all(ran_first), seen == outcome) {
                (false, true) => return Support::Contradicted,
                (false, false) => spared += 1,
                (true, true) => hits += 1,
                (true, false) => {}
            }
            runs += 1;
        }
        let rate = f64::from(hits) / f64::from(runs.max(1));
        match (1.0 - rate).powi(spared) < 1e-6 {
            true => Support::Strong,
            false => Support::Weak,
        }
    }
}

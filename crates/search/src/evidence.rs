//! What the trials so far have shown about each test.

use super::{Observation, SharedOrder};

/// How many trials `support` looks at. More would add only to its time and memory.
const ROUNDS_KEPT: usize = 512;

/// A verdict that is evidence, which a skip is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PassOrFail {
    Pass,
    Fail,
}

impl PassOrFail {
    pub(super) fn of(verdict: &Observation) -> Option<Self> {
        match verdict {
            Observation::Passed => Some(Self::Pass),
            Observation::Failed(_) | Observation::Crashed(_) => Some(Self::Fail),
            Observation::Unknown => None,
        }
    }
}

/// An order that ends in a test, with what the test said if it failed.
#[derive(Clone)]
pub(super) struct Sighting {
    pub(super) order: SharedOrder,
    pub(super) message: String,
}

/// One test's past. What a finding may rest on comes from trials that ran alone.
#[derive(Clone, Default)]
pub(super) struct TestEvidence {
    /// The shortest order in which it passed.
    pub(super) pass: Option<Sighting>,
    /// The shortest order in which it failed.
    pub(super) failure: Option<Sighting>,
    /// For each answer, the shortest order that gave it while trials overlapped. It has yet to be
    /// tried alone.
    pub(super) hints: [Option<SharedOrder>; 2],
    pub(super) last: Option<PassOrFail>,
    /// How often `last` has changed.
    pub(super) changes: usize,
    /// Verdicts that have agreed with `last` since it changed.
    pub(super) streak: usize,
    pub(super) crashes: usize,
    pub(super) ran_in_overlap: bool,
    pub(super) failed_in_overlap: bool,
}

impl TestEvidence {
    pub(super) fn shortest(&self, answer: PassOrFail) -> Option<&Sighting> {
        match answer {
            PassOrFail::Pass => self.pass.as_ref(),
            PassOrFail::Fail => self.failure.as_ref(),
        }
    }

    /// Whether the test is best left out, as it would only end the trial.
    pub(super) fn only_crashes(&self) -> bool {
        self.crashes >= 2 && self.pass.is_none()
    }
}

/// How the rounds bear on a claim that an answer needs certain tests to run first.
#[derive(PartialEq, Eq)]
pub(super) enum Support {
    /// The answer also came without those tests: there is a second cause, or it is chance.
    Contradicted,
    /// No round contradicts the claim, but chance could explain the rounds too.
    Weak,
    /// Chance is ruled out: it would also have given the answer in some round without those tests.
    Strong,
}

pub(super) struct Evidence {
    pub(super) tests: Vec<TestEvidence>,
    /// For each trial of a round and each test, its position and answer.
    rounds: Vec<Vec<Option<(u32, PassOrFail)>>>,
}

impl Evidence {
    pub(super) fn new(tests: usize) -> Self {
        Self {
            tests: vec![TestEvidence::default(); tests],
            rounds: Vec::new(),
        }
    }

    pub(super) fn record(&mut self, order: &[usize], observed: &[Observation], ran_alone: bool) {
        let mut order = SharedOrder::of(order);
        for (place, observation) in observed.iter().enumerate() {
            let Some(answer) = PassOrFail::of(observation) else {
                continue;
            };
            let past = &mut self.tests[order.whole[place]];
            order.len = place + 1;
            past.crashes += usize::from(matches!(observation, Observation::Crashed(_)));
            let agrees = matches!(past.last, Some(last) if last == answer);
            past.streak += usize::from(agrees);
            if ran_alone && !agrees {
                past.changes += usize::from(past.last.is_some());
                (past.last, past.streak) = (Some(answer), 1);
            }
            if matches!(past.shortest(answer), Some(seen) if !order.is_shorter(&seen.order)) {
                continue;
            }
            let hint = &mut past.hints[answer as usize];
            if ran_alone {
                *match answer {
                    PassOrFail::Pass => &mut past.pass,
                    PassOrFail::Fail => &mut past.failure,
                } = Some(Sighting {
                    order: order.clone(),
                    message: observation.message().to_owned(),
                });
            } else if hint.as_ref().is_none_or(|hint| order.is_shorter(hint)) {
                *hint = Some(order.clone());
            }
        }
    }

    /// Whether a test has an answer that it has not had in a trial that ran alone.
    pub(super) fn is_news(&self, order: &[usize], observed: &[Observation]) -> bool {
        order.iter().zip(observed).any(|(&test, observation)| {
            PassOrFail::of(observation)
                .is_some_and(|answer| self.tests[test].shortest(answer).is_none())
        })
    }

    pub(super) fn note_overlap(&mut self, order: &[usize], observed: &[Observation]) {
        for (&test, observation) in order.iter().zip(observed) {
            if let Some(answer) = PassOrFail::of(observation) {
                self.tests[test].ran_in_overlap = true;
                self.tests[test].failed_in_overlap |= answer == PassOrFail::Fail;
            }
        }
    }

    /// Keeps a trial for `support`. Trials that explain are no fair sample, so only rounds count.
    pub(super) fn keep_round(&mut self, order: &[usize], verdicts: &[Observation]) {
        if self.rounds.len() == ROUNDS_KEPT {
            return;
        }
        let mut round = vec![None; self.tests.len()];
        for ((&test, verdict), place) in order.iter().zip(verdicts).zip(0..) {
            round[test] = PassOrFail::of(verdict).map(|answer| (place, answer));
        }
        self.rounds.push(round);
    }

    /// The tests that `wanted` picks.
    pub(super) fn select(&self, wanted: fn(&TestEvidence) -> bool) -> Vec<usize> {
        let mut tests = Vec::new();
        for (test, past) in self.tests.iter().enumerate() {
            if wanted(past) {
                tests.push(test);
            }
        }
        tests
    }

    pub(super) fn support(&self, victim: usize, answer: PassOrFail, culprits: &[usize]) -> Support {
        let (mut runs, mut hits, mut spared) = (0, 0, 0);
        for round in &self.rounds {
            let Some((place, seen)) = round[victim] else {
                continue;
            };
            let ran_first = |&test: &usize| round[test].is_some_and(|(other, _)| other < place);
            match (culprits.iter().all(ran_first), seen == answer) {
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

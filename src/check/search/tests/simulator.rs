//! Runs orders against planted faults, and holds the search to its promises on every run.

use std::collections::BTreeSet;

use rand::RngExt;

use super::super::{
    DEFAULT_ROUNDS, Finding, Group, Kind, Progress, Report, Trials, Verdict, bisect, check,
};
use super::shapes::Rules;
use super::{Rng, rng};

/// When a test fails. A test's flag is set once it has run, until a test that clears it runs.
#[derive(Clone, Debug, Default)]
pub(super) enum Fails {
    #[default]
    Never,
    Always,
    ByChance(f64),
    AfterAll(Vec<usize>),
    AfterAny(Vec<usize>),
    WithoutAll(Vec<usize>),
    WithoutAny(Vec<usize>),
}

#[derive(Clone, Default)]
pub(super) struct Behaviour {
    pub(super) fails: Fails,
    pub(super) crashes: bool,
    pub(super) skips: bool,
    pub(super) clears: Vec<usize>,
}

pub(super) struct Trial {
    pub(super) order: Vec<usize>,
    pub(super) verdicts: Vec<Verdict>,
    pub(super) progress: Progress,
}

pub(super) struct Simulator {
    pub(super) root: Group,
    pub(super) rules: Rules,
    pub(super) tests: Vec<Behaviour>,
    pub(super) interrupt_after: usize,
    pub(super) log: Vec<Trial>,
    /// Each finding, with the number of trials that had run when it was handed out.
    pub(super) heard: Vec<(usize, Finding)>,
    pub(super) rng: Rng,
}

impl Simulator {
    pub(super) fn new(root: Group) -> Self {
        Self {
            rules: Rules::of(&root),
            tests: vec![Behaviour::default(); root.tests().end],
            root,
            interrupt_after: usize::MAX,
            log: Vec::new(),
            heard: Vec::new(),
            rng: rng(0),
        }
    }

    pub(super) fn with(mut self, test: usize, fails: Fails) -> Self {
        self.tests[test].fails = fails;
        self
    }

    pub(super) fn with_crash(mut self, test: usize, fails: Fails) -> Self {
        self.tests[test].crashes = true;
        self.with(test, fails)
    }

    pub(super) fn with_cleaner(mut self, cleaner: usize, of: usize) -> Self {
        self.tests[cleaner].clears.push(of);
        self
    }

    pub(super) fn check(&mut self) -> Report {
        self.check_within(DEFAULT_ROUNDS)
    }

    pub(super) fn check_within(&mut self, rounds: usize) -> Report {
        self.audit(|root, trials| check(root, rounds, trials))
    }

    pub(super) fn bisect(&mut self) -> Report {
        self.audit(bisect)
    }

    pub(super) fn rounds(&self) -> impl Iterator<Item = &Trial> {
        (self.log.iter()).filter(|trial| trial.progress.explaining.is_none())
    }

    pub(super) fn verdicts(&mut self, order: &[usize]) -> Vec<Verdict> {
        let mut flags = vec![false; self.tests.len()];
        let mut passed = flags.clone();
        let mut verdicts = vec![Verdict::Unknown; order.len()];
        for (&test, verdict) in order.iter().zip(&mut verdicts) {
            let behaviour = &self.tests[test];
            if behaviour.skips || self.rules.dependencies[test].iter().any(|&t| !passed[t]) {
                continue;
            }
            let is_set = |&test: &usize| flags[test];
            passed[test] = match &behaviour.fails {
                Fails::Never => true,
                Fails::Always => false,
                Fails::ByChance(rate) => !self.rng.random_bool(*rate),
                Fails::AfterAll(tests) => !tests.iter().all(is_set),
                Fails::AfterAny(tests) => !tests.iter().any(is_set),
                Fails::WithoutAll(tests) => tests.iter().all(is_set),
                Fails::WithoutAny(tests) => tests.iter().any(is_set),
            };
            flags[test] = true;
            for &other in &behaviour.clears {
                flags[other] = false;
            }
            *verdict = match (passed[test], behaviour.crashes) {
                (true, _) => Verdict::Passed,
                (false, false) => Verdict::Failed(message(test)),
                (false, true) => Verdict::Crashed(message(test)),
            };
            if matches!(verdict, Verdict::Crashed(_)) {
                break;
            }
        }
        verdicts
    }

    fn audit(&mut self, search: impl FnOnce(&Group, &mut dyn Trials) -> Report) -> Report {
        self.log.clear();
        self.heard.clear();
        let report = search(&self.root.clone(), self);
        assert_eq!(report.trials, self.log.len());

        let mut failed = BTreeSet::new();
        let mut ran = self.root.marks(&[]);
        for trial in &self.log {
            for (&test, verdict) in trial.order.iter().zip(&trial.verdicts) {
                ran[test] |= !matches!(verdict, Verdict::Unknown);
                if matches!(verdict, Verdict::Failed(_) | Verdict::Crashed(_)) {
                    failed.insert(test);
                }
            }
        }
        let silent = Vec::from_iter((0..ran.len()).filter(|&test| !ran[test]));
        assert_eq!(report.never_ran, silent);

        for finding in &report.findings {
            self.assert_failed(finding.victim, &finding.order, &finding.message);
            assert!(failed.remove(&finding.victim));
            assert!(self.heard.iter().any(|(_, heard)| heard == finding));
            if let Kind::FailsAfter(named) | Kind::Needs(named) = &finding.kind {
                let free = |&test: &usize| self.rules.are_free(test, finding.victim);
                assert!(named.iter().all(free), "{finding:?}");
            }
        }
        for open in &report.unexplained {
            self.assert_failed(open.victim, &open.order, &open.message);
            assert!(failed.remove(&open.victim));
        }
        assert!(failed.is_empty(), "the failures of {failed:?} vanished");
        report
    }

    fn assert_failed(&self, victim: usize, order: &[usize], said: &str) {
        assert_eq!((order.last(), said), (Some(&victim), &*message(victim)));
        let shows = |trial: &Trial| {
            trial.order.starts_with(order) && trial.verdicts[order.len() - 1].message() == said
        };
        assert!(self.log.iter().any(shows), "{order:?} never failed");
    }
}

impl Trials for Simulator {
    fn run(&mut self, order: &[usize], progress: Progress) -> Option<Vec<Verdict>> {
        self.rules.assert_valid(order);
        assert_eq!(progress.trials, self.log.len());
        assert!((1..=progress.rounds).contains(&progress.round));
        if let Some(explaining) = progress.explaining {
            assert_eq!(order.last(), Some(&explaining.victim));
        }
        if self.log.len() == self.interrupt_after {
            return None;
        }
        let verdicts = self.verdicts(order);
        self.log.push(Trial {
            order: order.to_vec(),
            verdicts: verdicts.clone(),
            progress,
        });
        Some(verdicts)
    }

    fn found(&mut self, finding: &Finding) {
        self.heard.push((self.log.len(), finding.clone()));
    }
}

fn message(test: usize) -> String {
    format!("test {test} failed")
}

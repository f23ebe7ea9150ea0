//! Runs the search against a simulated suite, and holds it to its promises on every run.

use super::super::{
    DEFAULT_ROUNDS, Diagnosis, Explaining, Finding, Group, LeftOut, Limits, Observation, Progress,
    RoutineInfo, SearchReport, Trial, Trials, bisect, check,
};
use super::named;
use super::shapes::Declarations;
use super::world::{Fails, SimulatedSuite, message};

pub(super) struct Logged {
    pub(super) order: Vec<usize>,
    pub(super) observed: Vec<Observation>,
    pub(super) progress: Progress,
    /// It ran alone, with nothing left out.
    pub(super) is_evidence: bool,
}

pub(super) struct Simulator {
    pub(super) root: Group,
    pub(super) rules: Declarations,
    pub(super) world: SimulatedSuite,
    pub(super) at_once: usize,
    /// The time after which no round starts, in the ticks of `clock`.
    pub(super) budget: Option<usize>,
    /// Each test takes one tick, and a batch as long as its longest trial.
    pub(super) clock: usize,
    pub(super) interrupt_after: usize,
    pub(super) log: Vec<Logged>,
    /// Each finding, with the number of trials that had run when it was handed out.
    pub(super) heard: Vec<(usize, Finding)>,
}

impl Simulator {
    pub(super) fn new(root: Group) -> Self {
        Self {
            rules: Declarations::of(&root),
            world: SimulatedSuite::new(root.tests().end),
            root,
            at_once: 1,
            budget: None,
            clock: 0,
            interrupt_after: usize::MAX,
            log: Vec::new(),
            heard: Vec::new(),
        }
    }

    pub(super) fn with(mut self, test: usize, fails: Fails) -> Self {
        self.world.code[test].fails = fails;
        self
    }

    pub(super) fn with_crash(mut self, test: usize, fails: Fails) -> Self {
        self.world.code[test].crashes = true;
        self.with(test, fails)
    }

    pub(super) fn with_cleaner(mut self, cleaner: usize, of: usize) -> Self {
        self.world.code[cleaner].clears.push(of);
        self
    }

    pub(super) fn on_disk(mut self, flag: usize) -> Self {
        self.world.code[flag].is_on_disk = true;
        self
    }

    pub(super) fn check(&mut self) -> SearchReport {
        self.check_within(DEFAULT_ROUNDS)
    }

    pub(super) fn check_within(&mut self, rounds: usize) -> SearchReport {
        let limits = Limits {
            rounds,
            at_once: self.at_once,
            has_budget: self.budget.is_some(),
        };
        self.audit(&|root, trials| check(root, limits, trials))
    }

    pub(super) fn bisect(&mut self) -> SearchReport {
        self.audit(&bisect)
    }

    pub(super) fn rounds(&self) -> impl Iterator<Item = &Logged> {
        (self.log.iter()).filter(|trial| trial.progress.explaining.is_none())
    }

    pub(super) fn observe(&mut self, order: &[usize]) -> Vec<Observation> {
        self.world.run(&self.rules, &Trial::of(order), false)
    }

    fn audit(&mut self, search: &dyn Fn(&Group, &mut dyn Trials) -> SearchReport) -> SearchReport {
        self.log.clear();
        self.heard.clear();
        self.world.disk.clear();
        self.clock = 0;
        let report = search(&self.root.clone(), self);
        assert_eq!(report.trials, self.log.len());
        assert_eq!(
            report.executions,
            self.log
                .iter()
                .map(|trial| trial.order.len())
                .sum::<usize>()
        );

        let (mut ran, mut failed) = (self.root.marks(&[]), self.root.marks(&[]));
        for trial in &self.log {
            for (&test, observation) in trial.order.iter().zip(&trial.observed) {
                match observation {
                    Observation::Unknown => continue,
                    Observation::Passed => {}
                    _ => failed[test] |= trial.is_evidence,
                }
                ran[test] = true;
            }
        }
        let silent = Vec::from_iter((0..ran.len()).filter(|&test| !ran[test]));
        assert_eq!(report.never_ran, silent);
        let victims = Vec::from_iter(report.findings.iter().map(|finding| finding.victim));
        assert_eq!(self.root.marks(&victims), failed);

        for finding in &report.findings {
            self.assert_failed(finding);
            let is_open = matches!(finding.diagnosis, Diagnosis::Unexplained { .. });
            assert!(is_open || self.heard.iter().any(|(_, heard)| heard == finding));
            if let Diagnosis::FailsAfter(culprits) | Diagnosis::Needs(culprits) = &finding.diagnosis
            {
                let free = |&test: &usize| self.rules.are_free(test, finding.victim);
                assert!(named(culprits).iter().all(free), "{finding:?}");
            }
        }
        report
    }

    fn assert_failed(&self, finding: &Finding) {
        let (order, said) = (&*finding.order, &finding.message);
        assert_eq!(
            (order.last(), said),
            (Some(&finding.victim), &message(finding.victim))
        );
        let shows = |trial: &Logged| {
            trial.is_evidence
                && trial.order.starts_with(order)
                && trial.observed[order.len() - 1].message() == said
        };
        assert!(self.log.iter().any(shows), "{order:?} never failed");
    }

    /// Only a victim that has failed whenever it ran in a valid order may be tried without some of
    /// what is declared before it.
    fn valid_part<'a>(&self, order: &'a [usize], progress: Progress) -> &'a [usize] {
        let Some(Explaining { victim, .. }) = progress.explaining else {
            return order;
        };
        let earlier = self.root.predecessors(&[victim]);
        let is_whole = |order: &[usize]| (0..victim).all(|it| !earlier[it] || order.contains(&it));
        let shows_pass = |trial: &Logged| {
            let mut verdicts = trial.order.iter().zip(&trial.observed);
            trial.is_evidence
                && verdicts.any(|seen| seen == (&victim, &Observation::Passed))
                && is_whole(&trial.order)
        };
        let is_after_declared = order.iter().all(|&it| it == victim || earlier[it]);
        if is_after_declared && !is_whole(order) && !self.log.iter().any(shows_pass) {
            return &order[..order.len() - 1];
        }
        order
    }

    fn assert_possible(&self, order: &[usize], omission: &LeftOut) {
        assert!(order[..order.len() - 1].contains(&omission.test));
        let mut lacks_instance = false;
        for routine in self.routines(omission.test) {
            let has_it =
                |&test: &usize| test != omission.test && self.routines(test).contains(&routine);
            let must_run = routine.is_shared && order.iter().any(has_it);
            let is_left_out = omission.routines.contains(&routine.id);
            assert!(if must_run {
                !is_left_out
            } else {
                is_left_out || !lacks_instance
            });
            lacks_instance |= is_left_out && routine.is_constructor;
        }
    }
}

impl Trials for Simulator {
    fn run(&mut self, batch: &[Trial], progress: Progress) -> Option<Vec<Vec<Observation>>> {
        assert!((1..=self.at_once).contains(&batch.len()));
        assert_eq!(progress.trials, self.log.len());
        assert!((1..=progress.rounds).contains(&progress.round));
        if self.log.len() >= self.interrupt_after {
            return None;
        }
        self.clock += batch.iter().map(|trial| trial.order.len()).max()?;
        let mut results = Vec::new();
        // Backwards, so that nothing can rely on which trial of a batch reaches the disk first.
        for trial in batch.iter().rev() {
            let valid = self.valid_part(&trial.order, progress);
            if trial.order.len() != 1 || !valid.is_empty() {
                self.rules.assert_valid(valid);
            }
            if let Some(explaining) = progress.explaining {
                assert_eq!(
                    (trial.order.last(), batch.len()),
                    (Some(&explaining.victim), 1)
                );
            }
            if let Some(omission) = &trial.omission {
                self.assert_possible(&trial.order, omission);
            }
            let observed = self.world.run(&self.rules, trial, batch.len() > 1);
            self.log.push(Logged {
                order: trial.order.clone(),
                observed: observed.clone(),
                progress,
                is_evidence: batch.len() == 1 && trial.omission.is_none(),
            });
            results.insert(0, observed);
        }
        Some(results)
    }

    fn may_start_round(&mut self) -> bool {
        self.budget.is_none_or(|budget| self.clock < budget)
    }

    fn routines(&self, test: usize) -> Vec<RoutineInfo> {
        self.world.routines(test)
    }

    fn found(&mut self, finding: &Finding) {
        self.heard.push((self.log.len(), finding.clone()));
    }
}

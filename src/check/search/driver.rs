//! Runs the rounds, has each failure explained, and sums up.

use super::evidence::History;
use super::explain::explain;
use super::lab::{Interrupted, Lab, crash};
use super::probe::{Probe, Stop};
use super::schedule::Schedule;
use super::{Finding, Group, Kind, Report, Trials, Unexplained};

/// Covers some 250 tests in full. In a larger suite it still puts every few tests in all their
/// relative orders, which is what most faults take.
pub(crate) const DEFAULT_ROUNDS: usize = 256;

/// How often a round starts over after a crash. From then on it resumes where it stopped, which
/// leaves behind a polluter that makes test after test crash.
const RESTARTS: usize = 2;

/// Searches the orders that the declarations leave free, and explains each failure.
pub(crate) fn check(root: &Group, max_rounds: usize, trials: &mut dyn Trials) -> Report {
    let schedule = Schedule::new(root);
    let mut search = Search {
        lab: Lab::new(root, trials),
        rounds: 0,
        rounds_needed: schedule.least_rounds(),
        schedule,
        findings: vec![None; root.tests().end],
        abandoned: vec![None; root.tests().end],
    };
    let result = search.run(max_rounds);
    search.report(result.is_err())
}

/// Runs the order at hand and explains each failure, those that show on the way included.
pub(crate) fn bisect(root: &Group, trials: &mut dyn Trials) -> Report {
    check(root, 1, trials)
}

struct Search<'a> {
    lab: Lab<'a>,
    schedule: Schedule<'a>,
    rounds: usize,
    rounds_needed: usize,
    /// By victim.
    findings: Vec<Option<Finding>>,
    /// The candidates left for each victim whose explanation was begun and not finished.
    abandoned: Vec<Option<Vec<usize>>>,
}

impl Search<'_> {
    fn run(&mut self, max_rounds: usize) -> Result<(), Interrupted> {
        while self.rounds < self.rounds_needed.min(max_rounds) {
            self.schedule.fit_into(max_rounds, self.rounds);
            self.lab.progress.round = self.rounds + 1;
            self.lab.progress.rounds = self.rounds_needed.min(max_rounds);
            self.round()?;
            self.rounds += 1;
            self.rounds_needed = match self.schedule.wants_round() {
                true => self.rounds_needed.max(self.rounds + 1),
                false => self.rounds,
            };
            // These sit out the later rounds, unless explaining them shows that they can pass.
            self.explain_all(History::only_crashes)?;
        }
        // Those that never passed wait, since the trials of the others may yet see them pass.
        self.explain_all(|history| history.shortest_pass.is_some())?;
        self.explain_all(|_| true)
    }

    fn round(&mut self) -> Result<(), Interrupted> {
        let root = self.lab.root;
        let crashers = self.lab.evidence.select(History::only_crashes);
        let mut order = root.without(&self.schedule.next_order(), &crashers);
        let (mut reached, mut crashes) = (0, 0);
        while reached < order.len() {
            if crashes > RESTARTS {
                order = root.only(&order, &order[reached..]);
            }
            let verdicts = self.lab.run(&order, None)?;
            self.schedule.record(&order, &verdicts);
            self.lab.evidence.keep_round(&order, &verdicts);
            let Some(place) = crash(&verdicts) else { break };
            order = root.without(&order, &[order[place]]);
            reached = place;
            crashes += 1;
        }
        Ok(())
    }

    fn explain_all(&mut self, wanted: impl Fn(&History) -> bool) -> Result<(), Interrupted> {
        while let Some(victim) = self
            .open_failures()
            .find(|&test| wanted(&self.lab.evidence.tests[test]) && self.abandoned[test].is_none())
        {
            self.findings[victim] = None;
            let mut probe = Probe::new(&mut self.lab, victim);
            match explain(&mut probe) {
                Ok(finding) => self.accept(finding),
                Err(stop) => {
                    self.abandoned[victim] = Some(probe.candidates);
                    if matches!(stop, Stop::Interrupted) {
                        return Err(Interrupted);
                    }
                }
            }
        }
        Ok(())
    }

    fn accept(&mut self, finding: Finding) {
        if let Kind::FailsAfter(culprits) | Kind::Needs(culprits) = &finding.kind {
            for &culprit in culprits {
                self.lab.blamed[culprit] = true;
            }
        }
        self.lab.trials.found(&finding);
        let victim = finding.victim;
        self.findings[victim] = Some(finding);
    }

    /// Tests that failed and have no finding, or one that a later pass has disproved.
    fn open_failures(&self) -> impl Iterator<Item = usize> + use<> {
        let mut open = (self.lab.evidence).select(|history| history.shortest_failure.is_some());
        open.retain(|test| {
            let passed = self.lab.evidence.tests[*test].shortest_pass.is_some();
            self.findings[*test]
                .as_ref()
                .is_none_or(|found| passed && found.kind == Kind::AlwaysFails)
        });
        open.into_iter()
    }

    fn report(mut self, interrupted: bool) -> Report {
        let mut unexplained = Vec::new();
        for victim in self.open_failures() {
            self.findings[victim] = None;
            let seen = self.lab.evidence.tests[victim].shortest_failure.clone();
            unexplained.extend(seen.map(|seen| Unexplained {
                victim,
                order: seen.order,
                message: seen.message,
                candidates: self.abandoned[victim].take(),
            }));
        }
        let silent = |history: &History| history.failures == 0 && history.shortest_pass.is_none();
        Report {
            findings: self.findings.into_iter().flatten().collect(),
            unexplained,
            never_ran: self.lab.evidence.select(silent),
            interrupted,
            rounds: self.rounds,
            rounds_needed: self.rounds_needed,
            trials: self.lab.progress.trials,
            pairs_covered: self.schedule.pairs_covered(),
            pairs: self.schedule.pairs(),
        }
    }
}

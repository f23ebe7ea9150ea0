//! An interrupted search tells what it knows.

use super::shapes::{SuiteShape, flat};
use super::simulator::Simulator;
use super::world::Fails;
use super::{Diagnosis, rng};

#[test]
fn an_interruption_at_any_trial_keeps_the_findings_and_failures_so_far() {
    let mut suite = Simulator::new(SuiteShape::Classes.build(12, &mut rng(0)))
        .with(1, Fails::WithoutAll(vec![11]))
        .with_crash(3, Fails::Always)
        .with(5, Fails::ByChance(0.5))
        .with(9, Fails::AfterAll(vec![2, 6]));
    for search in [1, 6].map(|rounds| move |suite: &mut Simulator| suite.check_within(rounds)) {
        (suite.interrupt_after, suite.world.rng) = (usize::MAX, rng(0));
        let whole = search(&mut suite);
        let heard = suite.heard.clone();
        assert!(!whole.is_interrupted && whole.findings.len() == 4);
        for trials in 0..whole.trials {
            (suite.interrupt_after, suite.world.rng) = (trials, rng(0));
            let report = search(&mut suite);
            assert!(report.is_interrupted);
            assert_eq!(report.trials, trials);
            let known = heard.iter().filter(|(when, _)| *when <= trials);
            let mut findings = report.findings;
            findings.retain(|one| !matches!(one.diagnosis, Diagnosis::Unexplained { .. }));
            assert_eq!(findings.len(), known.count());
        }
    }
}

#[test]
fn the_candidates_left_dwindle_and_keep_the_polluter() {
    let mut suite = Simulator::new(flat(0..65)).with(64, Fails::AfterAll(vec![20]));
    let mut counts = Vec::new();
    for trials in 1..suite.bisect().trials {
        suite.interrupt_after = trials;
        let Diagnosis::Unexplained { candidates } = suite.bisect().findings.remove(0).diagnosis
        else {
            panic!("explained in {trials} trials");
        };
        assert!(candidates.contains(&20));
        counts.push(candidates.len());
    }
    counts.dedup();
    assert_eq!(counts, [64, 32, 16, 8, 4, 2, 1]);
}

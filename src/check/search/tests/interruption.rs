//! An interrupted search tells what it knows.

use super::rng;
use super::shapes::{Shape, flat};
use super::simulator::{Fails, Simulator};

#[test]
fn an_interruption_at_any_trial_keeps_the_findings_and_failures_so_far() {
    let mut suite = Simulator::new(Shape::Classes.build(12, &mut rng(0)))
        .with(1, Fails::WithoutAll(vec![11]))
        .with_crash(3, Fails::Always)
        .with(5, Fails::ByChance(0.5))
        .with(9, Fails::AfterAll(vec![2, 6]));
    for search in [Simulator::check, Simulator::bisect] {
        (suite.interrupt_after, suite.rng) = (usize::MAX, rng(0));
        let whole = search(&mut suite);
        let heard = suite.heard.clone();
        assert!(!whole.interrupted && whole.findings.len() == 4);
        for trials in 0..whole.trials {
            (suite.interrupt_after, suite.rng) = (trials, rng(0));
            let report = search(&mut suite);
            assert!(report.interrupted);
            assert_eq!(report.trials, trials);
            let known = heard.iter().filter(|(when, _)| *when <= trials);
            assert_eq!(report.findings.len(), known.count());
        }
    }
}

#[test]
fn the_candidates_left_dwindle_and_keep_the_polluter() {
    let mut suite = Simulator::new(flat(0..65)).with(64, Fails::AfterAll(vec![20]));
    let mut counts = Vec::new();
    for trials in 1..suite.bisect().trials {
        suite.interrupt_after = trials;
        let candidates = suite.bisect().unexplained.remove(0).candidates.unwrap();
        assert!(candidates.contains(&20));
        counts.push(candidates.len());
    }
    counts.dedup();
    assert_eq!(counts, [64, 32, 16, 8, 4, 2, 1]);
}

//! Trials that run at once save time, and change no finding.

use super::defects::Defect;
use super::shapes::{SuiteShape, flat};
use super::simulator::Simulator;
use super::world::Fails;
use super::{Diagnosis, diagnoses, fails_after, rng};

#[test]
fn the_findings_and_the_cover_are_the_same_however_many_run_at_once() {
    for seed in 0..12 {
        let rng = &mut rng(seed);
        let mut suite = Simulator::new(SuiteShape::ALL[seed as usize % 3].build(20, rng));
        let mut unused = (0..20).collect();
        for defect in Defect::ALL.into_iter().skip(seed as usize % 4).step_by(4) {
            if !matches!(
                defect,
                Defect::CoinToss | Defect::PolluterOnDiskWithCleaners
            ) {
                defect.plant(&mut suite, &mut unused, rng);
            }
        }
        let one = suite.check_within(40);
        assert!(!one.findings.is_empty());
        for at_once in [2, 8] {
            suite.at_once = at_once;
            let many = suite.check_within(40);
            assert_eq!(many.findings, one.findings, "{seed}");
            assert_eq!(
                (many.rounds, many.pairs_covered),
                (one.rounds, one.pairs_covered)
            );
        }
    }
}

#[test]
fn eight_at_once_take_at_most_a_quarter_of_the_time() {
    for shape in SuiteShape::ALL {
        let mut suite = Simulator::new(shape.build(24, &mut rng(0)));
        let trials = suite.check_within(64).trials;
        let alone = suite.clock;
        suite.at_once = 8;
        assert_eq!(suite.check_within(64).trials, trials);
        assert!(suite.clock * 4 <= alone, "{} of {alone}", suite.clock);
    }
}

#[test]
fn a_failure_that_only_overlap_causes_is_no_finding() {
    for crashes in [false, true] {
        let mut suite = Simulator::new(flat(0..12));
        (suite.world.code[5].clashes, suite.world.code[5].crashes) = (0.5, crashes);
        suite.at_once = 4;
        let report = suite.check();
        assert_eq!(report.findings, []);
        assert_eq!(report.failed_only_in_overlap, [5]);
        assert_eq!(report.pairs_covered, report.pairs);
    }
}

#[test]
fn overlap_that_flips_verdicts_does_not_mislead_an_explanation() {
    for seed in 0..10 {
        let mut suite = Simulator::new(flat(0..12))
            .with(2, Fails::Always)
            .with(9, Fails::AfterAll(vec![4]));
        (suite.world.code[2].clashes, suite.world.code[9].clashes) = (0.5, 0.5);
        (suite.at_once, suite.world.rng) = (4, rng(seed));
        let expected = [(2, Diagnosis::AlwaysFails), (9, fails_after(&[4]))];
        assert_eq!(diagnoses(&suite.check()), expected);
    }
}

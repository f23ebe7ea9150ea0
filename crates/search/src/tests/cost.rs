//! How many trials an explanation takes.

use rand::RngExt;

use super::super::Content;
use super::defects::Defect;
use super::shapes::{SuiteShape, flat, free, steps};
use super::simulator::Simulator;
use super::world::Fails;
use super::{diagnoses, fails_after, rng};

fn assert_within_bound(trials: usize, tests: usize) {
    let bound = 2.0 * (tests as f64).log2() + 10.0;
    assert!(trials as f64 <= bound, "{trials} trials for {tests} tests");
}

#[test]
fn bisect_explains_a_polluter_within_the_bound_first_run_included() {
    for n in (2..=12).chain([17, 33, 130]) {
        for polluter in (0..n - 1).step_by(1 + n / 14) {
            let half = n / 2;
            let sequence_first = [Content::Group(steps(0..half))].into_iter();
            let mixed = free(sequence_first.chain((half..n).map(Content::Test)));
            for root in [flat(0..n), mixed] {
                let mut suite = Simulator::new(root).with(n - 1, Fails::AfterAll(vec![polluter]));
                suite.world.add_routines(0..n - 1);
                let report = suite.bisect();
                assert_eq!(diagnoses(&report), [(n - 1, fails_after(&[polluter]))]);
                assert_within_bound(report.trials, n);
            }
        }
    }
}

#[test]
fn the_bound_holds_with_declarations_cleaners_crashes_and_resets() {
    let defects = [
        Defect::Polluter,
        Defect::PolluterWithThreeCleaners,
        Defect::CrashAfterPolluter,
        Defect::PolluterOnDisk,
    ];
    let mut explained = 0;
    for seed in 0..400 {
        let rng = &mut rng(seed);
        let n = rng.random_range(2..40);
        let mut suite = Simulator::new(SuiteShape::Declared.build(n, rng));
        defects[seed as usize % 4].plant(&mut suite, &mut (0..n).collect(), rng);
        let report = suite.bisect();
        explained += report.findings.len();
        assert_within_bound(report.trials, n);
    }
    assert!(explained > 90, "{explained}");
}

#[test]
fn further_victims_of_a_polluter_skip_the_search() {
    let mut suite = Simulator::new(flat(0..100));
    for victim in 70..100 {
        suite = suite.with(victim, Fails::AfterAll(vec![17]));
    }
    let expected = Vec::from_iter((70..100).map(|test| (test, fails_after(&[17]))));
    let report = suite.bisect();
    assert_eq!(diagnoses(&report), expected);
    assert!(report.trials <= 23 + 29 * 10, "{}", report.trials);
    let report = suite.check();
    assert_eq!(diagnoses(&report), expected);
    assert!(report.trials <= 100 + 23 + 29 * 6, "{}", report.trials);
}

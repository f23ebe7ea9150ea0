//! How many trials an explanation takes.

use rand::RngExt;

use super::super::Node;
use super::faults::Fault;
use super::shapes::{Shape, flat, free, steps};
use super::simulator::{Fails, Simulator};
use super::{Kind, kinds, rng};

fn assert_within_bound(trials: usize, tests: usize) {
    let bound = 2.0 * (tests as f64).log2() + 10.0;
    assert!(trials as f64 <= bound, "{trials} trials for {tests} tests");
}

#[test]
fn bisect_explains_a_polluter_within_the_bound_first_run_included() {
    for n in (2..=20).chain([33, 200]) {
        for polluter in (0..n - 1).step_by(1 + n / 25) {
            let half = n / 2;
            let sequence_first = [Node::Group(steps(0..half))].into_iter();
            let mixed = free(sequence_first.chain((half..n).map(Node::Test)));
            for root in [flat(0..n), mixed] {
                let mut suite = Simulator::new(root).with(n - 1, Fails::AfterAll(vec![polluter]));
                let report = suite.bisect();
                assert_eq!(kinds(&report), [(n - 1, Kind::FailsAfter(vec![polluter]))]);
                assert_within_bound(report.trials, n);
            }
        }
    }
}

#[test]
fn the_bound_holds_with_declarations_cleaners_and_crashes() {
    let faults = [
        Fault::Polluter,
        Fault::PolluterWithThreeCleaners,
        Fault::CrashAfterPolluter,
    ];
    let mut explained = 0;
    for seed in 0..900 {
        let rng = &mut rng(seed);
        let n = rng.random_range(2..40);
        let mut suite = Simulator::new(Shape::Declared.build(n, rng));
        faults[seed as usize % 3].plant(&mut suite, &mut (0..n).collect(), rng);
        let report = suite.bisect();
        explained += report.findings.len();
        assert_within_bound(report.trials, n);
    }
    assert!(explained > 200, "{explained}");
}

#[test]
fn further_victims_of_a_polluter_skip_the_search() {
    let mut suite = Simulator::new(flat(0..100));
    for victim in 70..100 {
        suite = suite.with(victim, Fails::AfterAll(vec![17]));
    }
    let expected = Vec::from_iter((70..100).map(|test| (test, Kind::FailsAfter(vec![17]))));
    let report = suite.bisect();
    assert_eq!(kinds(&report), expected);
    assert!(report.trials <= 23 + 29 * 10, "{}", report.trials);
    let report = suite.check();
    assert_eq!(kinds(&report), expected);
    assert!(report.trials <= 100 + 23 + 29 * 4, "{}", report.trials);
}

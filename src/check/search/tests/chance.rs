//! Tests that fail by chance are called flaky, and nothing is blamed for them.

use super::super::{Node, Report};
use super::shapes::{flat, free, steps};
use super::simulator::{Fails, Simulator};
use super::{Kind, kinds};

const SEARCHES: [fn(&mut Simulator) -> Report; 2] = [Simulator::check, Simulator::bisect];

/// How many of `runs` searches call a test that fails at `rate` order-dependent, always failing
/// and flaky.
pub(super) fn verdicts_on_chance(
    search: fn(&mut Simulator) -> Report,
    tests: usize,
    rate: f64,
    runs: usize,
) -> [usize; 3] {
    let mut suite = Simulator::new(flat(0..tests)).with(tests / 2, Fails::ByChance(rate));
    let mut counts = [0; 3];
    for finding in (0..runs).flat_map(|_| search(&mut suite).findings) {
        counts[match finding.kind {
            Kind::FailsAfter(_) | Kind::Needs(_) | Kind::Rearranged { .. } => 0,
            Kind::AlwaysFails => 1,
            Kind::Flaky => 2,
        }] += 1;
    }
    counts
}

#[test]
fn a_coin_toss_is_called_flaky() {
    for search in SEARCHES {
        for tests in [2, 3, 8] {
            let [order, always, flaky] = verdicts_on_chance(search, tests, 0.5, 600);
            assert!(order <= 2, "{order} of 600 among {tests}");
            assert_eq!(always, 0);
            assert!(flaky >= 250);
        }
    }
}

#[test]
fn rare_and_frequent_chance_failures_are_called_flaky() {
    for search in SEARCHES {
        for rate in [0.1, 0.9] {
            let [order, always, flaky] = verdicts_on_chance(search, 8, rate, 300);
            assert_eq!(order, 0);
            assert!(flaky > 15 && always <= 6, "{flaky}, {always} at {rate}");
        }
    }
}

#[test]
fn a_failure_that_never_returns_is_called_flaky_after_a_few_trials() {
    let mut suite = Simulator::new(flat(0..64)).with(63, Fails::ByChance(0.02));
    let mut reports = std::iter::repeat_with(|| suite.bisect());
    let report = reports.find(|report| report.trials > 1).unwrap();
    assert_eq!(kinds(&report), [(63, Kind::Flaky)]);
    assert!(report.trials <= 12, "{}", report.trials);
}

#[test]
fn a_flaky_dependency_neither_hides_a_polluter_nor_draws_blame() {
    for rate in [0.1, 0.5, 0.8] {
        let mut class = steps(5..7);
        class.members[1].after = vec![0];
        let root = free((0..5).map(Node::Test).chain([Node::Group(class)]));
        let mut suite = Simulator::new(root)
            .with(5, Fails::ByChance(rate))
            .with(6, Fails::AfterAll(vec![2]));
        let mut named = 0;
        for search in SEARCHES.repeat(60) {
            let report = search(&mut suite);
            assert_eq!(report.unexplained, []);
            for found in kinds(&report) {
                let is_victim = found == (6, Kind::FailsAfter(vec![2]));
                assert!(is_victim || found == (5, Kind::Flaky), "{rate}: {found:?}");
                named += usize::from(is_victim);
            }
        }
        assert!(named >= 30, "{named} at {rate}");
    }
}

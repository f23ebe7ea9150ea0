//! Tests that fail by chance are called flaky, and nothing is blamed for them.

use super::super::{Content, Observation, SearchReport};
use super::shapes::{flat, free, steps};
use super::simulator::Simulator;
use super::world::Fails;
use super::{Diagnosis, diagnoses, fails_after};

const SEARCHES: [fn(&mut Simulator) -> SearchReport; 2] = [Simulator::check, Simulator::bisect];

/// How many of `runs` searches call a test that fails at `rate` order-dependent, always failing,
/// flaky, and outliving the process.
pub(super) fn verdicts_on_chance(
    search: fn(&mut Simulator) -> SearchReport,
    tests: usize,
    rate: f64,
    runs: usize,
) -> [usize; 4] {
    let mut suite = Simulator::new(flat(0..tests)).with(tests / 2, Fails::ByChance(rate));
    let mut counts = [0; 4];
    for finding in (0..runs).flat_map(|_| search(&mut suite).findings) {
        counts[match finding.diagnosis {
            Diagnosis::FailsAfter(_)
            | Diagnosis::Needs(_)
            | Diagnosis::Rearranged { .. }
            | Diagnosis::FailsAfterDeclared { .. } => 0,
            Diagnosis::AlwaysFails => 1,
            Diagnosis::Flaky => 2,
            Diagnosis::OutlivesProcess { .. } => 3,
            Diagnosis::Unexplained { .. } => panic!("{finding:?}"),
        }] += 1;
    }
    counts
}

#[test]
fn a_coin_toss_is_called_flaky() {
    for search in SEARCHES {
        for tests in [2, 3, 8] {
            let [order, always, flaky, lasting] = verdicts_on_chance(search, tests, 0.5, 240);
            assert!(order <= 1, "{order} of 240 among {tests}");
            assert_eq!((always, lasting), (0, 0));
            assert!(flaky >= 100);
        }
    }
}

#[test]
fn rare_and_frequent_chance_failures_are_called_flaky() {
    for search in SEARCHES {
        for rate in [0.1, 0.9] {
            let [order, always, flaky, lasting] = verdicts_on_chance(search, 8, rate, 120);
            assert_eq!(order, 0);
            assert!(
                flaky > 5 && always + lasting <= 3,
                "{flaky}, {always} at {rate}"
            );
        }
    }
}

#[test]
fn one_failure_between_passes_is_called_flaky_after_a_few_trials() {
    let mut suite = Simulator::new(flat(0..16)).with(0, Fails::ByChance(0.02));
    let mut reports = std::iter::repeat_with(|| suite.check_within(2));
    let report = reports.find(|report| report.trials > 2).unwrap();
    let passed_at_first = suite.log[0].observed[0] == Observation::Passed;
    assert!(passed_at_first, "this seed is to fail in the second round");
    assert_eq!(diagnoses(&report), [(0, Diagnosis::Flaky)]);
    assert!(report.trials <= 12, "{}", report.trials);
}

#[test]
fn a_flaky_dependency_neither_hides_a_polluter_nor_draws_blame() {
    for rate in [0.1, 0.5, 0.8] {
        let mut class = steps(5..7);
        class.members[1].after = vec![0];
        let root = free((0..5).map(Content::Test).chain([Content::Group(class)]));
        let mut suite = Simulator::new(root)
            .with(5, Fails::ByChance(rate))
            .with(6, Fails::AfterAll(vec![2]));
        let mut named = 0;
        for search in SEARCHES.repeat(40) {
            let report = search(&mut suite);
            for found in diagnoses(&report) {
                let is_victim = found == (6, fails_after(&[2]));
                assert!(
                    is_victim || found == (5, Diagnosis::Flaky),
                    "{rate}: {found:?}"
                );
                named += usize::from(is_victim);
            }
        }
        assert!(named >= 20, "{named} at {rate}");
    }
}

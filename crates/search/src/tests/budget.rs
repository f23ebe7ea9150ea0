//! A budget ends the rounds, and nothing else.

use super::shapes::flat;
use super::simulator::Simulator;
use super::world::Fails;
use super::{diagnoses, fails_after};

#[test]
fn no_round_starts_after_the_budget_and_failures_are_still_explained() {
    for (budget, at_once, rounds) in [(0, 1, 1), (50, 1, 3), (70, 4, 9)] {
        let mut suite = Simulator::new(flat(0..20)).with(9, Fails::AfterAll(vec![4]));
        (suite.budget, suite.at_once) = (Some(budget), at_once);
        let report = suite.check_within(usize::MAX);
        assert_eq!(diagnoses(&report), [(9, fails_after(&[4]))]);
        assert_eq!(report.rounds, rounds);
        assert!(!report.is_complete && !report.is_interrupted);
        assert!(report.full_cover.rounds >= 20);
    }
}

#[test]
fn a_short_budget_separates_a_polluter_from_the_cleaner_next_to_it() {
    for polluter in [10, 50, 90] {
        let mut suite = Simulator::new(flat(0..100))
            .with(polluter + 4, Fails::AfterAll(vec![polluter]))
            .with_cleaner(polluter + 2, polluter);
        suite.budget = Some(16 * 100);
        let found = diagnoses(&suite.check_within(usize::MAX));
        assert_eq!(found, [(polluter + 4, fails_after(&[polluter]))]);
    }
}

#[test]
fn a_long_budget_ends_at_full_cover() {
    let mut suite = Simulator::new(flat(0..20));
    suite.budget = Some(usize::MAX);
    let report = suite.check_within(usize::MAX);
    assert!(report.is_complete && report.rounds <= 20 + 16);
    assert_eq!(report.pairs_covered, 20 * 19);
}

//! A crash is a failure, and costs the other tests nothing.

use super::shapes::{flat, steps};
use super::simulator::Simulator;
use super::world::Fails;
use super::{Diagnosis, diagnoses, fails_after, needs};

#[test]
fn tests_that_always_crash_leave_the_others_covered_and_soon_sit_out() {
    let mut suite = Simulator::new(flat(0..40));
    let crashers = [0, 7, 8, 21, 39];
    for test in crashers {
        suite = suite.with_crash(test, Fails::Always);
    }
    let report = suite.check();
    assert_eq!(
        diagnoses(&report),
        crashers.map(|t| (t, Diagnosis::AlwaysFails))
    );
    assert!(report.pairs_covered >= 35 * 34);
    assert!(suite.rounds().count() <= 40 + 2 * (crashers.len() + 1));
}

#[test]
fn bisect_sees_the_defects_behind_a_crash() {
    let mut suite = Simulator::new(flat(0..10))
        .with_crash(4, Fails::Always)
        .with(6, Fails::WithoutAll(vec![9]))
        .with(8, Fails::AfterAll(vec![1]));
    let expected = [
        (4, Diagnosis::AlwaysFails),
        (6, needs(&[9])),
        (8, fails_after(&[1])),
    ];
    assert_eq!(diagnoses(&suite.bisect()), expected);
}

#[test]
fn a_test_that_crashes_without_its_setter_can_still_be_a_polluter() {
    let mut suite = Simulator::new(flat(0..12))
        .with_crash(5, Fails::WithoutAll(vec![2, 9]))
        .with(7, Fails::AfterAll(vec![5]));
    let mut found = diagnoses(&suite.check());
    assert_eq!(found.pop(), Some((7, fails_after(&[5]))));
    assert!(found == [(5, needs(&[2, 9]))] || found == [(5, needs(&[9, 2]))]);
}

#[test]
fn steps_behind_a_crash_are_reported_as_never_run() {
    let report = Simulator::new(steps(0..4))
        .with_crash(1, Fails::Always)
        .check();
    assert_eq!(diagnoses(&report), [(1, Diagnosis::AlwaysFails)]);
    assert_eq!(report.never_ran, [2, 3]);
}

#[test]
fn a_polluter_that_crashes_every_test_does_not_cost_a_trial_for_each() {
    let mut suite = Simulator::new(flat(0..30));
    for test in 1..30 {
        suite = suite.with_crash(test, Fails::AfterAll(vec![0]));
    }
    let report = suite.check();
    let expected = Vec::from_iter((1..30).map(|test| (test, fails_after(&[0]))));
    assert_eq!(diagnoses(&report), expected);
    assert!(suite.rounds().count() <= 4 * report.rounds);
}

//! A crash is a failure, and costs the other tests nothing.

use super::shapes::{flat, steps};
use super::simulator::{Fails, Simulator};
use super::{Kind, kinds};

#[test]
fn tests_that_always_crash_leave_the_others_covered_and_soon_sit_out() {
    let mut suite = Simulator::new(flat(0..40));
    let crashers = [0, 7, 8, 21, 39];
    for test in crashers {
        suite = suite.with_crash(test, Fails::Always);
    }
    let report = suite.check();
    assert_eq!(kinds(&report), crashers.map(|t| (t, Kind::AlwaysFails)));
    assert!(report.pairs_covered >= 35 * 34);
    assert!(suite.rounds().count() <= 40 + 2 * (crashers.len() + 1));
}

#[test]
fn bisect_sees_the_faults_behind_a_crash() {
    let mut suite = Simulator::new(flat(0..10))
        .with_crash(4, Fails::Always)
        .with(6, Fails::WithoutAll(vec![9]))
        .with(8, Fails::AfterAll(vec![1]));
    let expected = [
        (4, Kind::AlwaysFails),
        (6, Kind::Needs(vec![9])),
        (8, Kind::FailsAfter(vec![1])),
    ];
    assert_eq!(kinds(&suite.bisect()), expected);
}

#[test]
fn a_test_that_crashes_without_its_setter_can_still_be_a_polluter() {
    let mut suite = Simulator::new(flat(0..12))
        .with_crash(5, Fails::WithoutAll(vec![2, 9]))
        .with(7, Fails::AfterAll(vec![5]));
    let mut found = kinds(&suite.check());
    assert_eq!(found.pop(), Some((7, Kind::FailsAfter(vec![5]))));
    assert!(matches!(&found[..], [(5, Kind::Needs(two))] if *two == [2, 9] || *two == [9, 2]));
}

#[test]
fn steps_behind_a_crash_are_reported_as_never_run() {
    let report = Simulator::new(steps(0..4))
        .with_crash(1, Fails::Always)
        .check();
    assert_eq!(kinds(&report), [(1, Kind::AlwaysFails)]);
    assert_eq!(report.never_ran, [2, 3]);
}

#[test]
fn a_polluter_that_crashes_every_test_does_not_cost_a_trial_for_each() {
    let mut suite = Simulator::new(flat(0..30));
    for test in 1..30 {
        suite = suite.with_crash(test, Fails::AfterAll(vec![0]));
    }
    let report = suite.check();
    let expected = Vec::from_iter((1..30).map(|test| (test, Kind::FailsAfter(vec![0]))));
    assert_eq!(kinds(&report), expected);
    assert!(suite.rounds().count() <= 4 * report.rounds);
}

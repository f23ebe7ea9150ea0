//! A constructor, hook or drop is named in place of the test that it runs around.

use super::super::{Content, Culprit};
use super::shapes::{flat, free};
use super::simulator::Simulator;
use super::world::{AFTER_ALL, AFTER_EACH, BEFORE_ALL, BEFORE_EACH, CONSTRUCTOR, DROP, Fails};
use super::{Diagnosis, diagnoses, fails_after};

/// The first routines of the outer class, tests 0 to 4, and of the one nested in it, 0 to 2.
const OUTER: usize = 6;
const INNER: usize = 12;

/// Test 5 is in neither class.
fn suite() -> Simulator {
    let outer = free([
        Content::Group(flat(0..3)),
        Content::Test(3),
        Content::Test(4),
    ]);
    let mut suite = Simulator::new(free([Content::Group(outer), Content::Test(5)]));
    assert_eq!(
        [0..5, 0..3].map(|tests| suite.world.add_routines(tests)),
        [OUTER, INNER]
    );
    suite
}

fn after_routine(id: usize) -> Diagnosis {
    Diagnosis::FailsAfter(vec![Culprit::Routine(id)])
}

#[test]
fn each_routine_is_named_as_a_polluter_and_as_a_setter() {
    for id in OUTER..=INNER + DROP {
        let found = diagnoses(&suite().with(5, Fails::AfterAll(vec![id])).bisect());
        assert_eq!(found, [(5, after_routine(id))]);
        let found = diagnoses(&suite().with(5, Fails::WithoutAll(vec![id])).check_within(2));
        assert_eq!(found, [(5, Diagnosis::Needs(vec![Culprit::Routine(id)]))]);
    }
}

#[test]
fn a_hook_of_the_victims_own_class_is_named() {
    let found = diagnoses(
        &suite()
            .with(2, Fails::AfterAll(vec![INNER + AFTER_EACH]))
            .bisect(),
    );
    assert_eq!(found, [(2, after_routine(INNER + AFTER_EACH))]);
}

#[test]
fn a_routine_that_is_cleaned_up_after_is_not_named() {
    let mut suite = suite()
        .with(
            5,
            Fails::AfterAny(vec![INNER + CONSTRUCTOR, INNER + BEFORE_EACH]),
        )
        .with_cleaner(INNER + DROP, INNER + CONSTRUCTOR);
    assert_eq!(
        diagnoses(&suite.bisect()),
        [(5, after_routine(INNER + BEFORE_EACH))]
    );
}

#[test]
fn of_two_routines_that_each_pollute_one_is_named_and_not_their_constructor() {
    let mut suite = suite().with(
        5,
        Fails::AfterAny(vec![INNER + BEFORE_ALL, INNER + AFTER_ALL]),
    );
    assert_eq!(
        diagnoses(&suite.bisect()),
        [(5, after_routine(INNER + BEFORE_ALL))]
    );
}

#[test]
fn a_body_that_pollutes_is_named_after_one_trial_without_it() {
    let mut suite = suite().with(5, Fails::AfterAll(vec![1]));
    assert_eq!(diagnoses(&suite.bisect()), [(5, fails_after(&[1]))]);
    assert_eq!(
        suite.log.iter().filter(|trial| !trial.is_evidence).count(),
        1
    );
}

#[test]
fn a_polluter_without_routines_costs_no_trial_with_an_omission() {
    let mut suite = suite().with(0, Fails::AfterAll(vec![5]));
    assert_eq!(diagnoses(&suite.check_within(2)), [(0, fails_after(&[5]))]);
    assert!(suite.log.iter().all(|trial| trial.is_evidence));
}

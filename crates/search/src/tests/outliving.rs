//! State on a disk, which the next trial finds unless it is reset.

use super::shapes::flat;
use super::simulator::Simulator;
use super::world::Fails;
use super::{Diagnosis, diagnoses, fails_after, needs};

fn outlives(passed_at_first: bool) -> Diagnosis {
    Diagnosis::OutlivesProcess { passed_at_first }
}

/// What a check says of test 3 of 8, given a flag on disk.
fn diagnosis(fails: Fails, flag: usize, resets: bool) -> Diagnosis {
    let mut suite = Simulator::new(flat(0..8)).with(3, fails).on_disk(flag);
    suite.world.resets = resets;
    let found = diagnoses(&suite.check());
    suite.at_once = 4;
    assert_eq!(diagnoses(&suite.check()), found);
    assert_eq!(found.len(), 1);
    found[0].1.clone()
}

#[test]
fn a_polluter_on_disk_is_named_only_with_a_reset() {
    let fails = || Fails::AfterAll(vec![6]);
    assert_eq!(diagnosis(fails(), 6, false), outlives(true));
    assert_eq!(diagnosis(fails(), 6, true), fails_after(&[6]));
}

#[test]
fn a_setter_on_disk_is_named_only_with_a_reset() {
    let fails = || Fails::WithoutAll(vec![6]);
    assert_eq!(diagnosis(fails(), 6, false), outlives(false));
    assert_eq!(diagnosis(fails(), 6, true), needs(&[6]));
}

#[test]
fn a_test_that_pollutes_itself_outlives_the_process() {
    assert_eq!(
        diagnosis(Fails::AfterAll(vec![3]), 3, false),
        outlives(true)
    );
}

#[test]
fn a_victim_that_never_sees_a_clean_disk_always_fails() {
    assert_eq!(
        diagnosis(Fails::AfterAll(vec![1]), 1, false),
        Diagnosis::AlwaysFails
    );
}

#[test]
fn a_victim_that_cleans_the_disk_lets_its_polluter_be_named() {
    let mut suite = Simulator::new(flat(0..8))
        .with(7, Fails::AfterAll(vec![1]))
        .with_cleaner(7, 1)
        .on_disk(1);
    assert_eq!(diagnoses(&suite.bisect()), [(7, fails_after(&[1]))]);
}

#[test]
fn a_test_that_passes_every_other_time_blames_nobody() {
    for tests in 2..12 {
        for victim in 0..tests {
            let mut suite = Simulator::new(flat(0..tests))
                .with(victim, Fails::WithoutAll(vec![victim]))
                .on_disk(victim);
            suite.world.code[victim].toggles = true;
            for report in [suite.check(), suite.bisect()] {
                assert_eq!(diagnoses(&report), [(victim, Diagnosis::Flaky)]);
            }
        }
    }
}

#[test]
fn a_crash_that_stays_is_repeated_only_a_few_times() {
    let mut suite = Simulator::new(flat(0..4))
        .with_crash(1, Fails::AfterAll(vec![3]))
        .on_disk(3);
    let report = suite.check();
    assert_eq!(diagnoses(&report), [(1, outlives(true))]);
    assert!(report.trials < 30, "{}", report.trials);
}

//! What holds for every run, on seeded plans with faults at any point.

mod world;

use std::time::Duration;

use world::{Truth, World};

use super::queue::Queue;
use super::{DispatchSettings, Dispatcher, Input, Update};
use crate::base::testing::Chance;
use crate::history::{LastVerdict, Memory};
use crate::plan::Plan;
use crate::plan::edge_properties::{any_plan_with_edges, awaited};
use crate::plan::past_properties::add_any_past;
use crate::plan::properties::{any_plan, five_planned};
use crate::protocol::{Activity, Notice};
use crate::report::Event;
use crate::verdict::{Code, NotRun, Skip, Subject, Verdict};

fn check(seed: u64, any_plan: fn(&mut Chance) -> Plan) -> bool {
    let mut chance = Chance::new(seed);
    let mut plan = any_plan(&mut chance);
    // Whatever order a history hands the units out in, all that follows holds.
    if seed % 2 == 1 {
        add_any_past(&mut plan, &mut Chance::new(seed));
    }
    let is_in_process = chance.below(6) == 0;
    let settings = DispatchSettings {
        slots: if is_in_process {
            1
        } else {
            1 + chance.below(8)
        },
        fail_fast: chance.below(6) == 0,
        is_in_process,
        denies_flaky: chance.below(6) == 0,
        ..DispatchSettings::default()
    };
    let (updates, summary, truth) = World::new(&plan, settings, chance).run();

    let (mut next, mut failures, mut verdicts) = (0, 0, Vec::new());
    for update in &updates {
        let Update::Result(result) = update else {
            continue;
        };
        failures += usize::from(result.verdict.is_failed());
        let Subject::Test(position) = result.subject else {
            continue;
        };
        assert_eq!(position, next, "results are out of plan order");
        assert_ne!(
            result.verdict,
            NotRun::NoResult.into(),
            "a test was forgotten"
        );
        next += 1;
        verdicts.push(&result.verdict);
        match result.verdict {
            Verdict::Passed => assert!(truth.passed[position].is_some(), "it passed and never ran"),
            Verdict::Skipped(_) if !plan.tasks[position].runs() => {}
            Verdict::Skipped(Skip::Class {
                has_failed: false, ..
            }) => {}
            _ => assert!(!summary.is_green(), "a test did not pass in a green run"),
        }
    }
    assert_eq!(next, plan.tasks.len(), "a test has no result");
    check_dependents(&plan, &verdicts, &truth);
    assert_eq!(failures, summary.failed);
    assert!(matches!(updates.last(), Some(Update::Finished(_))));
    if summary.is_green() {
        assert!(!truth.is_doomed, "a fault outside any test is lost");
        for (root, (tries, has_fault)) in plan.roots.iter().zip(truth.tries) {
            assert!(!has_fault, "a fault was not retried, and the run is green");
            assert!(tries <= root.retries + 1, "too many tries");
        }
    } else {
        assert!(truth.has_fault, "nothing went wrong, and the run is red");
    }
    summary.is_green() && truth.has_fault
}

/// A root runs only if the classes that it depends on have passed, and is skipped for no other class.
fn check_dependents(plan: &Plan, verdicts: &[&Verdict], truth: &Truth) {
    for (root, (tries, _)) in plan.roots.iter().zip(&truth.tries) {
        let has_passed = |(positions, _): &(Vec<usize>, bool)| {
            positions.iter().any(|&at| verdicts[at].is_passed())
                && !positions.iter().any(|&at| verdicts[at].is_failed())
        };
        // Edges between nested classes are the worker's business.
        let mut classes = awaited(plan, root.positions.start);
        classes.retain(|(positions, is_required)| {
            *is_required && !root.positions.contains(&positions[0])
        });
        let may_run = classes.iter().all(has_passed);
        assert!(may_run || *tries == 0, "it ran without its dependency");
        let is_barred = |at: usize| matches!(verdicts[at], Verdict::Skipped(Skip::Class { .. }));
        // A fault between two tests fails a class, and is in the verdict of neither.
        assert!(
            !may_run || truth.has_fault || !root.positions.clone().any(is_barred),
            "it was skipped for nothing"
        );
    }
}

fn check_seeds(count: u64, any_plan: fn(&mut Chance) -> Plan) {
    let mut saved_by_retries = 0;
    for seed in 0..count {
        let checked = std::panic::catch_unwind(|| check(seed, any_plan));
        saved_by_retries += u64::from(checked.unwrap_or_else(|_| panic!("seed {seed}")));
    }
    assert!(saved_by_retries > count / 100, "{saved_by_retries}");
}

#[test]
fn every_run_ends_with_one_true_result_for_each_test() {
    check_seeds(10_000, any_plan);
}

#[test]
fn no_unit_starts_before_what_it_waits_for_has_ended() {
    check_seeds(5_000, any_plan_with_edges);
}

#[test]
fn a_wait_and_a_test_are_each_called_slow_once_after_a_minute() {
    let plan = five_planned();
    let settings = DispatchSettings::default();
    let mut dispatcher = Dispatcher::new(&plan, settings);
    let mut slow_after = |input, seconds| {
        dispatcher.handle(input, Duration::from_secs(seconds));
        let slow = dispatcher
            .updates()
            .drain(..)
            .filter_map(|update| match update {
                Update::Event(Event::Slow {
                    id,
                    is_waiting: true,
                    ..
                }) => Some(id + " (waiting for a lock)"),
                Update::Event(Event::Slow { id, .. }) => Some(id),
                _ => None,
            });
        slow.collect::<Vec<_>>().join(", ")
    };
    assert_eq!(slow_after(Input::Tick, 0), "");
    assert_eq!(slow_after(Input::Tick, 60), "a (waiting for a lock)");
    let (subject, code) = (Subject::Test(0), Code::Test);
    let activity = Activity::untimed(subject, code);
    slow_after(Input::Locked(0, Ok(())), 70);
    slow_after(Input::Notice(0, Notice::Began), 70);
    slow_after(Input::Notice(0, Notice::Entered(activity)), 70);
    assert_eq!(
        [129, 130, 200].map(|now| slow_after(Input::Tick, now)),
        ["", "a", ""]
    );
}

#[test]
fn slow_units_go_first_and_keep_their_turns_when_they_are_given_back() {
    let mut plan = five_planned();
    let took = |micros| Memory::NONE.ended(LastVerdict::Passed).longer_by(micros);
    plan.memories = [10, 5000, 900, 80_000, 20].map(took).into();
    let mut queue = Queue::new(&plan, 2);
    let mut batch = queue.take(3, &[], Duration::ZERO).unwrap();
    assert_eq!(batch, [3, 1, 0]);
    queue.give_back(batch.split_off(1));
    assert_eq!(queue.take(9, &[], Duration::ZERO).unwrap(), [1, 0, 2, 4]);
}

//! `orders = …` in the harness.

use crate::support::fixture;

#[test]
fn one_test_runs_under_each_order_with_its_hooks_and_a_fresh_instance() {
    let output = fixture!("operations", "Fresh")
        .run()
        .exits(0)
        .says("test Fresh::each ... ok (tried 6 of 6 orders)")
        .never_says("seed");
    output.called(
        "0,1,2, after, 0,2,1, after, 1,0,2, after, 1,2,0, after, 2,0,1, after, 2,1,0, after",
    );
    fixture!("operations", "with_cases")
        .run()
        .exits(0)
        .called("a0, a1, b0, b1");
}

#[test]
fn a_failure_is_shrunk_explained_and_replayed_alone() {
    let output = fixture!("operations", "Buggy")
        .run()
        .exits(101)
        .says("fails when 3 runs before 1")
        .says("--order-seed ");
    let section = output.section("Buggy::sampled");
    let order = section.split("order=").nth(1).unwrap();
    let order = order.trim_end_matches(['\'', '\n']);
    assert!(
        section.starts_with(&format!("trying {order}\n")),
        "{output}"
    );
    assert_eq!(section.matches("an update was lost").count(), 1, "{output}");
    output
        .replay_after("Buggy::sampled stdout")
        .run()
        .exits(101)
        .gives("sampled:FAILED")
        .called(order);
}

#[test]
fn a_seed_repeats_the_sample_and_does_not_shuffle_the_tests() {
    let run = |seed| {
        fixture!("operations", format!("Buggy --order-seed {seed}"))
            .run()
            .gives("sampled:FAILED neighbour:ok")
            .calls()
    };
    assert_eq!(run(1), run(1));
    assert!((2..6).any(|seed| run(seed) != run(1)));
}

#[test]
fn a_crash_names_its_order() {
    fixture!("operations", "crashing")
        .run()
        .exits(101)
        .says(&format!("{} under order 1,0,2", crate::support::ABORTED))
        .says("order=1,0,2");
}

#[test]
fn params_resample_and_too_many_orders_are_refused() {
    fixture!("operations", "endless")
        .run()
        .exits(101)
        .says("too many orders")
        .called("");
    let sampled = fixture!(
        "operations",
        "endless --param max_permutations=3 --param sampling_strategy=distributed"
    )
    .run()
    .exits(0)
    .says("tried 3 of ");
    assert!(sampled.calls()[2].starts_with("19,18,17"));
    fixture!("operations", "Fresh --param sampling_strategy=randm")
        .run()
        .exits(2)
        .says("did you mean \"random\"?");
    fixture!("operations", "Fresh --param max_permutations=0")
        .run()
        .exits(2);
    fixture!("operations", "Fresh --param order=1,0")
        .run()
        .exits(101)
        .called("");
    fixture!("operations", "contradictory")
        .run()
        .exits(101)
        .gives("contradictory:FAILED");
}

#[test]
fn a_check_in_a_test_gets_the_harnesss_replay_command() {
    let output = fixture!("operations", "checks")
        .run()
        .exits(101)
        .says("fails when 2 runs before 0");
    assert_eq!(output.stdout.matches("replay:").count(), 1);
    output
        .replay_after("checks stdout")
        .run()
        .exits(101)
        .says("fails in the replayed order");
}

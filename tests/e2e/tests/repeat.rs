//! `--repeat`.

use crate::support::fixture;

#[test]
fn each_test_gets_one_result_and_a_run_fixture_is_built_once() {
    for (verb, how) in [
        ("FAIL", ""),
        ("CRASH", ""),
        ("FAIL", "--nocapture"),
        ("FAIL", "--order random"),
    ] {
        let command = fixture!("stories", "serve --repeat 4").words(how);
        command
            .env(verb, "serve@2,serve@4")
            .run()
            .exits(101)
            .called("server, serve, serve, serve, serve")
            .gives("serve:FAILED")
            .says("FAILED (2 of 4 rounds)")
            .says("first failed in round: 2");
    }
}

#[test]
fn a_time_is_filled_with_rounds() {
    let output = fixture!("stories", "lone --format json").env("PROCESSION_REPEAT", "300ms");
    let output = output.run().exits(0);
    let (events, rounds) = (output.json(), output.calls().len());
    assert!(
        events[2]["remark"]
            .as_str()
            .unwrap()
            .starts_with(&format!("{rounds} round"))
    );
    assert!(events[3]["exec_time"].as_f64().unwrap() >= 0.3);
    fixture!("stories", "query --repeat 1h")
        .run()
        .gives("query:ignored");
}

#[test]
fn fail_fast_ends_the_rounds_at_the_first_failure() {
    let command = fixture!("stories", "lone --repeat 1h --fail-fast").env("FAIL", "lone@3");
    command.run().exits(101).says("FAILED (1 of 3 rounds)");
}

#[test]
fn each_round_has_a_random_order_of_its_own_and_the_replay_has_the_failing_one() {
    for seed in 1..4 {
        let command = fixture!(
            "stories",
            format!("Fragile --repeat 200 --fail-fast --order-seed {seed}")
        );
        let output = command
            .run()
            .exits(101)
            .never_says("error")
            .never_says("warning");
        let replayed = output.replay_after("one stdout").run().exits(101);
        replayed.gives("three:ok two:ok one:FAILED");
    }
}

#[test]
fn edges_hooks_and_retries_count_in_each_round() {
    let command = fixture!("stories", "Users --repeat 4").env("FAIL", "tables@2,commit@3");
    command
        .run()
        .exits(101)
        .says("tables ... FAILED (1 of 4 rounds)")
        .says("[after_all] ... FAILED (1 of 4 rounds)")
        .says("user ... ok (4 rounds, skipped in 2)");
    let flaky = |more| {
        fixture!("stories", "lone --repeat 3 --retries 1")
            .words(more)
            .env("FAIL", "lone@2")
            .run()
    };
    flaky("").exits(0).says("flaky");
    flaky("--deny flaky").exits(101);
}

#[test]
fn a_known_failure_must_fail_in_every_round() {
    let command = fixture!("stories", "::known --repeat 3").env("FAIL", "known@1,known@3");
    command.run().exits(101).says("FAILED (1 of 3 rounds)");
}

#[test]
fn an_interrupt_reports_the_rounds_so_far() {
    let command = fixture!("stories", "lone --repeat 1h --junit out.xml");
    let running = command.env("FAIL", "lone@1").start();
    e2e::eventually("a third round", || {
        std::fs::metadata(running.path("lone")).is_ok_and(|tally| tally.len() >= 3)
    });
    running.signal(libc::SIGINT);
    let output = running.finish().exits(130).says("lone ... FAILED (1 of ");
    assert!(output.read("out.xml").contains("boom in lone"));
}

#[test]
fn what_cannot_be_repeated_is_refused() {
    for (arguments, reason) in [
        ("--repeat 0", "neither a count nor a time"),
        (
            "--repeat 2 --order-check",
            "cannot be combined with an order search",
        ),
        (
            "--repeat 2 --force-run-in-process",
            "must stay in one process",
        ),
    ] {
        fixture!("stories", arguments)
            .run()
            .exits(2)
            .says(reason)
            .called("");
    }
}

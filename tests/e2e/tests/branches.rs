//! Branches: several endings of one story.

use crate::support::fixture;

#[test]
fn each_branch_gets_the_classes_and_their_fixtures_as_their_own_tests_left_them() {
    for how in ["", "--nocapture", "--isolate thread"] {
        let output = fixture!("stories", "branches").words(how).run().exits(0);
        output
            .gives("pay:ok refund:ok deliver:ok keep:ok send_back:ok")
            .called(
                "ledger, pay, refund, leave, ledger, pay, deliver, keep, leave, \
             ledger, pay, deliver, send_back, leave",
            );
    }
    for seed in 0..4 {
        let output = fixture!("stories", format!("branches --order-seed {seed}")).run();
        output.exits(0).says("5 passed");
    }
}

#[test]
fn selecting_a_branch_runs_the_story_up_to_it_once() {
    let output = fixture!("stories", "send_back").run().exits(0);
    output.called("ledger, pay, deliver, send_back, leave");
}

#[test]
fn a_test_that_fails_when_it_is_run_again_fails_the_branch() {
    for (verb, call) in [("FAIL", "pay@2"), ("CRASH", "pay@2"), ("FAIL", "ledger@2")] {
        let output = fixture!("stories", "branches")
            .env(verb, call)
            .run()
            .exits(101);
        output
            .gives("pay:ok refund:ok deliver:FAILED keep:FAILED send_back:FAILED")
            .says("Checkout::pay failed when it was run again for this branch")
            .never_says("branch: not run");
    }
}

#[test]
fn a_failed_branch_leaves_the_others_alone_and_a_failed_step_skips_them_all() {
    let run = |failing| fixture!("stories", "branches").env("FAIL", failing).run();
    run("refund").gives("pay:ok refund:FAILED deliver:ok keep:ok send_back:ok");
    run("pay").called("ledger, pay, leave");
}

#[test]
fn a_teardown_that_fails_between_two_branches_is_reported() {
    for how in ["", "--repeat 2"] {
        let output = fixture!("stories", "branches")
            .words(how)
            .env("FAIL", "leave@1")
            .run();
        output
            .exits(101)
            .says("Checkout::[after_all] ... FAILED")
            .says("5 passed; 1 failed");
    }
}

#[test]
fn a_retry_makes_up_for_a_failure_in_the_repetition() {
    let output = fixture!("stories", "branches --retries 1")
        .env("FAIL", "pay@2")
        .run();
    output.exits(0).says("deliver ... ok (flaky");
}

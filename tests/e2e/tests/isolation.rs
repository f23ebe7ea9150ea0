//! `isolate`, and what a retry may and may not leave behind.

use crate::support::fixture;

#[test]
fn each_level_gives_what_it_promises() {
    let names = [
        "free",
        "unsendable::case_1",
        "unsendable::case_2",
        "Class",
        "Class",
    ];
    let calls = |counts: [&str; 5]| {
        let calls = names
            .iter()
            .zip(counts)
            .map(|(name, counts)| format!("apart::{name} {counts}"));
        calls.collect::<Vec<_>>().join(", ")
    };
    for host in ["--test-threads 1", "--nocapture"] {
        let run = |level: &str| {
            fixture!("doubtful", "apart:: --isolate")
                .arg(level)
                .words(host)
                .run()
                .exits(0)
        };
        run("none").called("main 1 1, main 2 2, main 3 3, main 4 4, main 5 5");
        run("thread").called(&calls(["1 1", "1 2", "1 3", "1 4", "2 5"]));
        run("process").called(&calls(["1 1", "1 1", "1 1", "1 1", "2 2"]));
    }
}

#[test]
fn an_option_outranks_a_weaker_setting_and_leaves_the_worker_to_the_others() {
    fixture!("doubtful", "asks:: --nocapture")
        .run()
        .exits(0)
        .called("main 1 1, asks::process 1 1, asks::thread 1 2")
        .says("from its own process");
    fixture!("doubtful", "asks:: --force-run-in-process")
        .run()
        .says("`isolate = process` gives only a thread");
}

#[test]
fn isolated_cases_that_can_be_sent_cost_one_pass_in_the_worker() {
    let output = fixture!("doubtful", "many --isolate thread")
        .env("TALLY", "1")
        .run()
        .exits(0);
    assert_eq!(output.read("made").len(), 2 * 40);
}

#[test]
fn only_a_new_process_gets_a_retry_past_a_poisoned_mutex() {
    let run = |level: &str| {
        fixture!("doubtful", "poisons --retries 1")
            .env("PROCESSION_ISOLATE", level)
            .run()
    };
    run("thread").exits(101);
    run("process").exits(0).says("flaky");
}

#[test]
fn rust_min_stack_holds_at_every_level_and_in_process() {
    for how in [
        "--isolate none",
        "--isolate thread",
        "--isolate process",
        "--nocapture",
    ] {
        let command = fixture!("doubtful", "needs_a_deep_stack").words(how);
        command
            .env("RUST_MIN_STACK", (128 << 20).to_string())
            .run()
            .exits(0);
    }
}

#[test]
fn a_retry_after_a_crash_repeats_what_its_unit_left_in_the_process() {
    fixture!("sequence")
        .run()
        .exits(101)
        .called("dirties, apart sees false, crashes, dirties, crashes")
        .gives("dirties:ok looks:ok crashes:ok wants_it_clean:FAILED")
        .says("it is dirty");
}

#[test]
fn a_crash_stands_if_what_ran_before_it_cannot_be_repeated() {
    fixture!("sequence", "--param only-once=1")
        .run()
        .exits(101)
        .called("dirties, apart sees false, crashes, dirties")
        .gives("dirties:ok looks:ok crashes:FAILED wants_it_clean:FAILED");
}

#[test]
fn a_case_of_a_free_test_crashes_and_is_retried_by_itself() {
    let run = |more| fixture!("doubtful", "cases::aborts").words(more).run();
    run("")
        .exits(101)
        .gives("case_1:ok case_2:FAILED case_3:ok");
    run("--retries 1").exits(0).called("1, 2, 2, 3");
}

#[test]
fn cases_with_maps_in_them_are_found_again() {
    for level in ["none", "thread", "process"] {
        fixture!("doubtful", "cases::maps --isolate")
            .arg(level)
            .run()
            .exits(0)
            .called("10, 20");
    }
}

#[test]
fn a_test_that_starts_its_own_binary_gets_the_exit_code() {
    for host in ["", "--nocapture"] {
        fixture!("doubtful", "starts_itself")
            .words(host)
            .run()
            .exits(0);
    }
}

#[test]
fn a_worker_whose_stdout_is_held_for_ever_makes_way_for_another() {
    fixture!("doubtful", "stdout:: --test-threads 1 --show-output")
        .run()
        .exits(0)
        .says("free again");
    fixture!("doubtful", "stdout::is_held --nocapture")
        .run()
        .exits(0);
}

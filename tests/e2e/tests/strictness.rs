//! `deny`, and failures that are not the test's own to accept or to suffer.

use crate::support::fixture;

#[test]
fn a_denied_flake_is_failed_in_every_format() {
    let run = |more| {
        fixture!("doubtful", "flaky --exact --retries 1 --junit out.xml")
            .words(more)
            .run()
    };
    run("").exits(0);
    let output = run("--deny flaky")
        .exits(101)
        .gives("flaky:FAILED")
        .says("the first try");
    assert!(output.read("out.xml").contains("failures=\"1\""));
    let events = run("--deny empty,flaky --format json").exits(101).json();
    assert_eq!(events[2]["event"], "failed");
}

#[test]
fn a_denied_empty_selection_is_refused_but_may_be_listed() {
    let command = |arguments| fixture!("doubtful", arguments).config("[run]\ndeny = [\"empty\"]");
    command("typo").run().exits(2).says("no test is selected");
    command("typo --list").run().exits(0);
    command("typo --deny none").run().exits(0);
    command("strays::caught").run().exits(0);
    command("--deny flakey")
        .run()
        .exits(2)
        .says("did you mean \"flaky\"?");
}

#[test]
fn a_denied_stray_panic_fails_the_running_test_unless_it_is_allowed() {
    for how in ["", "--nocapture", "--isolate thread"] {
        let command = || fixture!("doubtful", "strays::").words(how);
        command().run().exits(0);
        command()
            .env("PROCESSION_DENY", "stray-panics")
            .run()
            .gives("in_a_thread:FAILED in_a_task:FAILED allowed:ok caught:ok inherits:ok")
            .says("another thread or task panicked");
    }
}

#[test]
fn should_panic_accepts_no_failure_of_the_harness() {
    fixture!("doubtful", "Inner")
        .run()
        .exits(2)
        .says("is borrowed twice");
}

#[test]
fn a_future_that_times_out_is_dropped_and_its_class_goes_on() {
    for host in ["", "--nocapture"] {
        fixture!("doubtful", "Waits")
            .words(host)
            .run()
            .gives("for_ever:FAILED has_a_runtime:ok")
            .says("the test timed out after 500ms")
            .called("2, torn down");
    }
}

#[test]
fn no_filter_takes_the_runtime_away_and_tokios_variable_sizes_it() {
    let command = fixture!("doubtful", "has_a_runtime").env("TOKIO_WORKER_THREADS", "3");
    command.run().exits(0).called("3, torn down");
}

#[test]
fn listing_cases_is_charged_to_no_timeout() {
    fixture!("doubtful", "slow_list")
        .env("SLOW", "1")
        .run()
        .exits(0);
}

#[test]
fn an_empty_parameter_variable_leaves_the_files_value() {
    fixture!("sequence", "First")
        .config("[params]\nonly-once = 1")
        .env("PROCESSION_PARAM_ONLY_ONCE", "")
        .file("dirties", ".")
        .run()
        .exits(101);
    fixture!("sequence", "First")
        .env("PROCESSION_PARAM_ONLY_ONCE", "")
        .file("dirties", ".")
        .run()
        .exits(0);
}

#[test]
fn a_refused_run_removes_the_last_runs_report() {
    for refused in ["--order nonsense", "--no-such-flag", "typo --deny empty"] {
        let command = fixture!("doubtful", "--junit out.xml").words(refused);
        let output = command.file("out.xml", "<green/>").run().exits(2);
        assert!(!output.path("out.xml").exists(), "{refused}");
    }
    let command = fixture!("doubtful").config("[run]\nretries = [\njunit = \"out.xml\"\n");
    assert!(
        !command
            .file("out.xml", "<green/>")
            .run()
            .exits(2)
            .path("out.xml")
            .exists()
    );
}

#[test]
fn a_refused_run_keeps_a_file_that_only_a_filter_names() {
    let command = fixture!("doubtful", "--order nonsense -- --junit notes.xml");
    let output = command.file("notes.xml", "<mine/>").run().exits(2);
    assert!(output.path("notes.xml").exists());
}

//! Setups, async and retries.

use crate::support::{Cmd, Output, fixture};

const HOSTS: [&str; 3] = ["--test-threads 2", "--nocapture", "--force-run-in-process"];
const ONCE: &str = "setup first, undo second, undo first";

#[test]
fn setups_run_once_reach_every_worker_and_are_undone_in_reverse() {
    for host in HOSTS {
        fixture!("resources", "uses_setup free_and_async")
            .words(host)
            .run()
            .exits(0)
            .says("3 passed")
            .called(ONCE);
    }
    assert_eq!(
        fixture!("resources", "free_and_async --format json")
            .run()
            .json()
            .len(),
        4
    );
    fixture!("resources", "uses_setup free_and_async --order-check")
        .run()
        .exits(0)
        .called(ONCE);
}

#[test]
fn no_setup_runs_if_nothing_will() {
    for arguments in ["--list", "no_such_test", "--bench"] {
        fixture!("resources", arguments).run().exits(0).called("");
    }
}

#[test]
fn a_failed_setup_fails_the_run_and_earlier_ones_are_undone() {
    let run = |fault| {
        fixture!("resources", "free_and_async")
            .env("SETUP", fault)
            .run()
    };
    run("errs")
        .exits(101)
        .gives("free_and_async:FAILED [setup]:FAILED")
        .says("the setup `second` failed: Error: \"no database\"")
        .called("setup first, undo first");
    run("undo")
        .exits(101)
        .gives("free_and_async:ok [teardown]:FAILED")
        .called(ONCE);
    run("skips").exits(0).says("ignored, no docker");
    run("exits").exits(101);
}

#[test]
fn guards_are_dropped_after_a_crash_a_timeout_or_an_interrupt() {
    for arguments in [
        "then=abort",
        "then=exit --nocapture",
        "then=wait --timeout 200ms --nocapture",
        "then=exit --force-run-in-process",
        "then=wait --timeout 200ms --force-run-in-process",
    ] {
        fixture!("resources", "uses_setup --param")
            .words(arguments)
            .run()
            .exits(101)
            .called(ONCE);
    }
    let running = fixture!("resources", "uses_setup --param then=wait").start();
    running.wait_for("waiting");
    running.signal(libc::SIGINT);
    running.wait_for_output("interrupted");
    running.release("go");
    running.finish().exits(130).called(ONCE);
}

#[test]
fn a_task_from_before_all_answers_until_after_all_in_sync_tests_too() {
    for host in HOSTS {
        let output = fixture!("resources", "Served")
            .words(host)
            .run()
            .exits(0)
            .gives("answers_async:ok panics:ok answers_sync:ok");
        assert_eq!(output.calls()[1], "hello");
    }
}

fn shaky(tries: &str) -> Cmd {
    fixture!("resources", format!("Shaky --param tries={tries}"))
}

fn calls(output: &Output) -> String {
    output
        .calls()
        .join(" ")
        .replace("setup first ", "")
        .replace(" undo second undo first", "")
}

#[test]
fn a_retry_runs_the_whole_class_again_and_a_later_pass_is_flaky() {
    for host in HOSTS {
        let output = shaky("fail,pass")
            .words(host)
            .run()
            .exits(0)
            .gives("steady:ok shaky:ok last:ok");
        assert_eq!(calls(&output), "new steady new steady");
        let output = output
            .says("test Shaky::shaky ... ok (flaky: passed after 1 failed try)\n")
            .says("output of try 1")
            .says("unlucky");
        output
            .says("test Shaky::steady ... ok\n")
            .says("3 passed; 0 failed");
    }
    assert_eq!(
        calls(&shaky("pass").run().exits(0).never_says("flaky")),
        "new steady"
    );
}

#[test]
fn a_retry_follows_a_crash_and_holds_its_place_in_a_sequence() {
    let output = shaky("abort,fail,pass")
        .words("Then --class-order class-name --fail-fast")
        .run()
        .exits(0);
    assert_eq!(calls(&output), "new steady new steady new steady follows");
    output
        .says("passed after 2 failed tries")
        .says(crate::support::ABORTED)
        .says("test Shaky::last ... ok\n");
}

#[test]
fn only_a_pass_takes_a_failure_back() {
    let output = shaky("fail,fail,fail")
        .run()
        .exits(101)
        .gives("steady:ok shaky:FAILED last:ok");
    output
        .says("stdout (try 2) ----\noutput of try 2")
        .says("stdout ----\noutput of try 3");
    shaky("fail,skip,skip")
        .run()
        .exits(101)
        .gives("steady:ok shaky:FAILED last:ok");
    shaky("teardown,abort,abort")
        .run()
        .exits(101)
        .says("test Shaky::[after_all] ... FAILED");
    shaky("teardown,pass")
        .run()
        .exits(0)
        .says("test Shaky::[after_all] ... ok (flaky");
}

#[test]
fn every_format_reports_a_flaky_test_with_the_earlier_output() {
    for (format, mark) in [
        ("terse", "Shaky::shaky --- flaky"),
        ("tree", "flaky: passed after"),
        ("json", "\"flaky\": true"),
        ("junit", "<flakyFailure "),
    ] {
        shaky("fail,pass")
            .words("--format")
            .arg(format)
            .run()
            .exits(0)
            .says(mark)
            .says("output of try 1");
    }
}

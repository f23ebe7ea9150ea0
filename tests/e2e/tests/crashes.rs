//! Tests that crash, exit or hang.

use crate::support::{ABORTED, Cmd, Output, fixture, is_alive};

/// `Doomed::dies` logs its own process and those that it starts.
#[track_caller]
pub fn assert_nothing_is_left(output: &Output) {
    let ids = output.calls();
    assert_eq!(ids.len(), 4, "{output}");
    e2e::eventually("the processes to end", || {
        !ids.iter().any(|id| is_alive(id))
    });
}

#[test]
fn a_crash_fails_its_test_and_the_rest_of_its_unit_and_others_go_on() {
    let causes = [
        ("abort", &*format!("the test {ABORTED}")),
        #[cfg(unix)]
        ("segfault", "the test hit a segmentation fault (SIGSEGV)"),
        #[cfg(windows)]
        ("segfault", "the test was ended by an access violation"),
        #[cfg(windows)]
        ("overflow", "the test was ended by a stack overflow"),
        ("overflow", "has overflowed its stack"),
        ("exit0", "the test called exit(0)"),
        ("exit3", "the test called exit(3)"),
        #[cfg(unix)]
        ("kill", "SIGKILL"),
    ];
    for (by, cause) in causes {
        let output = fixture!(
            "hostile",
            format!("Doomed Bystander --test-threads 1 --param by={by}")
        )
        .run();
        let output = output
            .exits(101)
            .gives("before:ok dies:FAILED after:FAILED unharmed:ok");
        let section = output.section("Doomed::dies");
        assert!(
            section.starts_with("last words\n") && section.contains(cause),
            "{output}"
        );
        assert!(output.section("Doomed::after").starts_with("not run: "));
    }
}

#[test]
fn a_crash_in_a_hook_is_charged_to_that_hook() {
    let crash = |call| {
        fixture!("lifecycle", "Outer::one Outer::two idle")
            .env("ABORT", call)
            .run()
            .exits(101)
    };
    let output = crash("before_all Outer").gives("idle:ignored one:FAILED two:FAILED");
    assert!(
        output
            .section("Outer::one")
            .contains("output of before_all Outer\nnot run: before_all `start` of Outer aborted"),
        "{output}"
    );
    crash("after_all Outer")
        .gives("idle:ignored one:ok two:ok [after_all]:FAILED")
        .says("after_all `stop` of Outer aborted");
    crash("drop Outer").gives("idle:ignored one:ok two:ok [drop]:FAILED");
}

#[test]
fn a_crash_ends_a_declared_sequence_and_a_random_one_goes_on() {
    let run = |order: &str| {
        fixture!(
            "hostile",
            "Doomed Epilogue --param by=abort --method-order source --class-order"
        )
        .words(order)
        .run()
        .exits(101)
    };
    run("class-name").gives("before:ok dies:FAILED after:FAILED follows:FAILED");
    for seed in 0..4 {
        run(&format!("random --order-seed {seed}")).says("test Epilogue::follows ... ok");
    }
}

#[test]
fn in_process_exit_zero_is_red_and_the_reports_are_finished() {
    let output = fixture!(
        "hostile",
        "Doomed Bystander --force-run-in-process --param by=exit0 --junit out.xml"
    )
    .run();
    let output = output
        .exits(101)
        .gives("before:ok dies:FAILED after:FAILED unharmed:ignored")
        .says("the test called exit")
        .says("ignored, not run");
    assert!(output.read("out.xml").contains("failures=\"2\""));
}

#[test]
fn in_process_a_fatal_signal_names_the_test_and_leaves_no_old_report() {
    // On Windows no handler sees Rust's `abort`.
    for by in [
        #[cfg(unix)]
        "abort",
        "segfault",
        "overflow",
    ] {
        let command = fixture!(
            "hostile",
            format!("Doomed --force-run-in-process --param by={by} --junit out.xml")
        );
        let output = command
            .file("out.xml", "<green/>")
            .run()
            .says("error: the process crashed in Doomed::dies")
            .gives("before:ok");
        // On Windows the code is that of the exception.
        assert!(output.code.is_none_or(|code| cfg!(windows) && code < 0));
        assert!(!output.path("out.xml").exists());
    }
}

#[test]
fn a_timeout_fails_the_test_kills_what_it_started_and_goes_on() {
    let output = fixture!(
        "hostile",
        "Doomed Bystander --test-threads 1 --param by=hang --timeout 2s"
    )
    .run();
    let output = output
        .exits(101)
        .gives("before:ok dies:FAILED after:FAILED unharmed:ok")
        .says("last words\nthe test timed out after 2s");
    assert_nothing_is_left(&output);
}

#[test]
fn a_crash_leaves_none_of_its_children_behind() {
    assert_nothing_is_left(
        &fixture!("hostile", "Doomed --param by=abort-with-children")
            .run()
            .exits(101),
    );
}

#[test]
fn a_tests_timeout_outranks_its_classs_which_outranks_the_runs() {
    let output = fixture!("hostile", "Limits --timeout 1h").run().exits(101);
    output
        .gives("own_limit:ok class_limit:FAILED")
        .says("the test timed out after 1s");
}

#[test]
fn a_hung_hook_times_out_wherever_it_runs() {
    for host in ["", "--nocapture", "--force-run-in-process"] {
        let output = fixture!("lifecycle", "Outer::one --timeout 1s")
            .words(host)
            .env("HANG", "after_all Outer")
            .run();
        output
            .exits(101)
            .gives("one:ok [after_all]:FAILED")
            .says("after_all `stop` of Outer timed out after 1s");
    }
}

#[test]
fn in_process_a_timeout_ends_the_run_even_if_the_test_holds_stdout() {
    let output = fixture!("hostile", "Limits::class_limit --force-run-in-process")
        .run()
        .exits(101)
        .gives("class_limit:FAILED");
    output
        .says("the test timed out after 1s")
        .says("test result: FAILED");
}

#[test]
#[cfg(unix)]
fn in_process_a_timeout_kills_what_the_test_started_and_nothing_older() {
    // The shell's own child becomes the harness's. It ends when the test's folder is removed.
    let script = "while [ -d \"$PWD\" ]; do sleep 0.1; done & echo $! > older; \
        exec \"$0\" Doomed --param by=hang --timeout 2s --force-run-in-process";
    let shell = Cmd::new("sh").arg("-c").arg(script);
    let output = shell.arg(env!("CARGO_BIN_EXE_hostile")).run().exits(101);
    assert_nothing_is_left(&output);
    assert!(is_alive(output.read("older").trim()));
}

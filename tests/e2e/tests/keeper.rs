//! The worker that keeps the setups and `run` fixtures, and what else follows from the supervisor
//! running none of the user's code.

use crate::support::{ABORTED, Cmd, Output, fixture, is_alive};

const MEANWHILE: &str = "---- printed meanwhile by the run's fixtures ----\n";

fn kept(arguments: &str) -> Cmd {
    fixture!("kept", arguments).words("--test-threads 1")
}

#[track_caller]
fn assert_server_is_gone(output: &Output) {
    let id = output.read("child");
    e2e::eventually("the server to end", || !is_alive(&id));
}

#[test]
fn a_failure_shows_what_its_fixtures_printed_meanwhile_in_every_format() {
    for format in ["pretty", "terse", "tree", "json", "junit"] {
        let command = kept("orders_").arg("--format").arg(format);
        let output = command.env("FAIL", "orders_rice").run().exits(101);
        let (_, after) = output.stdout.split_once(MEANWHILE.trim_end()).unwrap();
        assert!(after.contains("served rice"), "{output}");
        output.never_says("served tea");
    }
}

#[test]
fn a_test_that_uses_no_run_fixture_is_not_shown_their_output() {
    let command = fixture!("kept", "orders_ needs_nothing --test-threads 3");
    let output = command.env("FAIL", "needs_nothing").run();
    output.exits(101).never_says(MEANWHILE);
}

#[test]
fn a_failed_constructor_shows_its_output_once() {
    let command = kept("orders_ --junit out.xml").env("FAIL", "new Server");
    let output = command.run().exits(101);
    assert!(
        output
            .section("orders_tea")
            .starts_with("output of new Server\n"),
        "{output}"
    );
    assert_eq!(
        output
            .read("out.xml")
            .matches("output of new Server")
            .count(),
        1
    );
}

#[test]
fn show_output_shows_what_the_fixtures_printed_as_they_began_and_ended() {
    let output = kept("orders_rice --show-output").run().exits(0);
    assert!(
        output
            .section("[setup]")
            .starts_with("output of new Server\n"),
        "{output}"
    );
    assert!(
        output
            .section("[teardown]")
            .starts_with("output of drop Server\n"),
        "{output}"
    );
}

#[test]
fn a_fixture_that_costs_its_process_fails_only_its_own_tests() {
    for (way, cause) in [("ABORT", ABORTED), ("HANG", "timed out after 2s")] {
        for streams in ["", "--nocapture"] {
            let command = kept("orders_rice reads_cache needs_nothing").words(streams);
            let output = command.env(way, "new Cache").run().exits(101);
            let output = output
                .gives("orders_rice:ok reads_cache:FAILED needs_nothing:ok")
                .says(&format!("the constructor `fill` of Cache {cause}"))
                .says("output of new Cache")
                .called(
                    "new Server, new Cache, new Server, orders_rice, needs_nothing, drop Server",
                );
            assert_server_is_gone(&output);
        }
    }
}

#[test]
fn the_default_timeout_does_not_reach_a_run_fixture() {
    let running = kept("orders_rice --timeout 1ms")
        .env("HANG", "new Server")
        .start();
    running.wait_for("hanging");
    std::thread::sleep(std::time::Duration::from_millis(700));
    running.signal(libc::SIGINT);
    running.wait_for_output("interrupt again");
    std::thread::sleep(std::time::Duration::from_millis(50));
    running.signal(libc::SIGINT);
    running.finish().exits(130).never_says("timed out");
}

#[test]
fn a_retry_tries_a_failed_constructor_again() {
    for way in ["FAIL", "ABORT"] {
        let command = || kept("orders_rice").env(way, "new Server").env("ONCE", "1");
        let output = command().words("--retries 1").run().exits(0);
        output
            .says("ok (flaky: passed after 1 failed try)")
            .says("output of new Server");
        command().words("--retries 1 --deny flaky").run().exits(101);
        command().run().exits(101).called("new Server");
    }
}

#[test]
fn if_the_fixtures_process_ends_the_tests_that_need_it_fail_and_say_so() {
    let output = kept("orders_ poisons needs_nothing").run().exits(101);
    let output = output
        .gives("orders_tea:ok poisons:FAILED orders_rice:FAILED needs_nothing:ok [process]:FAILED");
    for id in ["poisons", "orders_rice"] {
        assert!(output.section(id).contains("see [process]"), "{output}");
    }
    assert_server_is_gone(&output);
    output.says(&format!("{MEANWHILE}served poison\n"));
}

#[test]
fn results_are_reported_before_a_teardown_that_hangs() {
    let command = kept("orders_rice --junit out.xml --logfile log").env("FAIL", "orders_rice");
    let running = command.env("HANG", "drop Server").start();
    running.wait_for("hanging");
    running.wait_for_output("boom in orders_rice");
    let read = |name| std::fs::read_to_string(running.path(name)).unwrap();
    assert!(read("out.xml").contains("failures=\"2\"") && read("out.xml").contains("[teardown]"));
    assert_eq!(read("log"), "failed orders_rice\nfailed [teardown]\n");
    running.kill();
    assert_server_is_gone(&running.finish());

    let output = kept("orders_rice --junit out.xml --logfile log")
        .run()
        .exits(0);
    assert!(output.read("out.xml").contains("failures=\"0\""));
    assert_eq!(output.read("log"), "ok orders_rice\n");
}

#[test]
#[cfg(unix)]
fn the_fixtures_are_dropped_however_the_run_ends() {
    for signal in [libc::SIGHUP, libc::SIGTERM, libc::SIGKILL] {
        let running = kept("orders_rice").env("HANG", "orders_rice").start();
        running.wait_for("hanging");
        running.signal(signal);
        let output = running.finish();
        assert_server_is_gone(&output);
        output.called("new Server, orders_rice, drop Server");
    }
}

#[test]
fn tests_inherit_what_a_run_fixture_has_changed_in_its_process() {
    for streams in ["", "--nocapture", "--isolate process", "--order-check"] {
        kept("inherits")
            .words(streams)
            .env("REMOVED", "no")
            .run()
            .exits(0);
    }
}

#[test]
fn without_capture_a_crash_is_survived_and_results_come_between_the_output() {
    let command = kept("orders_ needs_nothing --nocapture").env("ABORT", "orders_tea");
    command.run().exits(101).says(
        "output of orders_tea\ntest orders_tea ... FAILED\n\
         output of orders_rice\ntest orders_rice ... ok\n\
         output of needs_nothing\ntest needs_nothing ... ok\n",
    );
}

#[test]
#[cfg(unix)]
fn a_child_that_a_test_forks_can_be_ended_with_sigterm() {
    for streams in ["", "--nocapture", "--force-run-in-process"] {
        kept("forks_a_child").words(streams).run().exits(0);
    }
}

#[test]
#[cfg(unix)]
fn settings_may_come_from_a_pipe_since_they_are_read_once() {
    let script = "printf '[run]\\ntimeout = \"100ms\"' | \"$0\" needs_nothing --config /dev/stdin --nocapture";
    let shell = Cmd::new("sh")
        .arg("-c")
        .arg(script)
        .arg(env!("CARGO_BIN_EXE_kept"));
    let output = shell.env("HANG", "needs_nothing").run();
    output.exits(101).says("timed out after 100ms");
}

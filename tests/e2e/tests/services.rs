//! `Service`, `eventually`, and what fixtures have for them.

use std::path::Path;

use crate::support::{ABORTED, Cmd, Output, fixture, is_alive};

const MEANWHILE: &str = "---- printed meanwhile by the run's fixtures ----";
const FORMATS: [&str; 4] = ["pretty", "tree", "json", "junit"];

/// The folders that failures keep are made inside the command's own.
fn served(arguments: &str) -> Cmd {
    let command = fixture!("served", "--test-threads 1").words(arguments);
    command.env("TMPDIR", ".")
}

#[track_caller]
fn assert_ends(id: &str) {
    e2e::eventually("the process to end", || !is_alive(id));
}

fn ended_with(code: u8) -> String {
    let word = if cfg!(windows) { "code" } else { "status" };
    let suffix = std::env::consts::EXE_SUFFIX;
    format!("the service `clerk{suffix}` had ended (exit {word}: {code})")
}

fn folders_left(output: &Output) -> Vec<bool> {
    let exists = |path: &String| Path::new(path).exists();
    output.calls().iter().map(exists).collect()
}

#[test]
fn a_failed_step_shows_what_its_classes_service_printed_meanwhile_in_every_format() {
    for format in FORMATS {
        let command = served("Desk --format").arg(format).env("END", "fails");
        let output = command.run().exits(101).says("clerk got pay");
        assert!(!is_alive(&output.read("clerk")), "{output}");
        if format == "pretty" {
            let section = output.section("Desk::pays");
            assert!(section.starts_with("clerk got pay\n"), "{output}");
            output.never_says("clerk got hello");
        }
    }
}

#[test]
fn a_failure_shows_what_a_run_fixtures_service_printed_meanwhile_in_every_format() {
    for format in FORMATS {
        let command = served("office_is_reached office_refuses --format").arg(format);
        let output = command.run().exits(101).says(MEANWHILE);
        let (_, after) = output.stdout.split_once(MEANWHILE).unwrap();
        assert!(after.contains("clerk got pay"), "{output}");
        assert!(!is_alive(&output.read("clerk")), "{output}");
    }
}

#[test]
fn a_service_is_heard_only_in_a_failure_or_without_capture() {
    let tests = "Desk office_is_reached";
    served(tests).run().exits(0).never_says("clerk got");
    for flag in ["--nocapture", "--force-run-in-process"] {
        let output = served(tests).arg(flag).run().exits(0);
        assert_eq!(output.stderr.matches("clerk got hello").count(), 2);
    }
}

#[test]
fn a_failure_says_that_its_classes_service_has_ended() {
    let formats = FORMATS.map(|format| format!("--format {format}"));
    let modes = ["--nocapture", "--force-run-in-process"];
    for flags in formats.iter().map(String::as_str).chain(modes) {
        let command = served("Desk").words(flags).env("END", "loses-it");
        command.run().exits(101).says(&ended_with(3));
    }
}

#[test]
fn a_service_that_was_dropped_is_not_blamed_for_a_later_failure() {
    let output = served("bad_settings office_then_fails").run().exits(101);
    assert!(output.section("bad_settings").contains(&ended_with(2)));
    assert_eq!(output.stdout.matches("had ended").count(), 1, "{output}");
}

#[test]
fn only_the_users_of_run_fixtures_are_told_that_a_service_of_theirs_has_ended() {
    for flags in ["", "--nocapture"] {
        let run = served("office_shuts office_then").words(flags).start();
        run.wait_for("shut");
        assert_ends(&std::fs::read_to_string(run.path("clerk")).unwrap());
        run.release("go on");
        let output = run.finish().exits(101);
        assert!(output.section("office_shuts").contains(&ended_with(3)));
        assert_eq!(output.stdout.matches("had ended").count(), 1, "{output}");
    }
}

#[test]
fn a_retry_gets_a_new_service_and_folder_and_the_failed_try_keeps_its_own() {
    let command = served("Desk --retries 1").env("END", "fails-once");
    let output = command.run().exits(0).says("clerk got pay");
    assert_eq!(folders_left(&output), [true, false]);
}

#[test]
fn a_class_folder_is_removed_unless_a_failure_names_it() {
    for flags in ["", "--nocapture", "--force-run-in-process"] {
        let output = served("Desk").words(flags).run().exits(0);
        assert_eq!(folders_left(&output), [false]);
    }
    for end in ["fails", "aborts"] {
        let output = served("Desk").env("END", end).run().exits(101);
        assert_eq!(folders_left(&output), [true]);
        let kept = format!("its TempDir is kept: {}", output.calls()[0]);
        output.says(&kept);
    }
}

#[test]
fn bad_input_gets_an_error_that_says_what_is_wrong() {
    let output = served("bad_").run().exits(101);
    let output = output.says("cannot start the service `./no-such-program`: ");
    let output = output.says(
        "2) without printing \"listening on\"; its last lines:\n    reads its settings\n    no such setting\n",
    );
    let output =
        output.says("has not printed \"ready\" within 20ms; its last lines:\n    listening on");
    output.says("cannot wait for \"10\": a timeout is a number and a unit");
}

#[test]
fn a_value_that_does_not_pass_through_toml_fails_its_fixture_with_the_cause() {
    let output = served("unshared_").run().exits(101);
    let output =
        output.says("share `list` of Holes failed: TOML cannot hold the value: unsupported None");
    output.says("what Lossy shares does not come back through TOML: missing field `_port`");
}

#[cfg(unix)]
#[test]
fn the_drop_sends_sigterm_and_kills_a_service_that_ignores_it() {
    for (mode, goodbyes) in [("", 1), ("deaf", 0)] {
        let output = served("Desk --nocapture").env("MODE", mode).run().exits(0);
        assert_eq!(output.stderr.matches("got SIGTERM").count(), goodbyes);
        assert!(!is_alive(&output.read("clerk")), "{output}");
    }
}

#[test]
fn the_drop_kills_what_the_service_has_started() {
    assert_ends(&served("has_a_child").run().exits(0).calls()[0]);
}

#[test]
fn a_service_ends_with_a_worker_that_crashes_or_never_drops_it() {
    for flags in ["", "--nocapture", "--force-run-in-process"] {
        let output = served("Desk").words(flags).env("END", "aborts").run();
        assert_ne!(output.code, Some(0));
        assert_ends(&output.read("clerk"));
        let output = served("forgets_its").words(flags).run().exits(0);
        assert_ends(&output.read("clerk"));
    }
}

#[test]
fn a_service_ends_with_a_run_that_is_killed() {
    for flags in ["", "--nocapture", "--force-run-in-process"] {
        let run = served("Desk").words(flags).env("END", "waits").start();
        run.wait_for("waiting");
        run.kill();
        assert_ends(&run.finish().read("clerk"));
    }
}

#[cfg(unix)]
#[test]
fn the_terminals_ctrl_c_does_not_reach_a_service() {
    let mut command = served("Desk --nocapture").env("END", "waits");
    std::os::unix::process::CommandExt::process_group(&mut command.command, 0);
    let run = command.start();
    run.wait_for("waiting");
    run.signal_group(libc::SIGINT);
    run.wait_for_output("interrupted");
    run.release("go on");
    run.finish().exits(130).gives("greets:ok pays:ok");
}

#[test]
fn a_service_that_prints_without_end_does_not_fill_the_memory() {
    served("outlasts_a_flood").run().exits(0);
}

#[test]
fn a_reset_hook_lets_the_search_name_a_polluter_and_runs_for_its_replay() {
    served("ledger_").run().exits(0).called("");
    let search = served("ledger_ --order-check --order-jobs 2");
    let replay = fixture!("served").beside(&search);
    let output = search.run().exits(101).says("trials run one at a time");
    let output = output.says("ledger_is_empty fails after ledger_takes_an_entry");
    let (_, rest) = output.stdout.split_once("--order-file ").unwrap();
    let file = rest
        .split_whitespace()
        .next()
        .unwrap()
        .trim_matches(['\'', '"']);
    let resets = output.calls().len();
    let replayed = replay.arg("--order-file").arg(file).run();
    assert_eq!(replayed.calls().len(), resets + 1);
    replayed.gives("ledger_takes_an_entry:ok ledger_is_empty:FAILED");
}

#[test]
fn a_reset_hook_that_fails_or_crashes_ends_the_search() {
    let search = |how| served("ledger_ --order-check").env(how, "1").run();
    let output = search("RESET_FAILS").exits(2).says("the desk is locked");
    output.says("error: reset `clear` of Office failed");
    let output = search("RESET_ABORTS").exits(2);
    assert_ends(&output.read("clerk"));
    output.says(&format!("reset `clear` of Office {ABORTED}"));
}

#[test]
fn the_failed_tries_of_eventually_print_nothing_and_are_no_stray_panics() {
    for flag in ["--show-output", "--nocapture"] {
        let output = served("polls_ --deny stray-panics").arg(flag).run();
        let output = output.exits(0).says("3 passed").says("no queue here");
        output.never_says("too soon");
    }
}

#[test]
fn eventually_gives_up_at_its_callers_line_with_the_last_failure() {
    let cases = [
        ("gives_up", "gave up after 20ms and "),
        ("gives_up_async", "gave up after 60s and "),
        ("gives_up_on_a_bad_time", "cannot wait for \"soon\": "),
    ];
    let output = served("gives_up").run().exits(101);
    for ((id, message), line) in cases.into_iter().zip(output.calls()) {
        let place = format!("served.rs:{line}:");
        let (_, after) = output.section(id).split_once(&place).expect(id);
        assert!(
            after.lines().nth(1).unwrap().starts_with(message),
            "{output}"
        );
    }
    assert_eq!(output.stdout.matches("the queue is not empty").count(), 1);
    output.says(" tries; the last one returned Err(\"refused\")");
}

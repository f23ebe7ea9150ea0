//! What the binaries of a run share: fixtures and slots.

use std::collections::HashSet;

use crate::support::{Trial, is_installed};

const BOTH: &str = "--test first --test second";

#[test]
fn a_fixture_is_built_and_dropped_once_under_every_runner() {
    let trial = Trial::in_lab();
    let nextest = is_installed("cargo-nextest").then_some("exec -- cargo nextest run");
    for command in ["run", "exec -- cargo test"].into_iter().chain(nextest) {
        trial
            .run(&format!("{command} {BOTH}"))
            .exits(0)
            .says("3 passed");
        let servers = trial.logged("server");
        assert_eq!(servers.len(), 1, "{command}");
        assert_eq!(trial.logged("used"), [&*servers[0]; 2]);
        assert_eq!(trial.logged("schema"), servers);
        assert_eq!(trial.logged("dropped"), ["server"]);
    }
}

#[test]
fn a_fixture_that_no_selected_test_needs_is_not_built() {
    let trial = Trial::in_lab();
    trial.run(&format!("run {BOTH} -- stands_alone")).exits(0);
    assert_eq!(trial.read("log"), "ran first_stands_alone\n");
}

#[test]
fn a_constructor_that_fails_or_skips_is_tried_once_and_decides_for_every_binary() {
    let (trial, command) = (Trial::in_lab(), format!("run {BOTH} --junit @all.xml"));
    trial
        .run_with(&command, "server-fails")
        .exits(101)
        .says("the port is taken")
        .says("1 passed; 2 failed");
    assert_eq!(trial.logged("server").len(), 1);
    trial
        .run_with(&command, "server-skips")
        .exits(0)
        .says("1 passed; 0 failed; 3 ignored");
    assert_eq!(trial.logged("server").len(), 1);
    assert_eq!(
        trial
            .read("all.xml")
            .matches("no server is installed")
            .count(),
        2
    );
}

#[test]
fn a_drop_that_fails_makes_the_run_red() {
    let trial = Trial::in_lab();
    for command in ["run", "exec -- cargo test"] {
        trial
            .run_with(&format!("{command} {BOTH}"), "drop-fails")
            .exits(101)
            .says("the server would not stop")
            .says("3 passed; 1 failed");
    }
}

#[test]
fn a_fixture_of_a_test_target_that_borrows_gets_its_own_instance_and_a_note() {
    let trial = Trial::in_lab();
    trial
        .run(&format!(
            "run {BOTH} -- --include-ignored first_uses borrows"
        ))
        .exits(0)
        .says("so it gets an instance of its own");
    assert_eq!(
        (trial.logged("server").len(), trial.logged("dropped").len()),
        (2, 2)
    );
}

#[test]
fn a_fixture_of_a_test_target_is_never_shared() {
    let trial = Trial::in_lab();
    trial.run("run --test many --test more -- Early").exits(0);
    assert_eq!(trial.logged("local"), ["built"; 2]);
}

#[cfg(unix)]
#[test]
fn a_failure_shows_what_the_shared_service_has_printed() {
    Trial::in_lab()
        .run_with("run --test first", "pokes first-fails")
        .exits(101)
        .says("the server was poked");
}

#[test]
fn tests_that_run_at_once_have_different_slots_and_are_no_more_than_asked() {
    let trial = Trial::in_lab();
    for jobs in [1, 3] {
        trial
            .run(&format!("run -j {jobs} --test many --test more"))
            .exits(0)
            .says("36 passed");
        let (log, mut busy) = (trial.read("log"), HashSet::new());
        for line in log.lines() {
            let words: Vec<&str> = line.split(' ').collect();
            match words[0] {
                "began" => assert!(busy.insert(words[1]) && busy.len() <= jobs, "{log}"),
                "ended" => assert!(busy.remove(words[1]), "{log}"),
                _ => {}
            }
        }
    }
}

#[test]
fn output_is_shown_only_with_nocapture() {
    let trial = Trial::in_lab();
    trial
        .run("run --test first")
        .exits(0)
        .never_says("first is printing");
    trial
        .run("run --test first -- --nocapture")
        .exits(0)
        .says("first is printing");
}

#[test]
fn output_is_shown_if_the_tests_run_in_process() {
    Trial::in_lab()
        .run_with("run --test first -- --force-run-in-process", "first-fails")
        .exits(101)
        .says("first is printing");
}

#[test]
fn output_is_shown_if_the_variable_turns_capture_off() {
    let trial = Trial::in_lab();
    let mut command = trial.command("run --test first", "");
    command.env("RUST_TEST_NOCAPTURE", "1");
    (trial.finish(trial.start(&mut command)))
        .exits(0)
        .says("first is printing");
    // Here cargo sets it, so the tool does not have it among its own variables.
    trial
        .run("run --test first --config env.RUST_TEST_NOCAPTURE='1'")
        .exits(0)
        .says("first is printing");
}

//! What is left, and what is reported, when a process of the run is interrupted or killed.

use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Trial, is_installed};

/// Starts a run, and waits until the mishap has made it hang.
fn start_hanging(trial: &Trial, words: &str, mishap: &str) -> Child {
    let mut tool = trial.start(&mut trial.command(words, mishap));
    let is_hanging = || !trial.logged("hanging").is_empty();
    // The run may have to build everything first.
    trial.until(900, || is_hanging() || tool.try_wait().unwrap().is_some());
    assert!(is_hanging(), "{}", trial.read("output"));
    tool
}

/// Signals the process whose id the lab has logged after this word.
fn signal(trial: &Trial, word: &str, signal: Signal) {
    let id = trial.logged(word)[0].parse().unwrap();
    kill_process(Pid::from_raw(id).unwrap(), signal).unwrap();
}

fn wait_until_nothing_is_left(trial: &Trial) {
    wait_until_gone(trial, &["holder", "server", "service", "parent", "hanging"]);
}

/// Waits for the end of the processes whose ids the lab has logged after these words.
fn wait_until_gone(trial: &Trial, words: &[&str]) {
    let ids: Vec<String> = words.iter().flat_map(|word| trial.logged(word)).collect();
    trial.until(30, || {
        let states = Command::new("ps")
            .args(["-o", "stat=", "-p", &ids.join(",")])
            .output()
            .unwrap()
            .stdout;
        String::from_utf8_lossy(&states)
            .split_whitespace()
            .all(|state| state.starts_with('Z'))
    });
}

/// Signals the tool while a test hangs, under each runner.
fn end_the_tool(signal: Signal, code: Option<i32>) {
    let nextest =
        is_installed("cargo-nextest").then_some("exec --record @records -- cargo nextest run");
    for command in [
        "run --record @records",
        "exec --record @records -- cargo test",
    ]
    .into_iter()
    .chain(nextest)
    {
        let trial = Trial::in_lab();
        let tool = start_hanging(&trial, &format!("{command} --test first"), "hangs");
        kill_process(Pid::from_child(&tool), signal).unwrap();
        if signal == Signal::INT {
            // The first Ctrl-C lets a running test finish.
            std::fs::write(trial.path("release"), "").unwrap();
        }
        let outcome = trial.finish(tool);
        if let Some(code) = code {
            outcome.exits(code).says("the run was interrupted");
        }
        wait_until_nothing_is_left(&trial);
        assert_eq!(trial.logged("dropped"), ["server"], "{command}");
        trial.run("report @records").says("test result: FAILED");
    }
}

#[test]
fn ctrl_c_drops_the_fixtures_and_leaves_nothing() {
    end_the_tool(Signal::INT, Some(130));
}

#[test]
fn sigterm_drops_the_fixtures_and_leaves_nothing() {
    end_the_tool(Signal::TERM, Some(143));
}

#[test]
fn a_kill_of_the_tool_drops_the_fixtures_and_leaves_nothing() {
    end_the_tool(Signal::KILL, None);
}

#[test]
fn a_killed_binary_is_red_and_leaves_nothing() {
    let trial = Trial::in_lab();
    let tool = start_hanging(
        &trial,
        "run --test first --test second -- --isolate process",
        "hangs",
    );
    signal(&trial, "parent", Signal::KILL);
    trial
        .finish(tool)
        .exits(101)
        .says("the binary was killed")
        .says("was cut off")
        .says("binary app.second ... ok");
    wait_until_nothing_is_left(&trial);
}

#[test]
fn if_a_holder_dies_the_tests_that_need_it_fail_and_say_so() {
    let trial = Trial::in_lab();
    let tool = start_hanging(
        &trial,
        "exec -- cargo test --no-fail-fast --test first --test second",
        "hangs",
    );
    signal(&trial, "server", Signal::KILL);
    // The test may go on only once the service has gone with its holder.
    wait_until_gone(&trial, &["service"]);
    std::fs::write(trial.path("release"), "").unwrap();
    trial
        .finish(tool)
        .exits(101)
        .says("second_uses_the_schema ... FAILED")
        .says("the process that held");
    wait_until_nothing_is_left(&trial);
}

#[test]
fn a_holder_that_is_killed_is_not_taken_for_its_binary() {
    let trial = Trial::in_lab();
    let tool = start_hanging(&trial, "run --test first", "hangs");
    signal(&trial, "holder", Signal::KILL);
    trial
        .finish(tool)
        .exits(101)
        .says("the process that held its fixtures for the run was killed");
    wait_until_nothing_is_left(&trial);
}

#[test]
fn a_constructor_that_hangs_does_not_outlive_the_tool() {
    for signal in [Signal::TERM, Signal::KILL] {
        let trial = Trial::in_lab();
        let tool = start_hanging(&trial, "run --test first", "server-hangs");
        kill_process(Pid::from_child(&tool), signal).unwrap();
        wait_until_nothing_is_left(&trial);
        trial.finish(tool).never_says("test result: ok");
    }
}

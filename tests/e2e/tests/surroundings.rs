//! Runners, signals that are ignored or stop the run, and builds in which a panic aborts.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::time::Duration;

use crate::support::{Cmd, Scratch, fixture, skip_without};

const DOUBTFUL: &str = env!("CARGO_BIN_EXE_doubtful");

fn is_missing(tool: &str) -> bool {
    skip_without(tool, Command::new(tool).arg("--version").output().is_ok())
}

fn ignoring(signal: i32, mut command: Cmd) -> Cmd {
    let ignore = move || {
        // SAFETY: `signal` touches no memory.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
        Ok(())
    };
    // SAFETY: That is all that happens between `fork` and `exec`.
    unsafe { command.command.pre_exec(ignore) };
    command
}

#[test]
fn valgrind_sees_the_tests_and_no_leak_of_ours() {
    if is_missing("valgrind") {
        return;
    }
    let run = |test: &str| {
        let valgrind = Cmd::new("valgrind").words("-q --leak-check=full --error-exitcode=9");
        valgrind
            .arg(env!("CARGO_BIN_EXE_unsound"))
            .words(test)
            .run()
    };
    let output = run("reads_freed").exits(9);
    assert_eq!(output.stderr.matches("would escape valgrind").count(), 1);
    run("Sound").exits(0).gives("case_1:ok case_2:ok");
    run("Threaded").exits(0).gives("joins:ok");
    run("Sound --isolate thread").exits(0);
}

#[test]
fn a_tracer_keeps_the_workers_only_if_it_follows_them() {
    if is_missing("strace") {
        return;
    }
    let run = |flags| {
        Cmd::new("strace")
            .words(flags)
            .arg(DOUBTFUL)
            .arg("apart::free")
            .run()
            .exits(0)
    };
    run("-o trace").says("so tests run in process");
    run("-o trace -f").never_says("in process");
}

#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
#[test]
fn the_dynamic_loader_can_be_the_runner() {
    let command = Cmd::new("/lib64/ld-linux-x86-64.so.2").arg(DOUBTFUL);
    command
        .arg("apart::free")
        .run()
        .exits(0)
        .gives("free:ok")
        .says("would escape ld-");
}

#[test]
fn ignored_signals_stay_ignored_and_change_nothing() {
    for host in ["", "--nocapture"] {
        let command = fixture!("doubtful", "talks").words(host);
        let running = ignoring(libc::SIGINT, ignoring(libc::SIGCHLD, command)).start();
        running.wait_for("talking");
        running.signal(libc::SIGINT);
        running.finish().exits(0).says("1 passed");
    }
}

#[test]
fn time_for_which_the_run_was_stopped_is_charged_to_no_timeout() {
    for host in ["", "--force-run-in-process"] {
        let running = fixture!("unsound", "talks").words(host).start();
        running.wait_for("talking");
        running.signal(libc::SIGSTOP);
        std::thread::sleep(Duration::from_millis(2300));
        running.signal(libc::SIGCONT);
        running.finish().exits(0);
    }
}

#[test]
fn sigterm_gives_a_hung_test_a_few_seconds_and_names_it() {
    let running = fixture!("mortal")
        .env("DIE_BY", "hang")
        .env("DIE_IN", "test")
        .start();
    running.wait_for("hanging");
    running.signal(libc::SIGTERM);
    running
        .finish()
        .exits(143)
        .gives("first:ok dies:FAILED last:FAILED");
}

#[test]
fn a_test_may_handle_a_signal_that_it_raises() {
    for host in ["", "--nocapture"] {
        fixture!("unsound", "Handles")
            .words(host)
            .run()
            .exits(0)
            .gives("raises:ok goes_on:ok");
    }
}

#[test]
fn where_a_panic_aborts_a_free_test_can_still_skip_or_expect_one() {
    let source = "procession::main!();
        #[procession::test] fn skips() { procession::skip!(\"not here\") }
        #[procession::test] #[should_panic(expected = \"so\")] fn panics() { panic!(\"just so\") }
        #[procession::test] #[should_panic(expected = \"so\")] fn errs() { panic!(\"no\") }";
    // Tests are built to unwind whatever the profile says, so this one is an ordinary program.
    let scratch = Scratch::new("aborting", 2024, &[]);
    scratch.write("src/main.rs", source);
    scratch.edit("Cargo.toml", |manifest| {
        manifest.replace("dev-dep", "dep") + "[profile.dev]\npanic = \"abort\"\n"
    });
    scratch
        .cargo("run -q")
        .run()
        .exits(101)
        .gives("skips:ignored panics:ok errs:FAILED")
        .says("ignored, not here")
        .says("-C panic=abort");
}

//! The commands after a failure make it happen again.

use crate::support::{Output, fixture, shell};

/// What follows the first `label: `.
#[track_caller]
fn line<'a>(output: &'a Output, label: &str) -> &'a str {
    let mut lines = output.stdout.lines();
    let found = lines.find_map(|line| line.strip_prefix(label)?.strip_prefix(": "));
    found.unwrap_or_else(|| panic!("no line {label:?}\n{output}"))
}

#[test]
#[cfg(unix)]
fn a_replay_spells_out_how_the_tests_ran() {
    let output = fixture!("mixed", "errs --nocapture")
        .env("PROCESSION_RETRIES", "1")
        .env("PROCESSION_ISOLATE", "thread")
        .env("PROCESSION_DENY", "stray-panics,flaky")
        .env("RUST_MIN_STACK", "9000000")
        .run();
    let program = env!("CARGO_BIN_EXE_mixed");
    assert_eq!(
        line(&output, "replay"),
        format!(
            "RUST_MIN_STACK=9000000 {program} errs --retries 1 --isolate thread \
             --deny flaky,stray-panics --nocapture"
        )
    );
}

#[test]
fn a_replay_overrides_the_file_as_the_run_did() {
    fixture!("mixed", "errs --retries 0 --deny none")
        .env("PROCESSION_ISOLATE", "none")
        .config("[run]\nretries = 2\nisolate = 'process'\ndeny = ['flaky']")
        .run()
        .says(" errs --retries 0 --isolate none --deny none --config ");
}

#[test]
fn the_value_of_a_variable_is_in_no_report() {
    let run = |format| {
        fixture!("reported", "secret --junit out.xml --param size=3 --format")
            .arg(format)
            .env("PROCESSION_PARAM_TOKEN", "hunter2")
            .env("PROCESSION_PARAM_SIZE", "2")
            .run()
            .exits(101)
            .never_says("hunter2")
    };
    assert_eq!(run("json").json()[2]["variables"], "PROCESSION_PARAM_TOKEN");
    let output = run("pretty").says("with these set as they were: PROCESSION_PARAM_TOKEN\n");
    assert!(!output.read("out.xml").contains("hunter2"));
    shell(line(&output, "replay"))
        .env("PROCESSION_PARAM_TOKEN", "hunter2")
        .run()
        .gives("secret:FAILED");
}

#[test]
fn an_order_that_needs_the_tests_before_it_fails_again() {
    let output = fixture!("reported", "Ordered").run();
    shell(line(&output, "replay"))
        .run()
        .gives("soils:ok tries:FAILED");
    assert!(
        (line(&output, "that order alone").replace('\'', ""))
            .contains(" Ordered::tries --exact --param order=2,"),
        "{output}"
    );
}

#[test]
fn a_leak_between_units_fails_again_in_context() {
    let output = fixture!("reported", "leak_ --test-threads 1 --junit out.xml").run();
    let command = line(&output, "in context");
    assert!(output.read("out.xml").contains("\nin context: "));
    shell(command)
        .run()
        .gives("leak_bystander:ok leak_polluter:ok leak_victim:FAILED");
    shell(&format!("{command} --order-bisect"))
        .run()
        .says("leak_victim fails after leak_polluter");
    let events = fixture!("reported", "leak_ --test-threads 1 --format json")
        .run()
        .json();
    assert_eq!(events[8]["in_context"], command);
    fixture!("reported", "valued")
        .run()
        .never_says("in context");
}

//! When, where and how often lists of cases are evaluated.

use crate::support::{Output, fixture};

fn run(name: &str, length: usize, arguments: &str) -> Output {
    fixture!("listed", "--test-threads 2")
        .arg(name)
        .words(arguments)
        .env(name, length.to_string())
        .run()
}

/// Asserts that ten times the cases make at most fifteen times the values.
#[track_caller]
fn assert_linear(name: &str, length: usize, arguments: &str) -> Output {
    let [small, large] = [length, 10 * length].map(|length| run(name, length, arguments));
    let [few, many] = [&small, &large].map(|it| it.read("values").len());
    assert!(many <= 15 * few, "{few} values, and then {many}");
    large
}

#[test]
fn one_evaluation_serves_a_retry_of_every_case() {
    let output = run("fails", 100, "--retries 2").says("0 passed; 100 failed");
    assert!(output.calls().len() <= 4, "{:?}", output.calls());
}

#[test]
fn one_evaluation_serves_every_case_of_a_class_on_any_thread() {
    for how in ["", "--isolate thread"] {
        let output = run("Fresh", 100, how).exits(0).says("200 passed");
        // The plan takes one, and each of two workers takes one for each test of the class.
        assert!(output.calls().len() <= 5, "{:?}", output.calls());
    }
}

#[test]
fn a_process_for_each_case_of_a_class_takes_only_its_own_value() {
    assert_linear("Fresh", 5, "--isolate process")
        .exits(0)
        .says("100 passed");
}

#[test]
fn a_worker_after_a_crash_takes_only_a_stretch_of_a_long_list() {
    assert_linear("exits", 300, "").says("2940 passed; 60 failed");
}

#[test]
fn an_empty_list_stops_only_a_run_that_selects_it() {
    for name in ["fails", "Fresh"] {
        run(name, 0, "")
            .exits(2)
            .says(&format!("{name} has no cases"));
        fixture!("listed", "exits")
            .env(name, "0")
            .run()
            .exits(0)
            .gives("case_1:ok");
    }
}

#[test]
fn a_list_is_read_from_the_first_folder_wherever_its_test_runs() {
    fixture!("listed", "Reads")
        .file("lines", "a\nb\n")
        .run()
        .exits(0)
        .called("a, a, b, b");
}

//! Locks, retries, runtimes and return types of free tests.

use crate::support::fixture;

#[test]
fn a_writer_overlaps_no_reader_or_writer_in_or_between_processes() {
    let first = fixture!("claims", "locked --test-threads 4");
    let others = ["--test-threads 4", "--nocapture"]
        .map(|how| fixture!("claims", "locked").words(how).beside(&first));
    let all = others.into_iter().chain([first]);
    for run in all.map(|command| command.start()).collect::<Vec<_>>() {
        run.finish().exits(0).says("7 passed");
    }
}

#[test]
fn readers_overlap_each_other() {
    fixture!("claims", "readers --test-threads 2")
        .run()
        .gives("first:ok second:ok");
}

#[test]
fn a_free_test_has_its_own_retries_whatever_the_setting() {
    fixture!("claims", "retried --test-threads 1 --retries 5")
        .run()
        .exits(101)
        .called("third_time, third_time, third_time, never, never")
        .says("1 passed; 1 failed");
}

#[test]
fn the_runtime_is_the_one_that_was_asked_for() {
    for how in ["--test-threads 1", "--nocapture", "--isolate thread"] {
        let run = fixture!("claims", "clocks").words(how).run();
        run.exits(0).says("4 passed");
    }
}

#[test]
fn a_free_test_returns_whatever_libtest_takes() {
    let output = fixture!("claims", "returns").run().exits(101);
    let output = output.gives("opaque:ok code:FAILED error:FAILED");
    assert!(
        output
            .section("returns::code")
            .contains("the test returned the exit code 3")
    );
    assert!(
        output
            .section("returns::error")
            .contains("Error: \"no luck\"")
    );
}

//! Constructors, hooks and drops, on workers and in process.

use crate::support::{Output, fixture};

/// Runs on both hosts, which must make the same calls and give the same verdicts.
#[track_caller]
fn run(arguments: &str, faults: &[(&str, &str)]) -> Output {
    let on = |host| {
        let command = fixture!("lifecycle", arguments).words(host);
        faults
            .iter()
            .fold(command, |command, (verb, calls)| command.env(verb, calls))
            .run()
    };
    let workers = on("--test-threads 1");
    for other in ["--nocapture", "--force-run-in-process"].map(on) {
        assert_eq!(
            (workers.code, workers.calls(), workers.results()),
            (other.code, other.calls(), other.results())
        );
    }
    workers
}

#[test]
fn hooks_nest_and_every_instance_is_dropped_once_inner_first() {
    let around = |test| format!("before_each Outer, {test}, after_each Outer");
    let fresh = |test| {
        format!(
            "new Fresh, {}",
            around(format!("before_each Fresh, {test}, after_each Fresh"))
        )
    };
    let expected = [
        "new Outer, before_all Outer".to_owned(),
        around("one".to_owned()),
        around("two".to_owned()),
        "before_all Fresh".to_owned(),
        fresh("three") + ", drop Fresh",
        fresh("four") + ", drop Fresh",
        fresh("five") + ", drop Inner, drop Fresh",
        "after_all Outer, drop Outer".to_owned(),
    ];
    let output = run("Outer", &[]).exits(0).called(&expected.join(", "));
    output
        .gives("idle:ignored one:ok two:ok three:ok four:ok five:ok")
        .says("test Outer::Fresh::Inner::five ... ok")
        .says("ignored, not today");
}

#[test]
fn before_hooks_run_in_source_order_and_after_hooks_in_reverse() {
    run("Pairs", &[]).exits(0).called("before 1, before 2, only, after 2, after 1 [1, 0, 0], after_all 2, after_all 1 in Two of each None");
}

#[test]
fn a_failed_before_each_stops_the_later_ones_and_the_test_but_no_after_each() {
    let output = run("Pairs", &[("FAIL", "before 1")])
        .exits(101)
        .gives("only:FAILED")
        .says("before_each `first` of Pairs failed");
    assert_eq!(
        output.calls()[..3],
        ["before 1", "after 2", "after 1 [0, 0, 1]"]
    );
}

#[test]
fn a_skip_gives_its_reason_and_after_each_sees_it() {
    let output = run("Pairs", &[("SKIP", "only")])
        .exits(0)
        .says("test Pairs::only ... ignored, skipped by only");
    assert!(output.calls().contains(&"after 1 [0, 1, 0]".to_owned()));
}

#[test]
fn a_failed_after_each_outranks_a_skip() {
    run("Pairs", &[("SKIP", "only"), ("FAIL", "after 2")])
        .exits(101)
        .gives("only:FAILED")
        .says("boom in after 2");
}

#[test]
fn teardown_never_hides_the_tests_own_failure() {
    run("Pairs", &[("FAIL", "only,after 2")])
        .exits(101)
        .says("boom in only")
        .says("boom in after 2");
    run("Pairs", &[("FAIL", "only"), ("SKIP", "after 2")])
        .exits(101)
        .gives("only:FAILED");
    fixture!("lifecycle", "Pairs")
        .env("FAIL", "only")
        .env("ABORT", "after 2")
        .run()
        .says("boom in only")
        .says("after_each `tidy` of Pairs aborted");
}

#[test]
fn after_all_runs_when_before_all_fails_and_the_cause_is_printed_once() {
    let output = run("Outer", &[("FAIL", "before_all Outer")])
        .exits(101)
        .called("new Outer, before_all Outer, after_all Outer, drop Outer")
        .gives("idle:ignored one:FAILED two:FAILED three:FAILED four:FAILED five:FAILED")
        .says("0 passed; 5 failed; 1 ignored");
    assert_eq!(output.stdout.matches("boom in").count(), 1, "{output}");
    assert!(
        output
            .section("Outer::one")
            .contains("output of before_all Outer")
    );
    assert!(
        output
            .section("Outer::two")
            .starts_with("not run: before_all `start` of Outer failed; see Outer::one")
    );
}

#[test]
fn a_skip_in_before_all_skips_the_class() {
    run("Outer", &[("SKIP", "before_all Outer")])
        .exits(0)
        .called("new Outer, before_all Outer, after_all Outer, drop Outer")
        .says("0 passed; 0 failed; 6 ignored");
}

#[test]
fn a_failed_constructor_means_no_hook() {
    run("Outer::one", &[("FAIL", "new Outer")])
        .exits(101)
        .called("new Outer")
        .gives("one:FAILED")
        .says("the constructor `open` of Outer failed");
    let output = run("three", &[("FAIL", "new Fresh")]).gives("three:FAILED");
    output.called(
        "new Outer, before_all Outer, before_all Fresh, new Fresh, after_all Outer, drop Outer",
    );
}

#[test]
fn a_failed_after_all_or_drop_is_named_and_makes_the_run_red() {
    run("Outer::one", &[("FAIL", "after_all Outer")])
        .exits(101)
        .gives("one:ok [after_all]:FAILED")
        .says("after_all `stop` of Outer failed");
    run("Outer::one", &[("FAIL", "drop Outer")])
        .exits(101)
        .gives("one:ok [drop]:FAILED")
        .says("the Drop of Outer failed");
    run("three", &[("FAIL", "drop Fresh")])
        .exits(101)
        .gives("three:FAILED");
    let output = run("Pairs", &[("REFUSE", "no way")])
        .exits(101)
        .says("Error: \"no way\"");
    assert!(output.calls().last().unwrap().starts_with("after_all 1"));
}

#[test]
fn a_class_with_nothing_to_run_is_never_constructed() {
    run("Shelved", &[])
        .exits(0)
        .called("")
        .says("test Shelved::dusty ... ignored, shelved");
    run("idle Shelved", &[]).exits(0).called("");
    run("nothing_has_this_name", &[])
        .exits(0)
        .called("")
        .says("9 filtered out");
    run("Shelved --ignored", &[]).called("new Shelved, dusty");
}

#[test]
fn asking_for_an_ancestor_that_has_no_instance_yet_says_why() {
    run("starved", &[])
        .exits(101)
        .says("Brief` is a `per_method` class, so it has no instance");
}

#[test]
fn output_is_charged_to_the_hook_or_test_that_printed_it() {
    let output = run("Outer::two --show-output", &[]);
    assert_eq!(
        output.section("Outer::[before_all]"),
        "output of new Outer\noutput of before_all Outer\n"
    );
    assert_eq!(
        output.section("Outer::two"),
        "output of before_each Outer\noutput of two\noutput of after_each Outer\n"
    );
    assert_eq!(
        output.section("Outer::[after_all]"),
        "output of after_all Outer\n"
    );
    run("Outer::two", &[]).never_says("output of");
}

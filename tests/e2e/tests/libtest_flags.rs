//! libtest's command line, and its lines.

use crate::support::fixture;

#[test]
fn filters_add_up_and_skips_take_away() {
    fixture!("mixed", "passes twin --skip second")
        .run()
        .exits(0)
        .gives("passes:ok first_twin:ok")
        .says("12 filtered out");
    fixture!("mixed", "ort::Nested::ea")
        .run()
        .gives("case_1:ok case_2:ok");
    fixture!("mixed", "case_2").run().gives("case_2:ok");
    fixture!("mixed", "panics --exclude-should-panic")
        .run()
        .exits(0)
        .gives("");
}

#[test]
fn exact_takes_the_id_of_a_test_a_class_or_a_test_with_cases() {
    fixture!("mixed", "--exact pass Report::wid Repor")
        .run()
        .gives("");
    fixture!("mixed", "--exact Report::Nested")
        .run()
        .gives("case_1:ok case_2:ok");
    fixture!(
        "mixed",
        "--exact Report::Nested::each --skip Report::Nested::each::case_1"
    )
    .run()
    .gives("case_2:ok");
    fixture!(
        "mixed",
        "--exact Report --skip Report::Nested --skip Report::awkward --skip twin"
    )
    .run()
    .gives("wide:ok first_twin:ok second_twin:ok skips:ignored");
    fixture!("ordering", "--exact idle").run().gives("");
}

#[test]
fn an_editors_paths_are_aliases() {
    fixture!(
        "lifecycle",
        "elsewhere::Inner__::five --exact --nocapture --include-ignored"
    )
    .run()
    .gives("five:ok");
    fixture!("lifecycle", "Fresh__ --nocapture")
        .run()
        .gives("three:ok four:ok five:ok");
}

#[test]
fn ignored_tests_run_when_asked() {
    fixture!("mixed", "passes ignored")
        .run()
        .gives("passes:ok ignored:ignored")
        .says("ignored, too slow");
    fixture!("mixed", "passes ignored --include-ignored")
        .run()
        .gives("passes:ok ignored:ok");
    fixture!("mixed", "--ignored").run().gives("ignored:ok");
    fixture!("mixed", "passes --bench")
        .run()
        .gives("passes:ignored");
    fixture!(
        "mixed",
        "passes --bench --test -Z unstable-options --color never"
    )
    .run()
    .gives("passes:ok");
}

#[test]
fn failures_are_worded_as_libtest_words_them() {
    let output = fixture!("mixed", "errs panics").run().exits(101).says("test result: FAILED. 0 passed; 3 failed; 0 ignored; 0 measured; 11 filtered out; finished in ");
    assert!(
        output
            .section("errs")
            .starts_with("Error: \"no luck\"\nreplay: ")
    );
    assert!(
        output
            .section("panics_wrongly")
            .contains("panic message: \"wrong\"\n expected substring: \"right\"")
    );
    assert!(
        output
            .section("never_panics")
            .starts_with("test did not panic as expected at ")
    );
    output.says("failures:\n    errs\n    panics_wrongly\n    never_panics\n");
}

#[test]
fn output_shows_only_when_asked_for() {
    fixture!("mixed", "passes").run().never_says("said while");
    fixture!("mixed", "passes")
        .env("RUST_TEST_NOCAPTURE", "0")
        .run()
        .never_says("said while");
    fixture!("mixed", "passes")
        .env("RUST_TEST_NOCAPTURE", "1")
        .run()
        .says("said while");
    for flag in ["--nocapture", "--no-capture", "--show-output"] {
        fixture!("mixed", "passes")
            .arg(flag)
            .run()
            .says("said while passing\n");
    }
}

#[test]
fn terse_times_colours_and_the_log_file() {
    fixture!("mixed", "passes errs ignored reads -q")
        .run()
        .says("running 4 tests\n. 1/4\nerrs --- FAILED\ni.\nfailures:");
    fixture!("mixed", "passes -q --format pretty --report-time")
        .run()
        .says("test passes ... ok <");
    fixture!("mixed", "passes --color always")
        .run()
        .says("\x1b[32mok\x1b[0m");
    let output = fixture!("mixed", "passes errs ignored --logfile log").run();
    assert_eq!(
        output.read("log"),
        "ok passes\nfailed errs\nignored: too slow ignored\n"
    );
}

#[test]
fn list_has_libtests_three_forms() {
    assert_eq!(
        fixture!("mixed", "--list passes errs")
            .run()
            .exits(0)
            .stdout,
        "passes: test\nerrs: test\n\n2 tests, 0 benchmarks\n"
    );
    assert_eq!(
        fixture!("mixed", "--list --format terse --ignored")
            .run()
            .stdout,
        "ignored: test\n"
    );
    let events = fixture!("mixed", "--list --format json ignored")
        .run()
        .json();
    assert_eq!(
        (
            &events[1]["ignore_message"],
            &events[1]["start_line"],
            &events[2]["total"]
        ),
        (&"too slow".into(), &19.into(), &1.into())
    );
}

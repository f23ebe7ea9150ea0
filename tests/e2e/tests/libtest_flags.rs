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
fn an_editor_runs_no_ignored_test_that_it_did_not_name() {
    let lens = |path| {
        fixture!("reported", "--exact --include-ignored")
            .arg(path)
            .run()
    };
    lens("edited::Steps__::reads").gives("reads:ok");
    lens("edited::Steps__::wipes").gives("wipes:ok");
    lens("edited::Needs__::plain").gives("costly:ignored plain:ignored");
    lens("edited::Needs__::costly_too").gives("costly:ok costly_too:ok");
    lens("edited::Steps::reads").gives("wipes:ok reads:ok");
}

#[test]
fn json_answers_an_editor_under_its_own_paths() {
    let name =
        |filter| fixture!("mixed", "--format json").arg(filter).run().json()[2]["name"].clone();
    assert_eq!(name("Report__::wide"), "Report__::wide");
    assert_eq!(name("Nested__"), "Nested__::each::case_1");
    assert_eq!(name("Report::wide"), "Report::wide");
}

#[test]
fn a_bare_name_that_is_no_id_finds_the_test_in_its_modules_classes() {
    fixture!("reported", "edited::reads --exact")
        .run()
        .gives("reads:ok")
        .says("note: no test has the id edited::reads; taking it for edited::Steps::reads\n");
    fixture!("reported", "reads --exact").run().gives("");
}

#[test]
fn a_broken_list_of_cases_is_refused_only_when_its_test_is_to_run() {
    fixture!("reported", "rig_ instant")
        .run()
        .exits(0)
        .gives("rig_ignored:ignored instant:ok")
        .never_says("no rig here");
    for arguments in ["--ignored", "rig_ignored::case_7 --exact --include-ignored"] {
        fixture!("reported", arguments)
            .run()
            .exits(2)
            .says("rig_ignored has `cases` that panicked: no rig here");
    }
    fixture!("reported", "--tags manual")
        .run()
        .exits(2)
        .says("rig_manual has no cases");
    let from_file = |id| {
        fixture!("reported", "--order-file order")
            .file("order", id)
            .run()
    };
    from_file("Slow::instant").exits(0);
    from_file("rig_manual").exits(2);
}

#[test]
fn nextests_list_of_ignored_units_is_part_of_its_list_of_all() {
    let list = |more| {
        let command = fixture!("reported", "--list --format terse").words(more);
        command.env("NEXTEST", "1").run().listed()
    };
    let (all, ignored) = (list(""), list("--ignored"));
    assert!(ignored.contains(&"edited::Steps::ignored-tests".to_owned()));
    assert!(ignored.iter().all(|name| all.contains(name)), "{all:?}");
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
    let output = output.says("test never_panics - should panic ... FAILED\n");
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

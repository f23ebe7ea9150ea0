//! `known_failure`, `quarantine` and `matching`.

use std::path::Path;

use crate::support::{Cmd, fixture};

/// Everything that is expected to fail does.
fn failing(arguments: &str) -> Cmd {
    fixture!("stories", arguments).env("FAIL", "known,shaky,parse,old")
}

#[test]
fn expected_failures_are_ignored_and_counted_apart() {
    for how in [
        "",
        "--fail-fast",
        "--nocapture",
        "--force-run-in-process",
        "--repeat 2",
    ] {
        let output = failing("expected").words(how).run().exits(0);
        output
            .says("known ... ignored, known failure: BUG-1")
            .says("shaky ... ignored, quarantined: BUG-3")
            .says("export ... ignored, depends on expected::Import, which failed, as expected")
            .says("3 known failures; 2 quarantined; 2 skipped because of those")
            .says("1 passed; 0 failed; 7 ignored");
    }
}

#[test]
fn a_known_failure_that_passes_is_red_and_a_quarantined_test_may_pass() {
    let output = fixture!("stories", "::known shaky --retries 2")
        .run()
        .exits(101);
    assert_eq!(output.calls().len(), 2);
    let output = output
        .gives("known:FAILED shaky:ok")
        .says("remove `known_failure`");
    output.replay_after("known stdout").run().exits(101);
}

#[test]
fn a_crash_and_a_timeout_are_covered_but_not_what_they_cost() {
    for verb in ["CRASH", "HANG"] {
        let output = fixture!("stories", "::known").env(verb, "known").run();
        output.exits(0).gives("known:ignored");
    }
    let output = fixture!("stories", "Legacy").env("CRASH", "old").run();
    output.exits(101).gives("old:ignored older:FAILED");
}

#[test]
fn no_new_failure_hides_behind_a_known_one() {
    for verb in ["FAIL", "CRASH"] {
        let output = fixture!("stories", "narrow")
            .env(verb, "narrow")
            .run()
            .exits(101);
        output.says("covers only a failure of the test itself that says \"off by one\"");
    }
    for (failing, crashing) in [("parse,tidy", ""), ("tidy", ""), ("parse", "tidy")] {
        let command = fixture!("stories", "parse").env("FAIL", failing);
        command
            .env("CRASH", crashing)
            .run()
            .exits(101)
            .gives("parse:FAILED");
    }
}

#[test]
fn only_a_quarantined_test_is_retried_and_it_may_be_flaky() {
    failing("::known --retries 2")
        .run()
        .exits(0)
        .called("known");
    failing("shaky --retries 2")
        .run()
        .exits(0)
        .called("shaky, shaky, shaky");
    let flaky = fixture!("stories", "shaky --retries 2 --deny flaky").env("FAIL", "shaky@1");
    flaky.run().exits(0).gives("shaky:ok");
}

#[test]
fn denying_skips_fails_what_an_expected_failure_keeps_from_running() {
    let output = failing("Export --deny skipped").run().exits(101);
    output.gives("parse:ignored store:FAILED export:FAILED");
}

#[test]
fn the_folder_of_an_expected_failure_is_removed() {
    for verb in ["FAIL", "CRASH"] {
        let output = fixture!("stories", "::known")
            .env(verb, "known")
            .run()
            .exits(0);
        assert!(!Path::new(&output.read("folder")).exists(), "{verb}");
    }
}

#[test]
fn reports_for_machines_keep_the_output_of_an_expected_failure() {
    let output = failing("::known --format json --junit out.xml")
        .run()
        .exits(0);
    let (events, xml) = (output.json(), output.read("out.xml"));
    assert_eq!(events[2]["event"], "ignored");
    assert_eq!(events[2]["expected"], "known-failure");
    assert!(events[2]["stdout"].as_str().unwrap().contains("rounding"));
    assert_eq!(events[3]["known_failures"], 1);
    assert!(xml.contains("<skipped message=\"known failure: BUG-1\"/>"));
    assert!(xml.contains("boom in known"), "{xml}");
}

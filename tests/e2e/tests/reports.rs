//! JSON, JUnit XML, replay commands, and reports that cannot be written.

use std::fs::File;

use roxmltree::{Document, Node};
use serde_json::json;

use crate::support::{Cmd, fixture};

#[test]
fn json_has_libtests_events_in_plan_order() {
    let mut events = fixture!(
        "mixed",
        "passes errs ignored -Z unstable-options --format json --order-seed 5 --order source"
    )
    .run()
    .exits(101)
    .json();
    assert!(
        events[7]
            .as_object_mut()
            .unwrap()
            .remove("exec_time")
            .unwrap()
            .is_f64()
    );
    assert!(
        events[4]
            .as_object_mut()
            .unwrap()
            .remove("replay")
            .unwrap()
            .is_string()
    );
    let started = |name| json!({ "type": "test", "event": "started", "name": name });
    let expected = [
        json!({ "type": "suite", "event": "started", "test_count": 3 }),
        started("passes"),
        json!({ "type": "test", "event": "ok", "name": "passes" }),
        started("errs"),
        json!({ "type": "test", "event": "failed", "name": "errs", "stdout": "Error: \"no luck\"\n", "message": "Error: \"no luck\"" }),
        started("ignored"),
        json!({ "type": "test", "event": "ignored", "name": "ignored", "message": "too slow" }),
        json!({ "type": "suite", "event": "failed", "passed": 1, "failed": 1, "ignored": 1, "measured": 0, "filtered_out": 11 }),
    ];
    assert_eq!(events, expected);
}

#[test]
fn json_keeps_any_output_as_text_and_stdout_to_itself() {
    let events = fixture!("mixed", "awkward --format json --order-seed 5")
        .run()
        .json();
    assert_eq!(events[0]["shuffle_seed"], 5);
    assert!(
        events[2]["stdout"]
            .as_str()
            .unwrap()
            .starts_with("<b>&amp; \u{1b}[1m \0 \u{ffff} ]]> \"quoted\" \\\n")
    );
    assert_eq!(
        fixture!("mixed", "passes --format json --nocapture")
            .run()
            .says("said while passing")
            .json()
            .len(),
        4
    );
}

fn find<'a>(document: &'a Document<'_>, tag: &str, name: &str) -> Node<'a, 'a> {
    let is_it =
        |node: &Node<'_, '_>| node.has_tag_name(tag) && node.attribute("name") == Some(name);
    document
        .descendants()
        .find(is_it)
        .unwrap_or_else(|| panic!("no {tag} {name:?} in {}", document.input_text()))
}

fn child<'a>(node: Node<'a, 'a>, tag: &str) -> Node<'a, 'a> {
    node.children()
        .find(|child| child.has_tag_name(tag))
        .unwrap()
}

#[test]
fn junit_holds_names_output_reasons_and_the_seed_as_text() {
    let output = fixture!(
        "mixed",
        "--junit new/out.xml --class-order random --method-order source --order-seed 5"
    )
    .run()
    .exits(101);
    let text = output.read("new/out.xml");
    let xml = Document::parse(&text).unwrap();
    let totals =
        ["tests", "failures", "skipped"].map(|key| xml.root_element().attribute(key).unwrap());
    assert_eq!(totals, ["14", "4", "2"]);
    assert_eq!(
        xml.descendants()
            .filter(|node| node.has_tag_name("testcase"))
            .count(),
        14
    );
    assert_eq!(
        find(&xml, "property", "order-seed").attribute("value"),
        Some("5")
    );
    assert_eq!(
        find(&xml, "testsuite", "报告 <&\"'> / Further in").attribute("tests"),
        Some("2")
    );
    assert_eq!(
        find(&xml, "testcase", "\"b\"").attribute("classname"),
        Some("e2e.mixed.Report::Nested::each")
    );
    assert!(
        find(&xml, "testcase", "插入数据")
            .attribute("time")
            .unwrap()
            .parse::<f64>()
            .is_ok()
    );
    find(&xml, "testcase", "twin (Report::second_twin)");

    let awkward = find(&xml, "testcase", "line\nbreak ]]> \\u{1}");
    assert!(
        child(awkward, "failure")
            .attribute("message")
            .unwrap()
            .ends_with("\n<bad> & \\u{8}")
    );
    assert!(
        child(awkward, "system-out")
            .text()
            .unwrap()
            .starts_with("<b>&amp;  \\u{0} \\u{ffff} ]]> \"quoted\" \\\n")
    );
    assert_eq!(
        child(find(&xml, "testcase", "skips"), "skipped").attribute("message"),
        Some("<why> & \"so\"\ntest fake ... ok")
    );
    assert_eq!(
        child(find(&xml, "testcase", "passes"), "system-out").text(),
        Some("said while passing\n")
    );
}

#[test]
fn junit_goes_to_stdout_a_folder_or_beside_the_file_that_names_it() {
    Document::parse(
        &fixture!("hostile", "garbage Doomed --param by=abort --format junit")
            .run()
            .exits(101)
            .stdout,
    )
    .unwrap();
    for folder in ["reports/", "."] {
        let output = fixture!("mixed", "passes --junit").arg(folder).run();
        Document::parse(&output.read(&format!("{folder}/e2e.mixed.xml"))).unwrap();
    }
    let command = fixture!("mixed", "passes").file("ci.toml", "run.junit = 'out.xml'");
    let config = command.command.get_current_dir().unwrap().join("ci.toml");
    Document::parse(
        &command
            .dir("/")
            .arg("--config")
            .arg(config)
            .run()
            .read("out.xml"),
    )
    .unwrap();
}

#[test]
fn a_report_that_cannot_be_written_makes_the_run_red() {
    let output = fixture!("mixed", "passes --junit file/out.xml")
        .file("file", "")
        .run();
    output
        .exits(101)
        .says("error: cannot write the report ")
        .says("test result: FAILED. 1 passed");
    if let Ok(full) = File::options().write(true).open("/dev/full") {
        let mut command = fixture!("mixed", "passes");
        assert_eq!(
            command.command.stdout(full).output().unwrap().status.code(),
            Some(101)
        );
    }
}

#[test]
fn a_closed_stdout_gives_no_panic_and_keeps_the_verdict() {
    for (arguments, code) in [("passes", 0), ("errs", 101), ("--list", 0)] {
        let mut command = fixture!("mixed", arguments);
        let (_, closed) = std::io::pipe().unwrap();
        let output = command.command.stdout(closed).output().unwrap();
        assert_eq!(
            (output.status.code(), &*output.stderr),
            (Some(code), &b""[..])
        );
    }
}

#[test]
fn a_reason_cannot_forge_a_result_line() {
    fixture!("mixed", "skips")
        .run()
        .gives("skips:ignored")
        .says("\"so\"\\ntest fake");
}

#[test]
fn a_replay_command_runs_the_failed_unit_in_the_same_order() {
    let failing = |command: Cmd| command.env("FAIL", "two").run().exits(101);
    let first = failing(
        fixture!("lifecycle", "--skip starved --test-threads 1").env("PROCESSION_ORDER", "random"),
    );
    assert_eq!(
        failing(first.replay_after("Outer::two stdout")).calls(),
        first.calls()
    );
    let unordered = failing(fixture!("lifecycle"));
    failing(unordered.replay_after("Outer::two stdout"))
        .gives("idle:ignored one:ok two:FAILED three:ok four:ok five:ok");
}

#[test]
fn a_replay_command_carries_a_seed_that_a_test_read_and_quotes_its_words() {
    for how in ["abort", "it's $HOME; `x` \"y\""] {
        let first = fixture!("mixed", "seeded twin --param")
            .arg(format!("seeded={how}"))
            .run()
            .exits(101)
            .says("replay this order with: --order source --order-seed ");
        let again = first.replay_after("seeded stdout").run().exits(101);
        assert_eq!((again.calls(), again.ids()), (first.calls(), first.ids()));
    }
}

#[test]
fn a_failed_case_shows_its_value_and_xml_stays_short_and_plain() {
    let output = fixture!("reported", "valued --junit out.xml")
        .run()
        .says("\ncase: \"needle\"\nreplay: ");
    assert!(output.stdout.len() < 10_000, "{output}");
    let text = output.read("out.xml");
    let xml = Document::parse(&text).unwrap();
    let huge = find(&xml, "testcase", &format!("\"{}…", "x".repeat(159)));
    let message = child(huge, "failure").attribute("message").unwrap();
    assert!(message.ends_with("\nred"), "{message}");
    assert!(!text.contains("[31m"), "{text}");
    let events = fixture!("reported", "valued --format json").run().json();
    assert_eq!(events[2]["case"], "\"needle\"");
}

#[test]
fn a_suite_has_a_timestamp_and_the_time_of_its_silent_hooks() {
    let output = fixture!("reported", "Slow --junit out.xml --show-output").run();
    let text = output.never_says("[before_all]").read("out.xml");
    let xml = Document::parse(&text).unwrap();
    let suite = find(&xml, "testsuite", "Slow");
    let timestamp = suite.attribute("timestamp").unwrap();
    assert_eq!(
        timestamp.replace(char::is_numeric, "0"),
        "0000-00-00T00:00:00"
    );
    assert!(!text.contains("system-out"), "{text}");
    assert!(
        suite.attribute("time").unwrap().parse::<f64>().unwrap() >= 0.05,
        "{text}"
    );
}

#[test]
fn a_retry_that_kept_its_worker_says_so() {
    let hint = "--isolate process gives each try a new one";
    let run = |more| {
        fixture!("reported", "flaky --retries 1 --junit out.xml")
            .words(more)
            .run()
    };
    for more in ["", "--format json", "--deny flaky"] {
        assert!(run(more).says(hint).read("out.xml").contains(hint));
    }
    run("--isolate process").exits(0).never_says(hint);
}

#[test]
#[cfg(target_os = "linux")]
fn the_output_of_passed_tests_is_never_all_in_memory() {
    const PRINTED: u64 = 300 * 400_000;
    for arguments in [
        "--show-output --junit out.xml",
        "--show-output --format json",
    ] {
        // The limit is on what can be written to, in KiB. Mapped files do not count.
        let script = format!("ulimit -d 100000 && exec \"$0\" loud {arguments}");
        let output = Cmd::new("sh")
            .arg("-c")
            .arg(script)
            .arg(env!("CARGO_BIN_EXE_reported"))
            .run()
            .exits(0);
        assert!(output.stdout.len() as u64 > PRINTED);
        if arguments.contains("junit") {
            assert!(output.path("out.xml").metadata().unwrap().len() > PRINTED);
        }
    }
}

#[test]
fn a_refusal_under_nextest_removes_the_old_reports_of_what_it_stops() {
    let left_after = |command: Cmd| {
        let output = ["errs", "passes"]
            .into_iter()
            .fold(command, |it, unit| {
                it.file(&format!("e2e.mixed.{unit}.xml"), "old")
            })
            .env("NEXTEST", "1")
            .env("PROCESSION_JUNIT", ".")
            .env("PROCESSION_ORDER", "nonsense")
            .run()
            .exits(2);
        ["errs", "passes"].map(|unit| output.path(&format!("e2e.mixed.{unit}.xml")).exists())
    };
    assert_eq!(left_after(fixture!("mixed", "--list")), [false, false]);
    let unit = fixture!("mixed", "errs --exact").env("NEXTEST_TEST_NAME", "errs");
    assert_eq!(left_after(unit), [false, true]);
}

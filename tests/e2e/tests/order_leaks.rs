//! Searches for order dependence that goes through the disk and through hooks.

use std::collections::HashSet;
use std::path::Path;

use crate::order_check::findings;
use crate::support::{Cmd, Output, fixture};

const POLLUTED: &str = "order-dependent: Disk::wants_none fails after Disk::writes";
const NEEDY: &str = "order-dependent: Disk::wants_one needs Disk::writes";

/// A command for the platform's shell.
const REMOVE: &str = match cfg!(windows) {
    true => "if exist %DATABASE% del %DATABASE%",
    false => "rm -f \"${DATABASE:?}\"",
};

fn leaky(faults: &str, arguments: &str) -> Cmd {
    fixture!("leaky", arguments).env("PLANT", faults)
}

fn with_reset(faults: &str, arguments: &str) -> Cmd {
    leaky(faults, arguments).arg("--order-reset").arg(REMOVE)
}

#[test]
fn a_file_in_the_temporary_folder_is_traced_and_replayed() {
    let shared = tempfile::tempdir().unwrap();
    std::fs::write(shared.path().join("left"), "").unwrap();
    let in_shared = |command: Cmd| {
        (["TMPDIR", "TMP", "TEMP"].iter()).fold(command, |it, name| it.env(name, shared.path()))
    };
    let output = in_shared(leaky("file,wanted", "Disk --order-check")).run();
    let output = output.exits(101);
    assert_eq!(findings(&output), [POLLUTED, NEEDY]);
    // This search finds another order in which `wants_one` fails.
    let later = leaky("here,wanted", "Disk --order-check").run();
    later.exits(101).says("Disk.wants_one.");
    for (line, verdicts) in [
        (POLLUTED, "writes:ok wants_none:FAILED"),
        (NEEDY, "wants_one:FAILED"),
    ] {
        let replay = in_shared(output.replay_after(line)).env("PLANT", "file,wanted");
        replay.run().exits(101).gives(verdicts);
    }
    assert_eq!(shared.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_order_file_of_the_users_gets_neither_folder_nor_reset() {
    leaky("here,wanted", "--order-file order.txt --order-reset")
        .arg(REMOVE)
        .file("left", "")
        .file("order.txt", "Disk::wants_one")
        .run()
        .exits(0);
}

#[test]
fn a_file_elsewhere_outlives_the_process_and_is_listed() {
    let output = leaky("here,file,wanted,late", "Disk --order-check")
        .file("untouched", "")
        .run()
        .exits(101);
    let expected = [
        "outlives the process: Disk::wants_none passed at first and has failed ever since",
        "outlives the process: Disk::wants_one failed at first and has passed ever since",
        "always fails: Disk::wants_none_either",
    ];
    assert_eq!(findings(&output), expected);
    let hints = output.stdout.lines().filter(|it| it.starts_with("  hint:"));
    assert_eq!(hints.filter(|it| it.contains("--order-reset")).count(), 3);
    let output = output.says("and nothing resets them: left");
    output.never_says("untouched");
}

#[test]
fn with_a_reset_its_writer_is_named_and_the_replay_resets_too() {
    let output = with_reset("here,file,wanted,late", "Disk --order-check --retries 2")
        .run()
        .exits(101)
        .never_says("hint:");
    let late = "order-dependent: Disk::wants_none_either fails after Disk::writes";
    assert_eq!(findings(&output), [POLLUTED, NEEDY, late]);
    let replay = output.replay_after(NEEDY).env("PLANT", "here,wanted");
    let replay = replay.file("left", "").run();
    replay.exits(101).gives("wants_one:FAILED");

    leaky("", "--order-file order.txt --order-reset")
        .arg("exit 3")
        .file("order.txt", "#! trial\nlitters")
        .run()
        .exits(101)
        .says("--order-reset failed")
        .called("");
}

#[test]
fn a_crash_and_a_timeout_after_a_file_are_traced() {
    for (faults, message) in [("crash", "abort"), ("hang", "timed out")] {
        let arguments = "Disk::wants_none Disk::writes --exact --order-check --timeout 300ms";
        let output = leaky(faults, arguments).run().exits(101).says(message);
        assert_eq!(findings(&output), [POLLUTED]);
    }
}

#[test]
fn a_failed_reset_stops_the_search_with_its_output() {
    let output = leaky("", "litters --order-check --junit report.xml --order-reset")
        .arg("echo no such table>&2&& exit 3")
        .file("report.xml", "old")
        .run()
        .exits(2)
        .says("error: --order-reset failed (exit ")
        .says("\n    no such table");
    assert_eq!((output.calls().len(), &*output.stdout), (0, ""));
    assert!(!output.path("report.xml").exists());

    leaky("", "Disk --order-check --order-reset")
        .arg("mkdir once")
        .run()
        .exits(2)
        .says("order check: interrupted. 0 findings in 4 tests");
}

#[test]
fn a_lock_that_cannot_be_taken_stops_the_search_and_is_no_finding() {
    let output = leaky("", "--order-check --lock-dir taken/locks")
        .file("taken", "")
        .run()
        .exits(2)
        .says("error: the search cannot go on, since ")
        .says(" was not run: cannot take its locks in ");
    assert_eq!(findings(&output), [""; 0]);
}

#[test]
#[cfg(unix)]
fn a_worker_that_cannot_start_stops_the_search_and_is_no_finding() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("leaky");
    // A handle of this process could leak into another test's child, and keep the copy from running.
    Cmd::new("cp")
        .arg(env!("CARGO_BIN_EXE_leaky"))
        .arg(&copy)
        .run()
        .exits(0);
    let output = Cmd::new(&copy)
        .words("Disk --no-fork --order-check --order-reset")
        .arg(r#"mkdir once || chmod a-x "$COPY""#)
        .env("COPY", &copy)
        .run()
        .exits(2)
        .says("order check: interrupted. 0 findings in 4 tests")
        .says(" was not run: no worker could be started: Permission denied");
    assert_eq!(findings(&output), [""; 0]);
}

#[track_caller]
fn assert_folders_differed_and_are_gone(output: &Output, trials: usize) {
    let folders: HashSet<String> = output.calls().into_iter().collect();
    assert!(folders.len() >= trials, "{output}");
    assert_eq!(folders.len(), output.calls().len());
    assert!(!folders.iter().any(|folder| Path::new(folder).exists()));
}

#[test]
fn each_trial_has_a_temporary_folder_that_is_removed() {
    let output = leaky("", "Disk litters --order-check --order-jobs 3").run();
    assert_folders_differed_and_are_gone(&output.exits(0), 4);
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_all_trials_and_leaves_no_folder_and_a_red_report() {
    let arguments = "Disk litters --order-check --order-jobs 3 --junit report.xml";
    let running = leaky("wait", arguments).start();
    running.wait_for("waiting");
    running.signal(libc::SIGINT);
    running.release("go");
    let output = running.finish().exits(130).says("order check: interrupted");
    assert_folders_differed_and_are_gone(&output, 3);
    assert_eq!(failures(&output.read("report.xml"))[0][0], "[search]");
}

#[test]
fn the_findings_are_the_same_for_any_number_of_jobs() {
    let search = |jobs: usize| {
        let arguments = format!("Disk --order-check --format json --order-jobs {jobs}");
        let mut events = leaky("file,wanted", &arguments).run().exits(101).json();
        let summary = events.pop().unwrap();
        (events, summary["pairs_covered"].clone())
    };
    let one = search(1);
    assert_eq!(one.0.len(), 2);
    assert_eq!(search(8), one);
}

#[test]
fn trials_that_overlap_keep_to_locks() {
    leaky("", "jobs:: --order-check --order-jobs 8")
        .run()
        .exits(0)
        .says("100% of the free pairs")
        .never_says("overlap");
}

#[test]
fn a_trial_holds_no_lock_before_or_after_the_tests_that_name_it() {
    // The two trials that meet would otherwise wait for each other's `port`.
    leaky(
        "meet",
        "jobs::meets jobs::listens Disk::writes --exact --order-check --order-jobs 2",
    )
    .run()
    .exits(0)
    .never_says("overlap");
}

#[test]
fn no_two_workers_of_running_trials_share_a_slot() {
    leaky("meet", "slots:: --order-check --order-jobs 4")
        .run()
        .exits(0)
        .says("100% of the free pairs")
        .never_says("overlap");
}

#[test]
fn a_reset_for_each_slot_lets_trials_overlap() {
    let remove = match cfg!(windows) {
        true => "if exist left-{slot} del left-{slot}",
        false => "slot=left-{slot}; rm -f ${slot}",
    };
    let output = leaky("slot,file,wanted", "Disk --order-check --order-jobs 3")
        .arg("--order-reset")
        .arg(remove)
        .run()
        .exits(101)
        .never_says("note:");
    assert_eq!(findings(&output), [POLLUTED, NEEDY]);
    assert!(output.path("left-2").exists());
}

#[test]
fn a_constructor_hook_drop_or_fixture_that_pollutes_is_named_as_such() {
    for (fault, culprit) in [
        ("new", "Hooked::[new]"),
        ("before_all", "Hooked::[before_all]"),
        ("before_each", "Hooked::[before_each]"),
        ("body", "Hooked::innocent"),
        ("after_each", "Hooked::[after_each]"),
        ("after_all", "Hooked::[after_all]"),
        ("drop", "Hooked::[drop]"),
        ("tool_new", "Tool::[new]"),
        ("tool_after_each", "Tool::[after_each]"),
        ("tool_drop", "Tool::[drop]"),
        ("user", "hooked_user"),
    ] {
        let output = leaky(fault, "ooked --order-check").run().exits(101);
        let expected = format!("order-dependent: hooked_victim fails after {culprit}");
        assert_eq!(findings(&output), [expected]);
    }
}

#[test]
fn a_failure_that_only_overlap_showed_is_a_note() {
    for (fault, id) in [("clash", "clashes"), ("late_clash", "[after_all]")] {
        leaky(fault, "jobs:: --order-check --order-jobs 2")
            .run()
            .exits(0)
            .says(&format!("needs a `lock`: jobs::Rival::{id}\n"));
    }
}

#[test]
fn a_reset_of_shared_state_keeps_trials_apart() {
    let output = with_reset("here,file,wanted", "Disk --order-check --order-jobs 8")
        .run()
        .exits(101)
        .says("note: trials run one at a time")
        .never_says("overlapped");
    assert_eq!(findings(&output), [POLLUTED, NEEDY]);
}

/// The name, type, message and text of each failed case, once the totals have been checked.
fn failures(xml: &str) -> Vec<[String; 4]> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let all = |tag: &'static str| (document.descendants()).filter(move |it| it.has_tag_name(tag));
    for totals in all("testsuites").chain(all("testsuite")) {
        for (total, tag) in [("tests", "testcase"), ("failures", "failure")] {
            let count = all(tag).count().to_string();
            assert_eq!(totals.attribute(total), Some(&*count));
        }
    }
    let describe = |failure: roxmltree::Node| {
        let name = failure.parent().unwrap().attribute("name");
        let (kind, message) = (failure.attribute("type"), failure.attribute("message"));
        [name, kind, message, failure.text()].map(|text| text.unwrap_or("").to_owned())
    };
    all("failure").map(describe).collect()
}

#[test]
fn findings_reach_junit_with_their_commands() {
    let output = leaky(
        "file",
        "Disk --order-check --format junit --junit report.xml",
    )
    .run()
    .exits(101);
    for xml in [&output.stdout, &output.read("report.xml")] {
        assert!(xml.contains(" tests=\"4\" ") && xml.contains("100% of the free pairs"));
        let [[name, kind, message, text]] = &failures(xml)[..] else {
            panic!("{xml}");
        };
        assert_eq!(
            [name, kind, message],
            ["Disk::wants_none", "fails-after", POLLUTED]
        );
        assert!(text.contains("a file is in the way\nreplay: "), "{text}");
        assert!(text.contains(" --order-file "), "{text}");
    }
}

#[test]
fn junit_is_green_only_if_the_search_was() {
    let clean = leaky("", "Disk --order-bisect --format junit")
        .run()
        .exits(0);
    assert!(failures(&clean.stdout).is_empty());
    let unready = leaky("setup", "Disk --order-check --format junit").run();
    let [name, _, _, text] = &failures(&unready.exits(101).stdout)[0];
    assert!(name == "[setup]" && text.contains("no database"));
    leaky("", "Disk --order-bisect --junit taken/report.xml")
        .file("taken", "")
        .run()
        .exits(101)
        .says("cannot write the report")
        .says("order bisect: FAILED");
}

#[test]
fn only_parallel_cases_are_tried_in_other_orders() {
    let search = |test: &str| fixture!("case_leaks", "--order-check").arg(test).run();
    search("in_sequence").exits(0).says("(0 of 0)");
    for test in ["free", "Parallel::member"] {
        let finding = format!("{test}::case_1 fails after {test}::case_3");
        let output = search(test).exits(101).says(&finding);
        let replayed = output.replay_after(&finding).run().exits(101);
        replayed.says("1 passed; 1 failed");
    }
}

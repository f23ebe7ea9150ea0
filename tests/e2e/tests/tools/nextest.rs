//! cargo-nextest, to which each unit is one test.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use tempfile::TempDir;

use super::{package, works};
use crate::support::{Cmd, Output, Scratch, checkout, is_alive, skip_without};

const UNITS: &str = include_str!("suites/units.rs");
const SEEDS: &str = include_str!("suites/seeds.rs");
const SEQUENCE: &str = include_str!("suites/sequence.rs");
const FAULTS: &str = include_str!("suites/faults.rs");
const SCENARIOS: &str = include_str!("suites/scenarios.rs");
const EDGES: &str = include_str!("suites/edges.rs");
const SERVICES: &str = include_str!("suites/services.rs");
const SETUP: &str = include_str!("suites/setup.rs");
const LOCKS: &str = include_str!("suites/locks.rs");

/// nextest's exit code when a test has failed.
const RED: i32 = 100;

/// The calls of a plain run of `UNITS`, with the units in nextest's order, which is by name.
const PLAIN_RUN: &str =
    "Cart::add, Cart::remove, Cart::Checkout::pay, Mixed::quick, free_a, free_b";

fn is_missing() -> bool {
    skip_without(
        "cargo-nextest",
        works(env!("CARGO"), &["nextest", "--version"]),
    )
}

/// One unit at a time, so that the log of calls has one order.
fn run(scratch: &Scratch, arguments: &str) -> Cmd {
    scratch
        .cargo("nextest run --no-fail-fast --status-level all --test-threads 1")
        .words(arguments)
}

/// The names that nextest reported with this status, sorted.
fn with_status<'a>(output: &'a Output, status: &str) -> Vec<&'a str> {
    let lines = output.stderr.lines().filter(|line| {
        line.trim_start()
            .strip_prefix(status)
            .is_some_and(|rest| rest.starts_with(" ["))
    });
    // Failures are named again in the summary.
    let names: BTreeSet<&str> = lines.filter_map(|line| line.rsplit(' ').next()).collect();
    names.into_iter().collect()
}

#[cfg(target_os = "linux")]
#[test]
fn a_unit_that_hangs_shows_its_checkpoints_stacks_and_attachments() {
    if is_missing() {
        return;
    }
    let source = r#"procession::main!();
        #[procession::test(timeout = "1s")]
        fn hangs(context: &procession::Context) {
            procession::checkpoint!("waits");
            context.attach("state.txt", "stuck");
            loop { std::thread::park() }
        }"#;
    let scratch = Scratch::new("nextest-hangs", 2024, &[("stuck", source)]);
    let output = run(&scratch, "").run().exits(RED).says("s  waits\n");
    output.says("  stuck::hangs\n").says("/state.txt\n");
}

#[test]
fn a_class_keeps_its_order_and_state_and_free_tests_stay_single() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-units", UNITS);
    let output = run(&scratch, "").run().exits(0).called(PLAIN_RUN);
    assert_eq!(
        with_status(&output, "PASS"),
        ["Cart", "Mixed", "free_a", "free_b"]
    );
    run(&scratch, "free_b").run().exits(0).called("free_b");
}

#[test]
fn ignored_tests_stay_ignored_until_they_are_asked_for() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-ignored", UNITS);
    let ignored = ["Mixed::ignored-tests", "Shelved", "free_ignored"];
    let plain = run(&scratch, "").run().exits(0).called(PLAIN_RUN);
    assert_eq!(with_status(&plain, "SKIP"), ignored);

    let only = run(&scratch, "--run-ignored only").run().exits(0);
    assert_eq!(with_status(&only, "PASS"), ignored);
    only.called("Mixed::slow, Shelved::old, free_ignored");

    run(&scratch, "--run-ignored all").run().exits(0).called(
        "Cart::add, Cart::remove, Cart::Checkout::pay, Mixed::quick, Mixed::slow, Shelved::old, \
         free_a, free_b, free_ignored",
    );
}

#[test]
fn partitions_of_an_archive_run_each_unit_once_and_whole_in_another_folder() {
    if is_missing() {
        return;
    }
    let machine = TempDir::new().unwrap();
    let archive = machine.path().join("tests.tar.zst");
    let built = package("nextest-archive", UNITS);
    built
        .cargo("nextest archive --archive-file")
        .arg(&archive)
        .run()
        .exits(0);
    drop(built);

    // Only this checkout has the file, so the reports show that the binary looked here for it.
    let checkout = package("nextest-archive", UNITS);
    checkout.write("harness.toml", "[run]\njunit = \"reports/\"\n");
    let partitions = ["hash:1/2", "hash:2/2"].map(|partition| {
        Cmd::new(env!("CARGO"))
            .words("nextest run --test-threads 1 --workspace-remap . --archive-file")
            .arg(&archive)
            .words(format!("--partition {partition}"))
            .dir(checkout.path())
            .run()
            .exits(0)
    });

    let mut units = Vec::new();
    for output in &partitions {
        let passed = with_status(output, "PASS");
        let of_passed = |call: &&str| passed.contains(&call.split("::").next().unwrap());
        let whole: Vec<&str> = PLAIN_RUN.split(", ").filter(of_passed).collect();
        assert_eq!(output.calls(), whole, "{output}");
        units.extend(passed);
    }
    units.sort_unstable();
    assert_eq!(units, ["Cart", "Mixed", "free_a", "free_b"]);
    let reports = fs::read_dir(checkout.path().join("reports")).unwrap();
    assert_eq!(reports.count(), units.len());
}

#[test]
fn a_junit_folder_gets_a_file_for_each_unit() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-junit", UNITS);
    run(&scratch, "--run-ignored all")
        .env("PROCESSION_JUNIT", "reports/")
        .run()
        .exits(0);
    let passed_in = |file: std::io::Result<fs::DirEntry>| {
        let text = fs::read_to_string(file.unwrap().path()).unwrap();
        let document = roxmltree::Document::parse(&text).unwrap();
        let passed = document.descendants().filter(|node| {
            node.has_tag_name("testcase")
                && !node.children().any(|child| child.has_tag_name("skipped"))
        });
        let names: Vec<&str> = passed.map(|case| case.attribute("name").unwrap()).collect();
        names.join(" ")
    };
    let files = fs::read_dir(scratch.path().join("reports")).unwrap();
    let mut reports: Vec<String> = files.map(passed_in).collect();
    reports.sort();
    assert_eq!(
        reports,
        [
            "add remove pay",
            "free_a",
            "free_b",
            "free_ignored",
            "old",
            "quick",
            "slow"
        ]
    );
}

#[test]
fn a_random_order_keeps_units_apart_and_gives_them_the_one_seed_of_the_run() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-seeds", SEEDS);
    let seed_of = |command: Cmd| {
        let output = command.env("PROCESSION_ORDER", "random").run().exits(0);
        assert_eq!(with_status(&output, "PASS"), ["Left", "Right", "free"]);
        let seeds = output.calls();
        assert_eq!(seeds, [&*seeds[0]; 3]);
        seeds[0].clone()
    };
    assert_ne!(seed_of(run(&scratch, "")), seed_of(run(&scratch, "")));
    assert_eq!(
        seed_of(run(&scratch, "").env("PROCESSION_ORDER_SEED", "9999")),
        "9999"
    );
}

#[test]
fn ordered_top_level_classes_make_the_binary_one_entry() {
    if is_missing() {
        return;
    }
    let output = run(&package("nextest-sequence", SEQUENCE), "")
        .run()
        .exits(0);
    assert_eq!(with_status(&output, "PASS"), ["all-in-order"]);
    output.called("sooner 1, later 2, Open 3, Close 4");
}

#[test]
fn ordered_free_tests_are_one_entry_beside_the_classes() {
    if is_missing() {
        return;
    }
    let source = SEQUENCE
        .replace("(order = 10)", "")
        .replace("(order = 20)", "");
    let output = run(&package("nextest-free-sequence", &source), "")
        .run()
        .exits(0);
    assert_eq!(
        with_status(&output, "PASS"),
        ["Close", "Open", "free-tests-in-order"]
    );
    output.called("Close 1, Open 1, sooner 1, later 2");
}

#[test]
fn a_failure_shows_its_output_and_a_command_that_replays_it() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-failure", FAULTS);
    let output = run(&scratch, "Till bystander")
        .run()
        .exits(RED)
        .says("Till::balances")
        .says("the till holds 41")
        .says("a coin is missing");
    assert_eq!(with_status(&output, "FAIL"), ["Till"]);
    assert_eq!(with_status(&output, "PASS"), ["bystander"]);

    let (_, rest) = output.stderr.split_once("replay: ").unwrap();
    let pasted = Cmd::new("sh").arg("-c").arg(rest.lines().next().unwrap());
    scratch
        .enter(pasted)
        .run()
        .exits(101)
        .gives("fills:ok balances:FAILED")
        .says("the till holds 41");
}

#[test]
fn an_exit_with_zero_and_a_timeout_are_red() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-red", FAULTS);
    for (test, cause) in [
        ("exits_with_zero", "the test called exit"),
        ("hangs", "timed out"),
    ] {
        let output = run(&scratch, test).run().exits(RED).says(cause);
        assert_eq!(with_status(&output, "FAIL"), [test]);
        output.says(&format!("test {test} ... FAILED"));
    }
}

#[test]
fn retries_repeat_the_class_after_a_panic_and_after_an_abort() {
    if is_missing() {
        return;
    }
    run(
        &package("nextest-retries", FAULTS),
        "Flaky --success-output immediate",
    )
    .run()
    .exits(0)
    .called("prepares, attempt 1, prepares, attempt 2, prepares, attempt 3")
    .says("flaky");
}

#[test]
fn a_setup_runs_once_for_each_unit_and_is_undone_after_a_crash() {
    if is_missing() {
        return;
    }
    let output = run(&package("nextest-setup", SETUP), "")
        .run()
        .exits(RED)
        .called("start, server 1, server 1, stop, start, server 2, stop");
    assert_eq!(with_status(&output, "FAIL"), ["crashes"]);
}

#[test]
fn a_failed_step_skips_the_later_ones() {
    if is_missing() {
        return;
    }
    run(&package("nextest-steps", SCENARIOS), "Steps")
        .run()
        .exits(RED)
        .called("first, second, tidy")
        .says("test Steps::third ... ignored");
}

#[test]
fn the_cases_of_a_test_are_one_entry() {
    if is_missing() {
        return;
    }
    let output = run(&package("nextest-cases", SCENARIOS), "prime")
        .run()
        .exits(0);
    assert_eq!(with_status(&output, "PASS"), ["prime"]);
    output.called("prime 2, prime 3, prime 5");
}

#[test]
fn the_tags_variable_selects_units_and_tests_within_them() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-tags", SCENARIOS);
    let output = run(&scratch, "")
        .env("PROCESSION_TAGS", "db & !slow")
        .run()
        .exits(0);
    assert_eq!(with_status(&output, "PASS"), ["Queries"]);
    output.called("select");
}

/// Has nextest start two units at once, and asserts that one stays out while the other is in.
#[track_caller]
fn assert_take_turns(name: &str, units: &str) {
    // An archive, because a run from source could wait for other tests' builds while a unit is in.
    let scratch = package(name, LOCKS);
    scratch
        .cargo("nextest archive --archive-file tests.tar.zst")
        .run()
        .exits(0);
    let start = |units| {
        scratch
            .cargo("nextest run --archive-file tests.tar.zst --test-threads 2")
            .words(units)
            // The processes must agree on a folder for their locks without being told one.
            .env("PROCESSION_LOCK_DIR", "")
            .start()
    };
    let reaches = |file: PathBuf, count| {
        e2e::eventually(&file.to_string_lossy(), || {
            fs::metadata(&file).is_ok_and(|tally| tally.len() >= count)
        });
    };
    let rivals = start(units);
    reaches(rivals.path("started"), 2);
    reaches(rivals.path("entered"), 1);

    // Units with different locks do meet, in a run that unpacks a target folder of its own. It
    // starts later, so by the time it has ended the second rival has had its chance.
    let strangers = start("Reader Printer");
    reaches(strangers.path("entered"), 2);
    strangers.release("leave");
    strangers.finish().exits(0).called("in, in, out, out");

    rivals.release("leave");
    rivals.finish().exits(0).called("in, out, in, out");
}

#[test]
fn a_lock_holds_between_processes() {
    if is_missing() {
        return;
    }
    assert_take_turns("nextest-lock", "Reader Writer");
}

#[test]
fn an_exclusive_unit_overlaps_no_other_process() {
    if is_missing() {
        return;
    }
    assert_take_turns("nextest-exclusive", "Hermit plain");
}

#[test]
fn each_round_of_a_stress_run_has_a_seed_of_its_own() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-stress", SEEDS);
    let seeds = run(&scratch, "--stress-count 2").run().exits(0).calls();
    let (first, second) = seeds.split_at(seeds.len() / 2);
    assert_eq!(BTreeSet::from_iter(first).len(), 1, "{seeds:?}");
    assert_eq!(BTreeSet::from_iter(second).len(), 1, "{seeds:?}");
    assert_ne!(first, second);
}

#[test]
fn what_edges_connect_is_one_test_and_an_unmet_requirement_is_ignored() {
    if is_missing() {
        return;
    }
    let scratch = package("nextest-edges", EDGES);
    let output = run(&scratch, "").run().exits(0);
    assert_eq!(
        with_status(&output, "PASS"),
        ["connected-to-Orders", "known"]
    );
    assert_eq!(with_status(&output, "SKIP"), ["connected-to-Database"]);
    output.called("migrate, order, audit, known");

    let strict = run(&scratch, "")
        .env("PROCESSION_DENY", "skipped")
        .run()
        .exits(RED);
    assert_eq!(with_status(&strict, "FAIL"), ["connected-to-Database"]);
    let shuffled = run(&scratch, "connected").env("PROCESSION_ORDER", "random");
    shuffled.run().exits(0).called("migrate, order, audit");
    let repeated = run(&scratch, "known").env("PROCESSION_REPEAT", "2");
    repeated.run().exits(0).called("known, known");
}

#[test]
fn a_moved_suite_shows_what_its_services_printed_and_leaves_none() {
    if is_missing() {
        return;
    }
    let scratch = Scratch::new("nextest-services", 2024, &[("services", SERVICES)]);
    let compat = checkout().join("crates/compat");
    scratch.edit("Cargo.toml", |manifest| {
        let dependency = format!("procession-compat = {{ path = {compat:?} }}\n[[test]]");
        manifest.replace("[[test]]", &dependency)
    });
    let output = run(&scratch, "").run().exits(RED).says("out of tea");
    output.says("the service `sh` had ended (exit status: 3)");
    let till = fs::read_to_string(scratch.path().join("till")).unwrap();
    assert!(!is_alive(&till));
}

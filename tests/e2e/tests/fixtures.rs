//! Fixtures: what is built when, and what follows when one fails.

use std::path::Path;

use crate::support::{Cmd, Scratch, checkout, fixture, skip_without};

fn provided(arguments: &str) -> Cmd {
    fixture!("provided", "--test-threads 1").words(arguments)
}

const END: &str = "drop Pool, after_all Server, drop Server";

#[test]
fn each_is_built_after_what_it_asks_for_and_dropped_in_reverse() {
    let calls = format!(
        "new Server, new Pool, begin, free_one 1, end, \
         new Schema, new Row, begin, free_two 2, end, after_all Row, drop Row, drop Schema, \
         new Schema, new Orders, \
         new Row, begin, before Orders, places, after Orders, end, after_all Row, drop Row, \
         new Row, new Refunds, begin, before Orders, pays_back, after Orders, end, after_all Row, drop Row, \
         drop Orders, drop Schema, {END}"
    );
    for how in [
        "",
        "--nocapture",
        "--isolate thread",
        "--force-run-in-process",
    ] {
        provided("free_ Orders")
            .words(how)
            .run()
            .exits(0)
            .called(&calls);
    }
}

#[test]
fn a_process_of_its_own_has_worker_fixtures_of_its_own() {
    provided("free_ --isolate process").run().exits(0).called(&format!(
        "new Server, new Pool, begin, free_one 1, end, drop Pool, \
         new Pool, new Schema, new Row, begin, free_two 1, end, after_all Row, drop Row, drop Schema, {END}"
    ));
}

#[test]
fn nothing_is_built_for_a_list_or_for_tests_that_do_not_need_it() {
    provided("--list").run().exits(0).called("");
    provided("plain").run().exits(0).called("plain");
}

#[test]
fn a_failed_constructor_fails_just_its_users_and_is_shown_once() {
    for (fixture, how) in [
        ("Server", "--test-threads 3"),
        ("Pool", "--test-threads 3"),
        ("Pool", "--isolate process"),
    ] {
        let output = provided("plain free_ Orders")
            .words(how)
            .env("FAIL", format!("new {fixture}"))
            .run()
            .exits(101)
            .gives("plain:ok free_one:FAILED free_two:FAILED places:FAILED pays_back:FAILED");
        let all = format!("{}{}", output.stdout, output.stderr);
        assert_eq!(all.matches("boom in").count(), 1, "{output}");
        assert!(
            output
                .section("free_two")
                .contains(&format!("of {fixture} failed; see free_one"))
        );
    }
}

#[test]
fn a_constructor_that_skips_skips_its_users() {
    for fixture in ["Server", "Pool", "Schema", "Row"] {
        provided("plain free_two places")
            .env("SKIP", format!("new {fixture}"))
            .run()
            .exits(0)
            .gives("plain:ok free_two:ignored places:ignored")
            .says("ignored, skipped by new");
    }
}

#[test]
fn a_retry_builds_again_what_failed_and_what_lasts_for_one_try() {
    let run = |call: &str| {
        provided("free_two --retries 1")
            .env("FAIL", call)
            .env("ONCE", "1")
            .run()
            .exits(0)
    };
    let built = |call, fixture: &str| {
        run(call)
            .calls()
            .iter()
            .filter(|it| **it == format!("new {fixture}"))
            .count()
    };
    assert_eq!(
        [
            built("new Pool", "Pool"),
            built("end", "Pool"),
            built("end", "Schema")
        ],
        [2, 1, 2]
    );
}

#[test]
fn a_teardown_that_fails_or_dies_makes_the_run_red() {
    let bearers = [
        ("drop Row", "free_two"),
        ("after_all Row", "free_two"),
        ("drop Schema", "Schema::[drop]"),
        ("drop Pool", "Pool::[drop]"),
        ("after_all Server", "[teardown]"),
        ("drop Server", "[teardown]"),
    ];
    for (call, bearer) in bearers {
        for way in ["FAIL", "ABORT", "EXIT"] {
            let output = provided("free_two").env(way, call).run().exits(101);
            assert!(
                output.results().contains(&(bearer, "FAILED")),
                "{way} {call}: {output}"
            );
        }
    }
}

#[test]
fn after_each_hooks_hear_how_the_test_fared() {
    let output = provided("free_one")
        .env("FAIL", "free_one 1")
        .run()
        .exits(101);
    output.called(&format!(
        "new Server, new Pool, begin, free_one 1, end badly, {END}"
    ));
}

#[test]
fn a_run_fixture_is_dropped_after_a_crash_and_a_timeout_on_every_host() {
    let expected = "new Server, new Pool, begin, free_one 1, after_all Server, drop Server";
    for (host, under_nextest) in [
        ("", "0"),
        ("--nocapture", "0"),
        ("--nocapture --exact", "1"),
    ] {
        let command = || {
            provided("free_one")
                .words(host)
                .env("NEXTEST", under_nextest)
        };
        command()
            .env("ABORT", "free_one 1")
            .run()
            .exits(101)
            .called(expected);
        let hung = command().words("--timeout 1s").env("HANG", "free_one 1");
        hung.run().exits(101).called(expected);
    }
}

#[test]
fn an_async_worker_fixture_keeps_its_tasks_from_unit_to_unit() {
    for how in ["", "--nocapture", "--isolate thread"] {
        provided("waits::")
            .words(how)
            .run()
            .exits(0)
            .called("1, 2, last 3");
    }
}

#[test]
fn a_temp_dir_is_kept_and_named_only_after_a_failure() {
    for skipped in ["", "writes"] {
        let output = provided("writes").env("SKIP", skipped).run().exits(0);
        assert!(!Path::new(&output.read("folder")).exists());
    }
    for way in ["FAIL", "ABORT"] {
        let output = provided("writes").env(way, "writes").run().exits(101);
        let folder = output.read("folder");
        assert!(Path::new(&folder).join("notes").exists());
        output.says(&format!("its TempDir is kept: {folder}"));
        std::fs::remove_dir_all(folder).unwrap();
    }
}

#[test]
fn of_many_failing_orders_only_the_named_one_keeps_its_folder() {
    let output = provided("litters --tags manual").run().exits(101);
    let mut kept = output.calls();
    kept.retain(|folder| Path::new(folder).exists());
    assert_eq!(kept.len(), 1, "{output}");
    output.says(&format!("its TempDir is kept: {}", kept[0]));
    std::fs::remove_dir_all(&kept[0]).unwrap();
}

#[test]
fn tests_that_run_at_once_have_the_slots_from_zero_or_nextests() {
    for level in ["none", "process"] {
        fixture!("provided", "meets --test-threads 3 --isolate")
            .arg(level)
            .run()
            .exits(0);
    }
    let command = provided("meets_a --exact --nocapture --param alone=1").env("NEXTEST", "1");
    let output = command.env("NEXTEST_TEST_GLOBAL_SLOT", "5").run().exits(0);
    assert!(output.path("slot 5").exists());
}

#[test]
fn two_borrows_under_two_names_stop_the_run() {
    let output = provided("borrows_twice --tags manual")
        .run()
        .exits(2)
        .called("");
    output
        .says("Pool` is borrowed twice by borrows_twice")
        .says("provided.rs:");
}

#[test]
fn an_auto_fixture_serves_tests_that_do_not_ask() {
    let output = fixture!("variants", "--test-threads 1").run().exits(0);
    assert_eq!(output.read("loggers"), ".");
}

#[test]
fn a_class_runs_whole_for_each_case() {
    let calls = "A cache (1), 1 lru 7, 1 lru 8, 1 fifo 7, 1 fifo 8, A cache (2), 2 lru 7, 2 lru 8, 2 fifo 7, 2 fifo 8";
    for how in [
        "--test-threads 1",
        "--nocapture",
        "--nocapture --isolate thread",
        "--nocapture --isolate process",
    ] {
        let output = fixture!("variants", "Cache --exact")
            .words(how)
            .run()
            .exits(0)
            .called(calls);
        assert_eq!(
            output.ids()[..2],
            [
                "Cache::case_1::fills",
                "Cache::case_1::Eviction::lru::evicts::case_1"
            ]
        );
    }
}

#[test]
fn each_case_of_a_class_is_a_unit_that_crashes_and_replays_alone() {
    let output = fixture!("variants", "fills")
        .env("ABORT", "1")
        .run()
        .exits(101);
    output.gives("fills:FAILED fills:ok");
    let output = fixture!("variants")
        .env("ABORT", "2")
        .run()
        .says("Cache::case_2 --exact");
    let replayed = output
        .replay_after("---- Cache::case_2::fills")
        .run()
        .exits(0);
    assert!(
        replayed
            .ids()
            .iter()
            .all(|id| id.starts_with("Cache::case_2::"))
    );
    let units = fixture!("variants", "--list --format terse")
        .env("NEXTEST", "1")
        .run()
        .listed();
    assert_eq!(
        units,
        [
            "parses",
            "Cache::case_1",
            "Cache::case_2",
            "Shelved::&'static_str::case_1",
            "Shelved::[u8;2]::case_1",
            "Contract::Memory",
            "Contract::Disk"
        ]
    );
}

#[test]
fn a_generic_class_runs_for_each_type_and_an_editors_path_selects_them_all() {
    let output = fixture!("variants", "Contract --test-threads 1")
        .run()
        .exits(0);
    let ids = [
        "Memory::creates",
        "Memory::Limits::overflows",
        "Disk::creates",
        "Disk::Limits::overflows",
    ];
    assert_eq!(output.ids(), ids.map(|id| format!("Contract::{id}")));
    output.called("creates in memory, overflows memory, creates in disk, overflows disk");
    let lens = fixture!("variants", "Limits__::overflows --exact --nocapture");
    lens.run().called("overflows memory, overflows disk");
}

#[test]
fn case_names_make_ids_and_two_alike_are_refused() {
    fixture!("variants", "parses")
        .run()
        .gives("empty_input:ok en-US:ok");
    fixture!("variants", "parses::en-US --exact")
        .run()
        .called("en-US");
    let refused = fixture!("variants").env("NAMES", "twins").run().exits(2);
    refused.says("gives cases 1 and 2 one name, `a_b`");
}

#[test]
fn a_borrowed_share_arrives_owned_and_whole() {
    for how in ["", "--force-run-in-process"] {
        provided("reads").words(how).run().gives("reads:ok");
    }
}

#[test]
fn each_repetition_and_order_has_its_own_test_fixture_outside_the_interceptors() {
    provided("again::")
        .run()
        .exits(0)
        .called("unwrap, tally 1, unwrap, tally 1, tally 2, tally 2");
}

#[test]
fn a_failed_step_stops_only_its_own_case() {
    fixture!("variants", "Cook --tags manual")
        .env("BURN", "1")
        .run()
        .gives("stirs:FAILED serves:ignored stirs:ok serves:ok");
}

#[test]
fn ignore_covers_every_type_and_case() {
    let shelved = || fixture!("variants", "Shelved");
    shelved().run().gives("is_empty:ignored is_empty:ignored");
    let asked_for = shelved().words("--ignored").run();
    asked_for.gives("is_empty:ok is_empty:ok");
}

#[test]
fn a_shuffled_list_of_types_and_cases_is_an_order_file() {
    let list = fixture!("variants", "--list -q --order random --order-seed 3").run();
    assert_ne!(list.listed(), fixture!("variants", "--list").run().listed());
    let output = fixture!("variants", "--order-file order.txt")
        .file("order.txt", &list.stdout)
        .run()
        .exits(0);
    assert_eq!(output.ids(), list.listed());
}

#[test]
fn the_order_check_finds_a_case_that_leaks_through_a_worker_fixture() {
    let output = fixture!("variants", "--order-check --tags manual")
        .run()
        .exits(101)
        .says("tastes fails after Cook::case_2::stirs");
    let replay = output.replay_after("tastes fails after").run().exits(101);
    assert_eq!(replay.results().last(), Some(&("tastes", "FAILED")));
}

#[cfg(unix)]
#[test]
fn another_crates_fixtures_serve_a_moved_suite_under_cargo_and_nextest() {
    let scratch = Scratch::empty();
    let (ours, compat) = (checkout(), checkout().join("crates/compat"));
    let manifest = format!(
        "[workspace]\nresolver = \"3\"\n[package]\nname = \"kit\"\nedition = \"2021\"\n\
         [lib]\ntest = false\ndoctest = false\n[[test]]\nname = \"moved\"\nharness = false\n\
         [dependencies]\nprocession = {{ path = {ours:?} }}\nprocession-compat = {{ path = {compat:?} }}\n"
    );
    scratch.write("Cargo.toml", &manifest);
    scratch.write("src/lib.rs", include_str!("kit/lib.rs"));
    scratch.write("tests/moved.rs", include_str!("kit/moved.rs"));
    let output = scratch.cargo("test -- --test-threads 1").run().exits(0);
    output.called("start, plain, takes, Holder::u8::holds, Holder::Vec<u8>::holds, stop");

    let has_nextest = scratch.cargo("nextest --version").run().code == Some(0);
    if !skip_without("cargo-nextest", has_nextest) {
        let output = scratch.cargo("nextest run --test-threads 1").run().exits(0);
        let units = [
            "Holder::Vec<u8>::holds",
            "Holder::u8::holds",
            "plain",
            "takes",
        ];
        output.called(&units.map(|it| format!("start, {it}, stop")).join(", "));
    }
}

#[test]
fn tests_with_one_signature_each_run_their_own_body() {
    provided("Alike")
        .run()
        .gives("first:ok errs:FAILED second:ok succeeds:ok third:ok")
        .called(&format!(
            "new Server, new Pool, begin, first, end, begin, second, end, \
             new Schema, begin, third, end, drop Schema, {END}"
        ));
}

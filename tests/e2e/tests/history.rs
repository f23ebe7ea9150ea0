//! What one run remembers for the next.

use std::fs;

use crate::support::{Cmd, Output, Remembered, Scratch, shell};

const ALL: &str = "one two case_1 case_2 idle a b c d e f g h i";

/// The command after this label, with the history on.
fn pasted(output: &Output, label: &str) -> Cmd {
    let (_, rest) = output.stdout.split_once(label).expect(label);
    shell(rest.lines().next().unwrap()).env("PROCESSION_NO_HISTORY", "")
}

#[test]
fn last_failed_selects_failures_with_what_they_need_and_the_state_they_saw() {
    for (failing, selected) in [
        ("two,y", "two case_2"),
        ("b", "a b"),
        ("e", "e"),
        ("f", "d f"),
        ("d", "d f"),
        ("h", "g h i"),
        ("close", "a b c"),
    ] {
        assert_eq!(Remembered::after(failing).list("--last-failed"), selected);
    }
}

#[test]
fn a_failed_run_ends_with_the_command_that_runs_its_failures() {
    let target = Remembered::new();
    let first = target.failing("b,two", "--skip two").exits(101);
    assert!(
        first.stdout.trim_end().ends_with(" --last-failed"),
        "{first}"
    );
    (pasted(&first, "to run what failed: ").run())
        .exits(0)
        .gives("a:ok b:ok")
        .says("note: --last-failed selects 2 tests: 1 that failed, 1 that must run first")
        .says("23 filtered out")
        .never_says("to run what failed");
    (target.failing("", "--last-failed").gives("two:ok")).says("selects 1 test: 1 new");
    let all = target.failing("", "--last-failed --deny empty").exits(0);
    assert_eq!(all.says("nothing failed last time").ids().len(), 14);
}

#[test]
fn last_failed_narrows_what_filters_tags_and_order_files_select() {
    let target = Remembered::after("one,two,b,f");
    assert_eq!(target.list("--last-failed Fresh"), "d f");
    assert_eq!(target.list("--last-failed Shared::b"), "b");
    assert_eq!(target.list("--last-failed Steps"), "g h i");
    assert_eq!(target.list("--last-failed --tags even"), "two");
    assert_eq!(target.list("--last-failed --no-deps"), "one two b f");
    assert_eq!(target.list("--last-failed --ignored"), "idle");
    let by_file = target.command("--last-failed --order-file order");
    let order = "Shared::c\nShared::b\nShared::a\nFresh::e\none";
    by_file.file("order", order).run().called("c, b, one");
}

#[test]
fn tests_that_did_not_run_keep_their_record_and_a_flaky_pass_is_a_pass() {
    let target = Remembered::after("one,e");
    let flaky = |arguments| target.command(arguments).env("FLAKY", "one").run();
    flaky("one --exact --retries 1").exits(0);
    assert_eq!(target.list("--last-failed"), "e");
    flaky("one --exact --retries 1 --deny flaky").exits(101);
    assert_eq!(target.list("--last-failed"), "one e");
}

#[test]
fn a_case_with_another_value_is_new_and_one_that_is_gone_is_forgotten() {
    let target = Remembered::after("one");
    let run = |values, arguments| target.command(arguments).env("VALUES", values).run();
    run("x,w", "--last-failed").called("one, w");
    for arguments in ["", "--tags !even"] {
        run("x,y,z", "").exits(0);
        run("x", arguments).exits(0);
        run("x,y,z", "--last-failed").called("y, z");
    }
}

#[test]
fn a_case_with_a_name_keeps_its_record_when_rows_are_added() {
    let target = Remembered::new();
    target.failing("y", "called --tags manual").exits(101);
    let again = target.command("called --tags manual --last-failed");
    again.env("VALUES", "w,y,x").run().called("w, y");
}

#[cfg(unix)]
#[test]
fn each_case_of_a_class_has_records_of_its_own() {
    let source = r#"procession::main!();
        struct Store(char);
        #[procession::class(cases = std::env::var("ROWS").unwrap().chars().collect::<Vec<_>>())]
        impl Store {
            #[new] fn new(#[case] row: char) -> Self { Self(row) }
            #[test] fn first(&self) {}
            #[test] fn second(&self) { assert_ne!(self.0, 'b') }
            #[test] fn third(&self) {}
        }"#;
    let scratch = Scratch::new("class-history", 2024, &[("stores", source)]);
    let run = |rows, arguments| {
        let command = scratch.cargo("test --test stores --").words(arguments);
        let command = command.env("PROCESSION_NO_HISTORY", "").env("ROWS", rows);
        command
            .run()
            .exits(101)
            .ids()
            .join(" ")
            .replace("Store::case_", "")
    };
    run("abc", "");
    let failed = "2::first 2::second";
    assert_eq!(run("abc", "--last-failed"), failed);
    let and_new = format!("{failed} 3::first 3::second 3::third");
    assert_eq!(run("abd", "--last-failed"), and_new);
}

#[test]
fn what_a_crash_or_fail_fast_cut_off_is_selected() {
    let target = Remembered::after("");
    target.command("").env("CRASH", "d").run().exits(101);
    assert_eq!(target.list("--last-failed"), "d e f");
    let target = Remembered::after("");
    target.command("--fail-fast").env("FAIL", "e").run();
    assert_eq!(target.list("--last-failed"), "d e f g h i");
    assert!(target.list("--order failed-first").contains("idle e d f g"));
}

#[test]
fn what_a_killed_or_interrupted_run_did_not_finish_is_selected() {
    let start = |target: &Remembered| {
        let command = target.command("Fresh").env("SIGNAL", "e").env("WAIT", "e");
        let running = command.start();
        running.wait_for("reached");
        running
    };
    let target = Remembered::after("one");
    let running = start(&target);
    e2e::eventually("a save", || target.list("--last-failed") == "one d e f");
    e2e::eventually("a save", || {
        target.list("--last-failed --no-deps") == "one e f"
    });
    running.kill();
    running.finish();
    assert_eq!(target.list("--last-failed --no-deps"), "one e f");

    #[cfg(unix)]
    {
        let target = Remembered::after("");
        let running = start(&target);
        running.signal(libc::SIGINT);
        running.wait_for_output("interrupted");
        running.release("go");
        running.finish().exits(130).says("to run what failed");
        assert!(target.list("--last-failed --no-deps").ends_with('f'));
    }
}

#[test]
fn runs_that_overlap_keep_each_others_records() {
    let target = Remembered::after("");
    let slow = target.command("--skip two").env("FAIL", "e");
    let slow = slow.env("SIGNAL", "one").env("WAIT", "one").start();
    slow.wait_for("reached");
    target.failing("two", "two").exits(101);
    slow.release("go");
    slow.finish().exits(101);
    assert_eq!(target.list("--last-failed"), "two e");
}

#[test]
fn nextests_processes_keep_each_others_records_and_it_lists_what_failed() {
    let target = Remembered::new();
    let nextest = |arguments: &str| target.command(arguments).env("NEXTEST", "1");
    let units = ["one", "two", "each", "Shared", "Fresh", "Steps"];
    let start = |unit| {
        nextest("--exact --nocapture")
            .arg(unit)
            .env("FAIL", "two,b")
    };
    for running in units.map(|unit| start(unit).start()) {
        running.finish().never_says("to run what failed");
    }
    let again = |arguments| nextest(arguments).env("PROCESSION_LAST_FAILED", "1").run();
    assert_eq!(again("--list").listed(), ["two", "idle", "Shared"]);
    assert_eq!(again("--list --ignored").listed(), ["idle"]);
    again("Shared --exact --nocapture").called("a, b");
}

#[test]
fn lists_searches_refusals_and_a_tests_own_child_record_nothing() {
    let target = Remembered::new();
    for arguments in [
        "--list",
        "one two --order-check",
        "one --order-bisect",
        "nothing --deny empty",
        "--no-history",
    ] {
        target.failing("one", arguments).never_says("--last-failed");
        assert!(!target.folder().exists(), "{arguments}");
    }
    let by_file = target.command("").config("[run]\nhistory = false");
    by_file.run().exits(0);
    assert!(!target.folder().exists());
    target.failing("e", "");
    target.command("one").env("NEST", "one").run().exits(0);
    assert_eq!(target.list("--last-failed"), "e");
    assert_eq!(target.list("--last-failed --no-history"), ALL);
}

#[test]
fn a_damaged_history_is_replaced_and_a_newer_or_unwritable_one_is_left_alone() {
    let target = Remembered::after("one");
    let whole = fs::read(target.file()).unwrap();
    for damaged in [&b""[..], &[0xff; 64], &whole[..40], &whole[..48]] {
        fs::write(target.file(), damaged).unwrap();
        let output = target.failing("e", "--last-failed").exits(101);
        assert_eq!((output.ids().len(), &*output.stderr), (14, ""));
        assert_eq!(target.list("--last-failed"), "e");
    }
    let newer = "procession history 2\nof some later release";
    fs::write(target.file(), newer).unwrap();
    let output = target.failing("e", "--last-failed").exits(101);
    assert_eq!(output.never_says("to run what failed").ids().len(), 14);
    assert_eq!(fs::read_to_string(target.file()).unwrap(), newer);

    fs::remove_dir_all(target.folder()).unwrap();
    fs::write(target.folder(), "no folder").unwrap();
    let output = target.failing("", "--last-failed").exits(0);
    assert_eq!((output.ids().len(), &*output.stderr), (14, ""));
}

#[test]
fn failed_first_puts_failed_before_new_before_the_rest_and_moves_no_step() {
    let target = Remembered::new();
    target.failing("y,c,f,h", "--skip two --skip Shared::b");
    assert_eq!(target.list(""), ALL);
    assert_eq!(
        target.list("--order failed-first"),
        "case_1 case_2 two one idle c b a d f e g h i"
    );
    let target = Remembered::after("e");
    assert!(
        target
            .list("--class-order failed-first")
            .ends_with("d e f a b c g h i")
    );
    let units = target.command("--list --order failed-first");
    assert_eq!(
        units.env("NEXTEST", "1").run().listed(),
        ["one", "two", "each", "idle", "Fresh", "Shared", "Steps"]
    );
}

#[test]
fn a_class_that_names_failed_first_keeps_its_order_and_stays_open_to_the_search() {
    let target = Remembered::new();
    let own = "Own --tags manual";
    target.failing("k", own).called("l, j, k");
    let second = target
        .failing("k", own)
        .called("l, k, j")
        .never_says("idle");
    target.failing("j", own).called("l, k, j");
    pasted(&second, "replay: ").run().called("l, k, j");
    let search = target.command(own).words("--order-check").run().exits(0);
    let calls = search.calls().concat();
    assert!(calls.contains("ljk") && calls.contains("lkj"), "{search}");
}

#[test]
fn a_replay_gives_the_order_that_ran_whatever_the_history_says_by_then() {
    for (arguments, failing, ran) in [
        ("--order failed-first", "c", "c, a, b"),
        ("--order failed-first Shared two", "c", "c, a, b"),
        ("--order failed-first", "two", "two"),
        ("--last-failed", "b", "a, b"),
        ("--last-failed", "y", "y"),
        ("--last-failed", "two", "two"),
    ] {
        let target = Remembered::after(failing);
        let output = target.failing(failing, arguments).exits(101);
        target.failing("", "");
        target.failing("a,x", arguments);
        (pasted(&output, "replay: ").env("FAIL", failing))
            .env("PROCESSION_LAST_FAILED", "1")
            .env("PROCESSION_ORDER", "failed-first")
            .run()
            .exits(101)
            .called(ran);
    }
}

#[test]
fn an_uncaptured_crash_leaves_the_plan_that_the_history_gave() {
    let target = Remembered::after("two,b,e");
    let command = target.command("--last-failed --order failed-first --nocapture");
    let output = command.env("CRASH", "b").run().exits(101);
    output.gives("two:ok b:FAILED e:ok");
    assert_eq!(target.list("--last-failed --no-deps"), "b");
    // By the time of the crash, the file no longer says that `two` is new.
    let target = Remembered::new();
    target.failing("", "one");
    let command = target.command("one two --order failed-first --nocapture");
    let output = command.env("CRASH", "one").run().exits(101);
    output.gives("two:ok one:FAILED");
}

#[test]
fn with_several_workers_failed_and_slow_units_start_first_and_the_report_keeps_its_order() {
    let target = Remembered::new();
    let run = |arguments| {
        let command = target.command(arguments).env("SLOW", "d,g");
        command.env("FAIL", "a")
    };
    let first = run("").run();
    assert_eq!(run("").run().calls(), first.calls());
    // The two that meet keep both workers from anything else.
    let first_two = |arguments, meeting| {
        let output = run(arguments).env("MEET", meeting).run();
        let mut calls = output.calls()[..2].to_vec();
        calls.sort();
        (calls.join(","), output.ids())
    };
    let slow_first = first_two("--test-threads 2", "d,g");
    assert_eq!(slow_first, ("d,g".to_owned(), first.ids()));
    let arguments = "--test-threads 2 --order failed-first --skip Fresh";
    assert_eq!(first_two(arguments, "a,g").0, "a,g");
}

#[test]
fn run_default_takes_a_nested_class_back_to_the_runs_orderer() {
    let target = Remembered::new();
    let list = |order| target.list(&format!("Named --tags manual {order}"));
    assert_eq!(list(""), "n m o z p q");
    assert_eq!(list("--order display-name"), "o n m q p z");
}

//! `depends_on` and `after` between classes, and `parallel`.

use crate::support::{Cmd, Output, Remembered, fixture};

const CHAIN: &str = "tables, indexes, commit, user, order, audit";

fn stories(arguments: &str) -> Cmd {
    fixture!("stories", arguments)
}

#[track_caller]
fn assert_keeps_to_edges(output: &Output) {
    let calls = output.calls();
    let at = |name| calls.iter().position(|call| call == name).unwrap();
    let edges = [
        ("commit", "user"),
        ("user", "order"),
        ("order", "sweep"),
        ("order", "audit"),
    ];
    for (earlier, later) in edges {
        assert!(at(earlier) < at(later), "{calls:?}\n{output}");
    }
}

#[test]
fn a_class_starts_after_what_it_waits_for_however_the_run_is_made() {
    for how in [
        "--test-threads 8",
        "--test-threads 8 --isolate process",
        "--order-seed 1",
        "--order-seed 2",
        "--order class-name",
        "--nocapture",
        "--force-run-in-process",
    ] {
        assert_keeps_to_edges(&stories("edges").words(how).run().exits(0).says("7 passed"));
    }
}

#[test]
fn a_failure_skips_the_dependents_and_not_what_only_runs_after() {
    for how in ["--test-threads 4", "--order class-name", "--nocapture"] {
        for (verb, name) in [("FAIL", "tables"), ("FAIL", "commit")] {
            let output = stories("edges").words(how).env(verb, name).run().exits(101);
            output
                .says("Users::user ... ignored, depends on edges::Schema, which failed")
                .says("Orders::order ... ignored, depends on edges::Users, which was skipped")
                .says("audit ... ignored")
                .says("sweep ... ok");
        }
    }
    let crashed = stories("edges").env("CRASH", "user").run().exits(101);
    crashed.gives("lone:ok tables:ok indexes:ok user:FAILED order:ignored sweep:ok audit:ignored");
    let hung = stories("Users --timeout 1s").env("HANG", "indexes").run();
    hung.exits(101)
        .gives("tables:ok indexes:FAILED user:ignored");
}

#[test]
fn a_class_has_passed_if_one_test_has_and_nothing_has_failed() {
    let run = |skipped, more| stories("Users").words(more).env("SKIP", skipped).run();
    run("tables", "").gives("tables:ignored indexes:ok user:ok");
    run("tables,indexes", "")
        .exits(0)
        .gives("tables:ignored indexes:ignored user:ignored");
}

#[test]
fn denying_skips_adds_no_failure_down_a_chain_that_a_failure_has_cut() {
    let output = stories("audit --deny skipped").env("FAIL", "tables").run();
    output.gives("tables:FAILED indexes:ok user:ignored order:ignored audit:ignored");
}

#[test]
fn dependents_wait_for_the_last_retry_and_fail_fast_stops_them() {
    let retried = stories("Users --retries 1 --test-threads 4").env("FAIL", "tables@1");
    retried
        .run()
        .exits(0)
        .called("tables, indexes, commit, tables, indexes, commit, user");
    let stopped = stories("Schema sweep Users --fail-fast").env("FAIL", "tables");
    stopped.run().exits(101).called("tables, commit");
}

#[test]
fn depends_on_selects_its_classes_and_after_selects_nothing() {
    let output = stories("audit --skip Schema").run().called(CHAIN);
    output.says("also running edges::Orders, because edges::audit depends on it");
    stories("audit --no-deps").run().called("audit");
    stories("sweep").run().called("sweep");
}

#[test]
fn an_order_file_is_taken_as_it_stands_and_an_edge_holds_where_it_agrees() {
    let run = |ids| {
        let command = stories("--order-file order.txt").file("order.txt", ids);
        command.env("FAIL", "user").run().exits(101)
    };
    run("edges::Orders::order\nedges::Users::user").gives("order:ok user:FAILED");
    run("edges::Users::user\nedges::Orders::order").gives("user:FAILED order:ignored");
}

#[test]
fn a_replay_runs_what_the_failed_class_waited_for() {
    let others = "--skip expected --skip apart --skip variants --skip inner";
    for (how, failing, last) in [("", "order", "order"), (others, "sweep", "sweep")] {
        let output = stories(how).env("FAIL", failing).run().exits(101);
        let replay = output.replay_after(&format!("::{failing} stdout"));
        let calls = replay.env("FAIL", failing).run().exits(101).calls();
        assert_eq!(calls[..5], ["tables", "indexes", "commit", "user", "order"]);
        assert_eq!(calls.last().unwrap(), last);
    }
}

#[test]
fn last_failed_runs_what_the_failed_class_depends_on() {
    let target = Remembered::of(env!("CARGO_BIN_EXE_stories"));
    target.failing("audit", "edges").exits(101);
    let output = target.failing("audit", "edges --last-failed").called(CHAIN);
    output.replay_after("audit stdout").run().called(CHAIN);
}

#[test]
fn the_order_search_keeps_to_edges_and_branches() {
    let output = stories("edges inner branches apart --order-check")
        .run()
        .exits(0);
    let calls = output.says("0 findings").calls();
    let chain = ["commit", "user", "order"];
    let places: Vec<usize> = calls
        .iter()
        .filter_map(|call| chain.iter().position(|it| it == call))
        .collect();
    // A trial may end anywhere in the chain, and the next one starts it anew.
    let keeps_to_it = |pair: &[usize]| pair[1] == 0 || pair[1] == pair[0] + 1;
    assert!(
        places.len() > 3 && places.windows(2).all(keeps_to_it),
        "{calls:?}"
    );
}

#[test]
fn tests_and_nested_classes_wait_for_their_siblings() {
    stories("inner")
        .run()
        .exits(0)
        .called("open, close, stock, sell, count");
    let failed = stories("inner").env("FAIL", "open,stock").run();
    failed.gives("open:FAILED close:ok stock:FAILED sell:ignored count:ok");
    stories("Sell").run().called("stock, sell");
    stories("Count Shop::close").run().called("close, count");
}

#[test]
fn an_edge_names_all_cases_of_a_class_and_one_of_its_types() {
    let report = || stories("variants::Report --test-threads 1");
    report().run().called("load1, load2, put8, report");
    let failed = report().env("FAIL", "load1").run();
    failed.gives("load:FAILED load:ok put:ok report:ignored");
}

#[test]
fn parallel_tests_overlap_and_keep_their_ids_and_order_in_the_report() {
    let output = stories("apart")
        .env("MEET", "1")
        .env("PROCESSION_TEST_THREADS", "4");
    let output = output
        .run()
        .gives("case_1:ok case_2:ok home:ok help:ok summary:ok");
    let calls = output.calls();
    assert_eq!(calls.iter().filter(|call| *call == "browser").count(), 2);
}

#[test]
fn a_parallel_test_crashes_and_is_retried_alone() {
    let summary = || stories("apart::Summary --test-threads 1");
    summary()
        .env("CRASH", "home")
        .run()
        .gives("home:FAILED help:ok summary:ignored");
    let retried = summary().words("--retries 1").env("FAIL", "help@1").run();
    retried
        .exits(0)
        .called("browser, home, browser, help, browser, help, summary");
    let failed = stories("").env("FAIL", "help").run();
    failed
        .replay_after("help stdout")
        .run()
        .called("browser, help");
}

#[test]
fn an_order_file_may_split_a_parallel_class_as_a_worker_does() {
    let ids = "apart::Pages::help\nedges::Lone::lone\napart::Pages::home\napart::Summary::summary";
    let command = stories("--order-file order.txt --junit out.xml").file("order.txt", ids);
    let output = command.env("FAIL", "help").run().exits(101);
    assert_eq!(output.read("out.xml").matches("<testcase ").count(), 4);
    output.gives("help:FAILED lone:ok home:ok summary:ignored");
}

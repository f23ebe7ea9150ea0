//! `--order-check` and `--order-bisect` on a real binary.

use crate::support::{Cmd, Output, fixture};

fn tangled(faults: &str, arguments: &str) -> Cmd {
    fixture!("tangled", arguments).env("PLANT", faults)
}

pub fn findings(output: &Output) -> Vec<&str> {
    let is_finding = |line: &&str| {
        [
            "order-dependent:",
            "outlives the process:",
            "flaky:",
            "always fails:",
            "unexplained:",
            "teardown failed:",
        ]
        .iter()
        .any(|start| line.starts_with(start))
    };
    output.stdout.lines().filter(is_finding).collect()
}

#[test]
fn a_clean_suite_is_green_and_declared_order_is_never_broken() {
    tangled("", "--order-check --order-rounds 30")
        .run()
        .exits(0)
        .says("0 findings in 200 tests; ")
        .says("round 1 of 30");
    tangled("", "Late Declared setter --order-check")
        .run()
        .exits(0)
        .says("0 findings in 10 tests; 100% of the free pairs covered")
        .never_says("note:");
    for class in ["Steps", "Graph", "Blocked"] {
        let output = fixture!("scenarios", "--order-check")
            .arg(class)
            .run()
            .exits(0);
        assert!(!output.calls().contains(&"waits".to_owned()));
    }
}

#[test]
fn a_classs_own_fixed_orderer_is_kept() {
    fixture!("ordering", "ByName --order-check")
        .run()
        .exits(0)
        .called("ByName::a, ByName::b, ByName::c, ByName::d, ByName::e");
}

#[test]
fn every_planted_fault_is_named_and_no_innocent_test() {
    let output = tangled(
        "polluter,state,joint,crash,variable,setter,coin,hopeless",
        "--order-check",
    )
    .run()
    .exits(101);
    let found: Vec<String> = findings(&output)
        .iter()
        .map(|line| line.replace("Late::right, Late::left", "Late::left, Late::right"))
        .collect();
    let expected = [
        "flaky: coin",
        "always fails: hopeless",
        "order-dependent: Cache::victim fails after Cache::polluter",
        "order-dependent: Cache::wants_warmth needs Cache::warms",
        "order-dependent: Cache::joint_victim fails after Late::left, Late::right",
        "order-dependent: Cache::crashes fails after Late::weakens",
        "order-dependent: Cache::reads_variable fails after Late::sets_variable",
        "order-dependent: Late::brittle needs setter",
    ];
    assert_eq!(found, expected, "{output}");
    let replay = |after, faults| {
        output
            .replay_after(after)
            .env("PLANT", faults)
            .run()
            .exits(101)
    };
    replay("Cache::victim fails", "polluter").gives("polluter:ok victim:FAILED");
    replay("Late::brittle needs", "setter").gives("brittle:FAILED");
    output
        .says("    the cache is dirty")
        .says("candidates left");
}

#[test]
fn bisect_explains_the_order_at_hand_within_the_bound() {
    let fails = |seed: &u32| {
        tangled("variable", &format!("--order-seed {seed}"))
            .run()
            .code
            == Some(101)
    };
    let (failing, passing) = (
        (0..).find(fails).unwrap(),
        (0..).find(|seed| !fails(seed)).unwrap(),
    );
    let events = tangled(
        "variable",
        &format!("--order-bisect --order-seed {failing} --format json"),
    )
    .run()
    .exits(101)
    .json();
    assert_eq!(
        events[0]["line"],
        "order-dependent: Cache::reads_variable fails after Late::sets_variable"
    );
    assert_eq!(
        (&events[0]["kind"], &events[0]["tests"][0]),
        (&"fails-after".into(), &"Late::sets_variable".into())
    );
    assert!(
        events[1]["trials"].as_f64().unwrap() <= 2.0 * 200_f64.log2() + 10.0,
        "{}",
        events[1]
    );
    tangled(
        "variable",
        &format!("--order-bisect --order-seed {passing}"),
    )
    .run()
    .exits(0)
    .says("1 trial;");
}

#[test]
fn capped_rounds_report_the_share_that_was_covered() {
    let output = tangled("", "I0 --order-check --order-rounds 2")
        .run()
        .exits(0);
    output
        .says("20% of the free pairs covered (18 of 90); 2 rounds")
        .says("full cover takes 10 rounds or more, and about ")
        .says("ask for it with --order-rounds all");
}

#[test]
fn all_rounds_and_a_budget_go_past_the_usual_cap() {
    let cover = |limit: &str| {
        let arguments = format!("I0 I1 I2 --order-check --order-jobs 2 --format json {limit}");
        let summary = tangled("", &arguments).run().exits(0).json().remove(0);
        assert_eq!(summary["pairs"], 30 * 29);
        let is_full = summary["pairs_covered"] == summary["pairs"];
        assert_eq!(summary["complete"], is_full);
        (summary["rounds"].as_u64().unwrap(), is_full)
    };
    assert_eq!(cover(""), (256, false));
    assert!(matches!(cover("--order-rounds all"), (300.., true)));
    assert!(matches!(cover("--order-budget 1h"), (300.., true)));
    assert_eq!(cover("--order-budget 1h --order-rounds 3"), (3, false));
}

#[test]
fn a_spent_budget_starts_no_round_and_still_explains() {
    let output = tangled("setter", "Late --order-check --order-budget 0.001ms")
        .run()
        .exits(101)
        .says("; 1 round; ")
        .says("ask for it with a larger --order-budget");
    assert_eq!(findings(&output), ["always fails: Late::brittle"]);
}

#[test]
fn bad_settings_of_a_search_are_refused_with_their_place() {
    for (arguments, error) in [
        ("--order-jobs 0", "--order-jobs: this must be at least 1"),
        ("--order-budget 20", "--order-budget: \"20\" is no budget"),
        ("--order-rounds every", "such as 2, or `all`"),
    ] {
        tangled("", arguments).run().exits(2).says(error);
    }
    tangled("", "--order-check")
        .config("[order]\nreset = ['rm', 'x']")
        .run()
        .exits(2)
        .says("harness.toml:2: `reset` must be a string");
}

#[test]
fn a_failed_teardown_is_never_lost() {
    let output = tangled("teardown", "Cache --order-check")
        .run()
        .exits(101)
        .says("cannot tidy up");
    assert_eq!(findings(&output), ["teardown failed: Cache::[after_all]"]);
}

#[test]
fn an_interrupt_prints_what_is_known() {
    let running = tangled("hopeless,wait", "--order-check").start();
    running.wait_for("waiting");
    running.signal(libc::SIGINT);
    running.release("go");
    let output = running.finish().exits(130).says("order check: interrupted");
    assert_eq!(findings(&output), ["unexplained: hopeless failed"]);
}

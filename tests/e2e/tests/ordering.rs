//! The orders that must come out.

use crate::support::fixture;

/// The ids in the order that ran, which must also be the order of the report and of `--list`.
#[track_caller]
fn ids(arguments: &str) -> Vec<String> {
    let output = fixture!("ordering", "--test-threads 1")
        .words(arguments)
        .run()
        .exits(0);
    assert_eq!(output.ids(), output.calls());
    assert_eq!(
        fixture!("ordering", "--list")
            .words(arguments)
            .run()
            .listed(),
        output.ids()
    );
    output.ids()
}

/// The order within one class.
#[track_caller]
fn order(class: &str, arguments: &str) -> String {
    ids(&format!("{class} --exact {arguments}"))
        .join(" ")
        .replace(&format!("{class}::"), "")
}

#[test]
fn source_order_is_the_default_and_free_tests_come_first() {
    assert_eq!(order("Plain", ""), "e a d c b");
    assert_eq!(ids("")[..3], ["free_z", "free_a", "Plain::e"]);
}

#[test]
fn method_name_sorts_by_code_point() {
    assert_eq!(order("ByName", ""), "a b c d e");
    assert_eq!(order("ByCodePoint", ""), "test10 test2 type");
}

#[test]
fn display_name_sorts_by_the_name_option() {
    assert_eq!(
        order("ByDisplay", ""),
        "divide is_even add subtract multiply"
    );
}

#[test]
fn order_needs_no_orderer_and_ties_keep_source_order() {
    assert_eq!(
        order("Annotated", ""),
        "multiply is_even add is_odd divide subtract"
    );
    assert_eq!(order("Gaps", ""), "first low high none last");
}

#[test]
fn the_default_orderer_only_arranges_ties() {
    assert_eq!(
        order("Annotated", "--order method-name"),
        "multiply is_even add divide is_odd subtract"
    );
    for seed in 0..8 {
        assert_eq!(
            order("Gaps", &format!("--order-seed {seed}")),
            "first low high none last"
        );
        assert_eq!(
            order("ByName", &format!("--order-seed {seed}")),
            "a b c d e"
        );
    }
}

#[test]
fn custom_orderers_work_in_code_and_by_name() {
    assert_eq!(order("Reversed", ""), "e d c b a");
    assert_eq!(order("Tagged", ""), "a d b c e");
    assert_eq!(order("Plain", "--order Descending"), "e d c b a");
    assert_eq!(
        order("Plain", "--method-order chosen --param first=Plain/c/true"),
        "c e a d b"
    );
}

#[test]
fn a_class_runs_its_own_tests_and_then_its_nested_classes_by_order() {
    assert_eq!(
        order("Suite", ""),
        "own Setup::runs AppFlow::runs TearDown::runs"
    );
    fixture!("ordering", "Suite").run().never_says("warning");
}

#[test]
fn an_own_orderer_is_inherited_decides_alone_and_warns_of_idle_orders() {
    assert_eq!(
        order("idle::Named", ""),
        "AppFlow::runs Setup::b Setup::a TearDown::runs"
    );
    fixture!("ordering", "idle")
        .run()
        .says("warning: ")
        .says("`order` is idle on idle::Named::AppFlow, idle::Named::TearDown");
}

#[test]
fn top_level_classes_are_siblings_across_modules() {
    let mut classes: Vec<String> = ids("--class-order class-name")
        .iter()
        .filter_map(|id| Some(id.replace("idle::", "").split_once("::")?.0.to_owned()))
        .collect();
    classes.dedup();
    assert!(
        classes.is_sorted() && classes.contains(&"Named".to_owned()),
        "{classes:?}"
    );
}

/// Users store seeds. If this fails, the change breaks them: do not update the orders.
#[test]
fn a_seed_gives_the_same_order_in_every_release() {
    assert_eq!(order("Shuffled", ""), "e a b d c");
    assert_eq!(order("Shuffled", "--order-seed 1"), "e a b d c");
    assert_eq!(order("Twin", "--order-seed 9999"), "b d c a e");
    assert_eq!(order("Twin", "--shuffle-seed 7"), "c e d a b");
    assert_eq!(order("Plain", "--order-seed 7"), "c e b d a");
}

#[test]
fn one_seed_replays_classes_and_tests_under_any_filter() {
    let all = ids("--order-seed 7");
    assert_ne!(all, ids(""));
    assert_ne!(all, ids("--order-seed 8"));
    let kept: Vec<String> = all
        .into_iter()
        .filter(|id| id.contains("::a") || id.contains("Twin"))
        .filter(|id| !id.ends_with("::c"))
        .collect();
    assert_eq!(ids("--order-seed 7 ::a Twin --skip ::c"), kept);
}

#[test]
fn the_first_line_replays_a_random_run() {
    let first = fixture!("ordering", "--order random").run().exits(0);
    let flags = first
        .stdout
        .trim_start()
        .lines()
        .next()
        .unwrap()
        .strip_prefix("replay this order with: ")
        .unwrap();
    assert!(flags.contains("--order-seed "));
    assert_eq!(ids(flags), first.calls());
    fixture!("ordering").run().never_says("seed");
}

#[test]
fn a_seed_implies_random_only_where_no_orderer_is_named() {
    assert_eq!(order("Plain", "--order-seed 7 --order source"), "e a d c b");
    let from_file = fixture!("ordering", "Plain --exact")
        .config("[order]\nseed = 7")
        .run();
    from_file.gives("e:ok a:ok d:ok c:ok b:ok");
}

#[test]
fn every_listed_id_runs_alone_with_exact() {
    for id in fixture!("ordering", "--list").run().listed() {
        fixture!("ordering", "--exact")
            .arg(&id)
            .run()
            .exits(0)
            .called(&id);
    }
}

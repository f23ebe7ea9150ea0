//! Steps, dependencies, cases, tags and interceptors, on workers and in process.

use crate::support::{Cmd, fixture};

fn on_both_hosts(check: impl Fn(&dyn Fn(&str) -> Cmd)) {
    for host in ["--test-threads 1", "--nocapture"] {
        check(&|arguments| fixture!("scenarios", arguments).words(host));
    }
}

#[test]
fn a_failed_step_skips_the_later_ones_by_name_and_teardown_runs() {
    on_both_hosts(|scenarios| {
        let output = scenarios("Steps --skip Later")
            .env("FAIL", "second")
            .run()
            .exits(101)
            .called("first, second, end");
        output
            .says("1 passed; 1 failed; 1 ignored")
            .says("test Steps::third ... ignored, the step Steps::second failed");
        scenarios("Steps")
            .env("FAIL", "third")
            .run()
            .called("first, second, third, end")
            .gives("first:ok second:ok third:FAILED check:ignored");
        scenarios("Steps")
            .env("SKIP", "second")
            .run()
            .exits(0)
            .gives("first:ok second:ignored third:ok check:ok");
    });
}

#[test]
fn steps_keep_their_order_under_any_default_orderer() {
    for order in [
        "--order method-name",
        "--order-seed 1",
        "--order-seed 2",
        "--order-seed 3",
    ] {
        fixture!("scenarios", "Steps")
            .words(order)
            .run()
            .called("first, second, third, Later::check, end, end");
    }
}

#[test]
fn selecting_a_step_runs_those_before_it_and_says_why() {
    let output = fixture!("scenarios", "Steps::third --exact")
        .run()
        .called("first, second, third, end");
    output.says("note: also running Steps::first, because Steps::third needs the steps before it");
    fixture!("scenarios", "Steps::second")
        .run()
        .called("first, second, end");
    fixture!("scenarios", "Later")
        .run()
        .gives("first:ok second:ok third:ok check:ok");
    fixture!("scenarios", "Steps::third --no-deps")
        .run()
        .called("third, end")
        .never_says("note");
}

#[test]
fn dependencies_move_a_test_no_further_than_they_must() {
    fixture!("scenarios", "Graph")
        .run()
        .called("lone, create::run_1, create::run_2, login, pay, report, end");
    for seed in 0..6 {
        let mut calls = fixture!("scenarios", format!("Graph --order-seed {seed}"))
            .run()
            .calls();
        calls.retain(|call| call != "lone");
        assert_eq!(
            calls,
            [
                "create::run_1",
                "create::run_2",
                "login",
                "pay",
                "report",
                "end"
            ]
        );
    }
}

#[test]
fn skips_pass_down_a_chain_from_any_case() {
    on_both_hosts(|scenarios| {
        let output = scenarios("Graph")
            .env("FAIL", "create::run_1")
            .run()
            .gives("lone:ok run_1:FAILED run_2:ok login:ignored pay:ignored report:ignored");
        output
            .says("depends on Graph::create, which failed")
            .says("depends on Graph::login, which was skipped");
        scenarios("Graph")
            .env("SKIP", "pay")
            .run()
            .exits(0)
            .says("test Graph::report ... ignored");
    });
}

#[test]
fn selecting_a_dependent_runs_what_it_needs_but_nothing_ignored_or_manual() {
    let output = fixture!("scenarios", "Graph::pay")
        .run()
        .called("create::run_1, create::run_2, login, pay, end");
    output.says("also running Graph::login, because Graph::pay depends on it");
    fixture!("scenarios", "Graph::pay --no-deps")
        .run()
        .called("pay, end");
    fixture!("scenarios", "waits hopes")
        .run()
        .gives("shelved:ignored waits:ignored by_hand:ignored hopes:ignored");
    fixture!("scenarios", "waits --include-ignored")
        .run()
        .gives("shelved:ok waits:ok");
}

#[test]
fn each_case_has_its_own_id_verdict_and_display_name() {
    on_both_hosts(|scenarios| {
        scenarios("listed")
            .run()
            .gives("case_1:ok case_2:FAILED")
            .called(r#"(1, "one"), (2, "two")"#);
        scenarios("listed::case_2 --exact --retries 1")
            .run()
            .called(r#"(2, "two"), (2, "two")"#);
    });
}

#[test]
fn cases_in_another_order_are_each_run_once_under_the_right_name() {
    let mut calls: Vec<u8> = fixture!("scenarios", "hashed")
        .run()
        .exits(0)
        .calls()
        .iter()
        .map(|call| call.parse().unwrap())
        .collect();
    calls.sort_unstable();
    assert_eq!(calls, Vec::from_iter(0..20));
}

#[test]
fn cases_that_differ_in_a_worker_fail_and_none_runs() {
    let run = |change| {
        fixture!("scenarios", "unsteady")
            .env("CHANGE", change)
            .run()
            .exits(101)
            .called("")
    };
    run("values")
        .gives("case_1:FAILED case_2:FAILED")
        .says("the case 1 is gone");
    run("length").says("it had 1 cases, and now has 2");
    fixture!("scenarios", "unsteady --nocapture")
        .env("CHANGE", "values")
        .run()
        .exits(0)
        .called("0, 1");
}

#[test]
fn tags_are_inherited_and_combine() {
    let run = |expression| {
        fixture!("scenarios", "Tagged --tags")
            .arg(expression)
            .run()
            .exits(0)
    };
    run("db & !(slow | flaky)").gives("plain:ok");
    run("slow | 慢 & !db").gives("slow:ok");
    run("!!flaky").gives("flaky:ok").never_says("warning");
    run("slwo | flaky")
        .gives("flaky:ok")
        .says("warning: no test has the tag \"slwo\": did you mean \"slow\"?");
}

#[test]
fn a_manual_test_runs_only_when_the_expression_names_the_tag() {
    fixture!("scenarios", "Tagged --include-ignored --tags db")
        .run()
        .gives("plain:ok slow:ok flaky:ok");
    fixture!("scenarios", "soak")
        .run()
        .gives("")
        .says("add --tags manual");
    fixture!("scenarios", "Tagged")
        .env("PROCESSION_TAGS", "manual | slow")
        .run()
        .gives("slow:ok soak:ok");
}

#[test]
fn a_bad_tag_expression_points_at_the_column() {
    let refused = |expression: &str| {
        fixture!("scenarios", "--tags")
            .arg(expression)
            .run()
            .exits(2)
            .called("")
    };
    refused("慢 & | b").says("--tags: column 5: expected a tag, `!` or `(`\n  慢 & | b\n       ^");
    refused("(a").says("column 3: expected `&`, `|` or `)`");
    refused("a,b").says("column 2: expected `&` or `|`");
    refused("a)").says("column 2: this `)` closes nothing");
    refused(&"(!".repeat(20_000))
        .says("column 33: this is nested deeper than the limit of 32 levels");
}

#[test]
fn the_outermost_and_first_listed_interceptor_wraps_the_rest() {
    on_both_hosts(|scenarios| {
        scenarios("Wrapped")
            .run()
            .exits(0)
            .called("<a, <b, <c, <d, Within::test, d>, c>, b>, a>, end, end");
        scenarios("Wrapped")
            .env("FAIL", "Within::test")
            .run()
            .exits(101)
            .called("<a, <b, <c, <d, Within::test, d!>, c!>, b!>, a!>, end, end");
    });
}

#[test]
fn an_interceptor_can_skip_or_fail_a_test_and_never_pass_one() {
    let run = |meddle: &str| fixture!("scenarios", "Wrapped --param").arg(meddle);
    run("b=skip-first")
        .run()
        .gives("test:ignored")
        .called("<a, <b, a>, end, end");
    run("c=skip").run().gives("test:ignored");
    run("c=panic")
        .run()
        .gives("test:FAILED")
        .says("an interceptor failed")
        .says("vetoed");
    run("b=omit")
        .run()
        .gives("test:FAILED")
        .says("returned without running the test")
        .called("<a, <b, a!>, end, end");
    run("a=skip")
        .env("FAIL", "Within::test")
        .run()
        .gives("test:FAILED")
        .says("boom in");
}

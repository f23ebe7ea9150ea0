//! The variables are read once in a process, so these tests start their own binary again.

use std::process::{self, Command};
use std::{env, thread};

use procession::ops::Orders;

use crate::support::*;

/// In a child process, checks `orders` and goes no further. Otherwise returns a function that
/// starts such a child with some `NAME=value` words, less their `PROCESSION_`.
fn subject(orders: Orders, is_bad: fn(&[usize]) -> bool) -> impl Fn(&str) -> Run {
    const CHILD: &str = "OPS_TEST_CHILD";
    if env::var_os(CHILD).is_some() {
        orders.check(|order| {
            eprintln!("ran {order}");
            assert!(!is_bad(order), "the bug");
        });
        process::exit(0);
    }
    |settings| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args([thread::current().name().unwrap(), "--exact", "--nocapture"]);
        for (name, _) in env::vars_os() {
            if name.to_string_lossy().starts_with("PROCESSION_") {
                command.env_remove(name);
            }
        }
        for (name, value) in settings.split(' ').filter_map(|s| s.split_once('=')) {
            command.env(format!("PROCESSION_{name}"), value);
        }
        let output = command.env(CHILD, "1").output().unwrap();
        let text = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
        let ran = text.lines().filter_map(|line| line.strip_prefix("ran "));
        Run {
            passed: output.status.success(),
            ran: ran.map(String::from).collect(),
            text,
        }
    }
}

struct Run {
    passed: bool,
    ran: Vec<String>,
    text: String,
}

fn texts(orders: Orders) -> Vec<String> {
    orders.map(|order| order.to_string()).collect()
}

#[test]
fn the_printed_seed_repeats_the_search_and_the_printed_order_replays_alone() {
    let run = subject(Orders::random(6, 720), |order| precedes(order, (4, 1)));
    let first = run("");
    // PowerShell's form becomes the POSIX one.
    let text = first.text.replace("$env:", "").replace(['\'', ';'], "");
    let word = |start| {
        let mut words = text.split_whitespace();
        let word = words.find(|word| word.starts_with(start));
        &word.expect(&first.text)["PROCESSION_".len()..]
    };
    assert!(!first.passed);
    assert_eq!(run(word("PROCESSION_ORDER_SEED=")).ran, first.ran);

    let replay = run(word("PROCESSION_PARAM_ORDER="));
    assert!(!replay.passed);
    assert_eq!(replay.ran, ["0,2,3,4,1,5"]);
    assert!(!replay.text.contains("SEED"), "{}", replay.text);
    assert_says(
        &first.text,
        &format!(" {} --exact", thread::current().name().unwrap()),
    );
}

#[test]
fn shrinking_prints_no_panics() {
    let run = subject(Orders::all(5), |order| precedes(order, (3, 1)))("");
    assert!(run.ran.len() > 20);
    // Once as it first failed, and once in the report.
    assert_eq!(run.text.matches("the bug").count(), 2, "{}", run.text);
}

#[test]
fn a_strategy_resamples_within_the_constraints() {
    let run = subject(Orders::shuffled(5).before(3, 0), |_| false);
    for (settings, expected) in [
        ("all", Orders::all(5)),
        ("all PARAM_MAX_PERMUTATIONS=4", Orders::first(5, 4)),
        ("first", Orders::first(5, 11)),
        ("random PARAM_MAX_PERMUTATIONS=30", Orders::random(5, 30)),
        ("distributed", Orders::distributed(5, 11)),
    ] {
        let run = run(&format!("ORDER_SEED=7 PARAM_SAMPLING_STRATEGY={settings}"));
        assert!(run.passed);
        assert_eq!(run.ran, texts(expected.before(3, 0).seed(7)));
        assert_says(&run.text, &format!("tried {} of 60 orders", run.ran.len()));
    }
}

#[test]
fn a_cap_turns_too_many_orders_into_a_random_sample() {
    let run = subject(Orders::all(30), |_| false);
    let sample = run("ORDER_SEED=7 PARAM_MAX_PERMUTATIONS=5").ran;
    assert_eq!(sample, texts(Orders::random(30, 5).seed(7)));
    assert_says(&run("PARAM_SAMPLING_STRATEGY=random").text, "too many");
}

#[test]
fn a_cap_alone_never_enlarges_a_sample() {
    let run = subject(Orders::distributed(5, 6), |_| false);
    for (max, k) in [(3, 3), (100, 6)] {
        let ran = run(&format!("PARAM_MAX_PERMUTATIONS={max}")).ran;
        assert_eq!(ran, texts(Orders::distributed(5, k)));
    }
}

#[test]
fn a_tests_own_seed_outranks_the_runs() {
    let orders = Orders::random(6, 3).seed(1);
    let run = subject(orders.clone(), |_| false);
    assert_eq!(run("ORDER_SEED=2").ran, texts(orders));
}

#[test]
fn a_bad_value_fails_before_any_order_runs() {
    let run = subject(Orders::all(3).before(0, 1), |_| false);
    for (setting, message) in [
        ("ORDER=0,1", "it has 2 operations, and the test has 3"),
        ("ORDER=1,0,2", "the test needs 0 to run before 1"),
        ("ORDER=0,1,1", "1 appears twice"),
        ("ORDER=a,b", "\"a,b\" is not an order"),
        ("MAX_PERMUTATIONS=0", "\"0\" is not a number of orders"),
        ("MAX_PERMUTATIONS=-1", "\"-1\" is not a number of orders"),
        ("SAMPLING_STRATEGY=radnom", "did you mean \"random\"?"),
    ] {
        let run = run(&format!("PARAM_{setting}"));
        assert!(!run.passed && run.ran.is_empty(), "{setting}");
        assert_says(&run.text, message);
    }
    // An empty variable counts as not set.
    assert!(run("PARAM_ORDER=").passed);
}

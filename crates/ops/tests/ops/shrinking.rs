use std::panic;

use procession::ops::{Order, Orders};

use crate::support::*;

/// The report on a test that fails when `is_bad`.
fn report(orders: Orders, mut is_bad: impl FnMut(&Order) -> bool) -> String {
    let verdict = |order: &Order| match is_bad(order) {
        true => Err(format!("bad: {order}")),
        false => Ok(()),
    };
    panic_of(|| orders.check(verdict))
}

/// The order and the pairs in a report's first line.
fn read(report: &str) -> (Vec<usize>, Vec<Pair>) {
    let numbers = |text: &str| -> Vec<usize> {
        let words = text.split([' ', ',']);
        words.filter_map(|word| word.parse().ok()).collect()
    };
    let line = report.lines().next().unwrap();
    let (order, rule) = line.split_once(": fails when").expect(report);
    let pairs = numbers(rule).chunks(2).map(|p| (p[0], p[1])).collect();
    (numbers(order), pairs)
}

#[test]
fn a_passing_check_runs_each_order_once() {
    let mut seen = Vec::new();
    Orders::all(4).check(|order| seen.push(order.to_vec()));
    assert_eq!(seen, brute_force(4, &[]));
}

#[test]
fn a_failure_names_the_pair_and_gives_the_shrunk_orders_own_message() {
    let report = panic_of(|| {
        Orders::exactly([3, 2, 1, 0]).check(|order| assert!(precedes(order, (1, 3)), "in {order}"));
    });
    assert_says(&report, "order 0,2,3,1: fails when 3 runs before 1\n");
    assert_says(&report, &format!("panicked at {}:", file!()));
    assert_says(&report, "in 0,2,3,1\n");
    assert_says(&report, "tried 1 of 24 orders\n");
    if cfg!(windows) {
        assert_says(&report, "replay: $env:PROCESSION_PARAM_ORDER='0,2,3,1'; ");
        assert_says(&report, "; $env:PROCESSION_PARAM_ORDER=$null");
    } else {
        assert_says(&report, "replay: PROCESSION_PARAM_ORDER=0,2,3,1 ");
    }
}

#[test]
fn a_pair_in_natural_order_is_named_if_it_matters() {
    let report = report(Orders::all(5), |order| obeys(order, &[(0, 2), (2, 1)]));
    let expected = "order 0,2,1,3,4: fails when 0 runs before 2 and 2 runs before 1\n";
    assert_says(&report, expected);
}

#[test]
fn the_rule_found_is_the_bugs_own_within_the_constraints() {
    let mut checked = 0;
    for (seed, (n, pairs)) in small_cases(200).enumerate() {
        let valid = brute_force(n, &pairs);
        let bug = some_pairs(n, 1 + seed % 3, 1000 + seed as u64);
        if obeys(&valid[0], &bug) || !valid.iter().any(|order| obeys(order, &bug)) {
            continue;
        }
        let orders = under(Orders::random(n, 720).seed(seed as u64), &pairs);
        let (shrunk, rule) = read(&report(orders, |order| {
            assert!(obeys(order, &pairs), "{order} breaks a constraint");
            obeys(order, &bug)
        }));
        assert!(obeys(&shrunk, &bug) && obeys(&shrunk, &pairs));
        for order in &valid {
            assert_eq!(obeys(order, &rule), obeys(order, &bug), "{bug:?} {rule:?}");
        }
        for pair in shrunk.windows(2).map(|ops| (ops[0], ops[1])) {
            assert!(precedes(&valid[0], pair) || rule.contains(&pair));
        }
        checked += 1;
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn no_order_that_was_tried_contradicts_the_rule() {
    for seed in 0..60 {
        let bad = list(Orders::random(5, 40).seed(seed));
        let mut passed = Vec::new();
        let report = report(Orders::all(5), |order| {
            let is_bad = !order.is_sorted() && bad.contains(&order.to_vec());
            passed.extend((!is_bad).then(|| order.clone()));
            is_bad
        });
        let (shrunk, rule) = read(&report);
        assert!(bad.contains(&shrunk) && obeys(&shrunk, &rule));
        assert!(!passed.iter().any(|order| obeys(order, &rule)), "{report}");
    }
}

#[test]
fn one_pair_among_a_hundred_operations_takes_few_runs() {
    let mut runs = 0;
    let report = report(Orders::random(100, 50).seed(6), |order| {
        runs += 1;
        precedes(order, (73, 12))
    });
    assert_says(&report, ": fails when 73 runs before 12\n");
    assert_says(&report, " of about 9.3e157 orders with .seed(6)\n");
    assert!(runs < 70, "{runs}");
}

#[test]
fn shrinking_gives_up_after_a_bounded_number_of_runs() {
    let mut runs = 0;
    let report = report(Orders::exactly((0..90).rev()), |order| {
        runs += 1;
        order.iter().rev().is_sorted()
    });
    assert_says(&report, "400 runs found no rule");
    assert_eq!(runs, 401);
}

#[test]
fn a_long_rule_is_abridged() {
    let report = report(Orders::exactly((0..9).rev()), |order| {
        order.iter().rev().is_sorted()
    });
    assert_says(&report, " and the order shown holds for 2 more pairs\n");
}

#[test]
fn a_test_that_always_fails_is_not_blamed_on_order() {
    let report = panic_of(|| Orders::exactly([2, 1, 0]).check(|_| panic!("broken")));
    assert_says(&report, "order 0,1,2: fails in the natural order too");
    assert_says(&report, "broken");
}

#[test]
fn a_failure_that_does_not_repeat_is_not_blamed_on_order() {
    let patterns: [fn(usize) -> bool; 4] = [
        |run| run == 3,
        |run| run >= 3,
        |run| run % 2 == 0,
        |run| run == 3 || run == 4,
    ];
    for fails_at in patterns {
        let mut runs = 0;
        let report = report(Orders::all(4), |_| {
            runs += 1;
            fails_at(runs)
        });
        assert_says(&report, "the outcome does not repeat");
        assert_says(&report, "Error: \"bad: ");
    }
}

#[test]
fn too_many_orders_are_refused_before_any_runs() {
    for (orders, total) in [
        (Orders::all(10), "3628800 orders"),
        (Orders::all(21), "about 5.1e19 orders"),
        (Orders::interleavings([50, 50]), "about 1.0e29 orders"),
        (
            under(Orders::all(60), &some_pairs(60, 130, 7)),
            "an uncounted number of orders",
        ),
    ] {
        let refusal = panic_of(|| orders.check(|_| unreachable!()));
        assert_says(&refusal, &format!("this test would try {total},"));
        assert_says(&refusal, "max_permutations=");
    }
}

#[test]
fn a_panic_that_is_not_a_message_is_a_failure_like_any_other() {
    let payload = panic::catch_unwind(|| Orders::all(3).check(|_| panic::panic_any(7_u8)));
    let report: String = *payload.unwrap_err().downcast().unwrap();
    assert_says(&report, "fails in the natural order too");
}

#[test]
fn a_skip_passes_through_at_once() {
    let mut runs = 0;
    let check = panic::AssertUnwindSafe(|| {
        Orders::all(3).check(|_| {
            runs += 1;
            procession::skip!("not here");
        });
    });
    assert!(!panic::catch_unwind(check).unwrap_err().is::<String>());
    assert_eq!(runs, 1);
}

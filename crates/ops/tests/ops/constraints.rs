use procession::ops::Orders;

use crate::support::*;

#[test]
fn every_constructor_agrees_with_brute_force() {
    for (n, pairs) in small_cases(90) {
        let valid = brute_force(n, &pairs);
        let of = |orders: Orders| list(under(orders.seed(3), &pairs));
        assert_eq!(of(Orders::all(n)), valid, "{pairs:?}");
        for wanted in [1, 2, 7, 1000] {
            let k = wanted.min(valid.len());
            assert_eq!(of(Orders::first(n, wanted)), valid[..k]);

            let spaced = (0..k).map(|i| valid[i * (valid.len() - 1) / (k - 1).max(1)].clone());
            let spaced: Vec<_> = spaced.collect();
            assert_eq!(of(Orders::distributed(n, wanted)), spaced, "{pairs:?}");

            let random = of(Orders::random(n, wanted));
            assert_eq!(random.len(), k);
            assert_distinct_and_valid(&random, n, &pairs);
        }
        let shuffled = of(Orders::shuffled(n));
        assert_eq!(shuffled.len(), valid.len().min(11));
        assert_eq!(shuffled[0], valid[0]);
        assert_distinct_and_valid(&shuffled, n, &pairs);
    }
}

#[test]
fn distributed_finds_exact_ranks_under_knotted_constraints() {
    for seed in 0..20 {
        let pairs = some_pairs(10, 18, seed);
        let valid = list(under(Orders::all(10), &pairs));
        let k = valid.len().min(40);
        let spaced = (0..k).map(|i| &valid[i * (valid.len() - 1) / (k - 1)]);
        let found = list(under(Orders::distributed(10, 40), &pairs));
        assert!(spaced.eq(&found), "{pairs:?}");
    }
}

#[test]
fn a_chain_has_one_order_which_is_found_at_once() {
    let chain: Vec<_> = (1..20).map(|op| (op, op - 1)).collect();
    for orders in [
        Orders::all(20),
        Orders::first(20, 5),
        Orders::random(20, 5),
        Orders::distributed(20, 5),
        Orders::shuffled(20),
        Orders::covering(20, 3),
    ] {
        let only: Vec<_> = (0..20).rev().collect();
        assert_eq!(list(under(orders, &chain)), [only]);
    }
}

#[test]
fn a_hundred_operations_are_sampled_under_any_constraints() {
    let phases = (0..50).flat_map(|a| (50..100).map(move |b| (b, a)));
    let tree = (1..100).map(|op| (op, (op - 1) / 2));
    let ladder = (0..97).flat_map(|op| [(op, op + 2), (op, op + 3)]);
    for pairs in [
        vec![(99, 0)],
        phases.collect(),
        tree.collect(),
        ladder.collect(),
        some_pairs(100, 40, 1),
        some_pairs(100, 300, 2),
    ] {
        let random = list(under(Orders::random(100, 50).seed(1), &pairs));
        assert_eq!(random.len(), 50);
        assert_distinct_and_valid(&random, 100, &pairs);

        let spaced = list(under(Orders::distributed(100, 8), &pairs));
        assert_eq!(spaced.len(), 8);
        assert_distinct_and_valid(&spaced, 100, &pairs);
        assert_eq!(spaced[..1], list(under(Orders::first(100, 1), &pairs)));
        assert!(random.iter().chain(&spaced).all(|o| *o <= spaced[7]));
    }
}

#[test]
fn deeply_nested_constraints_do_not_overflow_the_stack() {
    for n in [440, 600, 2000] {
        let comb = (0..n - 2).step_by(2);
        let comb = comb.flat_map(|op| [(op, op + 1), (op, op + 2)]).collect();
        let ladder = (0..n - 3).flat_map(|op| [(op, op + 2), (op, op + 3)]);
        for pairs in [comb, ladder.collect::<Vec<_>>()] {
            let orders = list(under(Orders::random(n, 2).seed(1), &pairs));
            assert_distinct_and_valid(&orders, n, &pairs);
        }
    }
}

#[test]
fn a_contradiction_shows_its_cycle() {
    assert_refused(
        || Orders::all(4).before(0, 1).before(1, 3).before(3, 0),
        "before(3, 0) leaves no order, because it closes the cycle 3 -> 0 -> 1 -> 3",
    );
    assert_refused(|| Orders::all(4).before(2, 2), "cycle 2 -> 2");
    assert_refused(
        || Orders::interleavings([3, 3]).before(5, 3),
        "cycle 5 -> 3 -> 4 -> 5",
    );
}

#[test]
fn a_constraint_must_fit_the_orders() {
    assert_refused(|| Orders::all(4).before(1, 4), "there is no operation 4");
    assert_refused(|| Orders::exactly([1, 0]).before(0, 1), "leaves no order");
    assert_eq!(list(Orders::exactly([1, 0]).before(1, 0)), [[1, 0]]);
}

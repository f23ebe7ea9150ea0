use std::collections::HashMap;

use procession::ops::Orders;

use crate::support::*;

/// A zigzag of constraints from `start` on, which nothing simplifies.
fn knot(start: usize) -> [Pair; 4] {
    [(0, 2), (1, 2), (1, 3), (4, 3)].map(|(a, b)| (start + a, start + b))
}

/// Constraints on the operations `0..60` that are too tangled to count.
fn tangle() -> Vec<Pair> {
    some_pairs(60, 130, 7)
}

/// Pearson's test, with a bound about five standard deviations out.
#[track_caller]
fn assert_uniform(samples: impl Iterator<Item = Vec<usize>>, valid: &[Vec<usize>]) {
    let mut counts = HashMap::<_, f64>::new();
    samples.for_each(|order| *counts.entry(order).or_default() += 1.0);
    assert_eq!(counts.len(), valid.len());
    let due = counts.values().sum::<f64>() / valid.len() as f64;
    let chi: f64 = valid.iter().map(|o| (counts[o] - due).powi(2) / due).sum();
    let freedom = valid.len() as f64 - 1.0;
    assert!(chi < freedom + 5.0 * (2.0 * freedom).sqrt(), "{chi}");
}

#[test]
fn each_valid_order_is_as_likely_as_any_other() {
    let groups = [(0, 1), (1, 2), (3, 4)];
    for (n, pairs) in [(4, &[][..]), (5, &groups), (5, &knot(0))] {
        // The first order is drawn, and the ninth may be dealt from those that are left.
        for index in [0, 8] {
            let nth = |seed| under(Orders::random(n, 9).seed(seed), pairs).nth(index);
            let samples = (0..800).map(|seed| nth(seed).unwrap().to_vec());
            assert_uniform(samples, &brute_force(n, pairs));
        }
    }
}

#[test]
fn a_knot_among_many_operations_is_drawn_uniformly() {
    for others in [vec![], tangle()] {
        let orders = under(Orders::random(65, 800).seed(2), &others);
        let in_knot = |op: usize| op.checked_sub(60);
        let samples = under(orders, &knot(60)).map(|o| o.into_iter().filter_map(in_knot).collect());
        assert_uniform(samples, &brute_force(5, &knot(0)));
    }
}

#[test]
fn a_free_operation_lands_anywhere_along_a_chain() {
    let chain: Vec<_> = (1..39).map(|op| (op - 1, op)).collect();
    let orders = under(Orders::random(60, 1200).seed(4), &chain);
    let samples = orders.map(|order| {
        let earlier = order.iter().take_while(|&&op| op != 59);
        vec![earlier.filter(|&&op| op < 39).count()]
    });
    assert_uniform(samples, &(0..40).map(|at| vec![at]).collect::<Vec<_>>());
}

#[test]
fn a_larger_sample_extends_a_smaller_one() {
    let all = list(Orders::random(4, 24).seed(8));
    for k in 1..24 {
        assert_eq!(list(Orders::random(4, k).seed(8)), all[..k]);
    }
    assert_ne!(list(Orders::random(4, 24).seed(9)), all);
}

#[test]
fn the_sequence_in_which_constraints_are_given_does_not_matter() {
    for mut pairs in [some_pairs(60, 20, 1), tangle()] {
        let forward = list(under(Orders::random(60, 3).seed(1), &pairs));
        pairs.reverse();
        assert_eq!(list(under(Orders::random(60, 3).seed(1), &pairs)), forward);
    }
}

/// Users store seeds. If this fails, undo the change; do not update the orders.
#[test]
fn a_seed_gives_the_same_orders_in_every_release() {
    let text = |orders: Orders| {
        let shown = |order: Vec<usize>| order.iter().take(10).map(|op| format!("{op} ")).collect();
        let orders: Vec<String> = list(orders.seed(9999)).into_iter().map(shown).collect();
        orders.join("| ").trim_end().to_owned()
    };
    let found = [
        text(Orders::random(8, 2)),
        text(Orders::random(3, 6)),
        text(Orders::shuffled(3)),
        text(under(Orders::random(8, 2), &knot(1))),
        text(under(Orders::random(60, 2), &tangle())),
    ];
    let stored = [
        "2 3 4 0 1 5 7 6 | 0 1 3 6 4 2 5 7",
        "1 0 2 | 2 0 1 | 0 2 1 | 2 1 0 | 0 1 2 | 1 2 0",
        "0 1 2 | 1 0 2 | 2 0 1 | 1 2 0 | 2 1 0 | 0 2 1",
        "0 2 6 1 3 7 5 4 | 0 2 7 1 6 3 5 4",
        "7 31 9 25 36 26 18 0 29 28 | 36 15 13 50 7 25 31 26 44 10",
    ];
    assert_eq!(found, stored);
}

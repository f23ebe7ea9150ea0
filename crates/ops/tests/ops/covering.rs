use std::collections::HashSet;

use procession::ops::Orders;

use crate::support::*;

/// Every `t` operations, in each relative order in which `orders` have them.
fn sequences(orders: &[Vec<usize>], t: usize) -> HashSet<Vec<usize>> {
    fn extend(start: Vec<usize>, rest: &[usize], t: usize, found: &mut HashSet<Vec<usize>>) {
        if start.len() == t {
            found.insert(start);
            return;
        }
        for (at, &op) in rest.iter().enumerate() {
            extend([&start[..], &[op]].concat(), &rest[at + 1..], t, found);
        }
    }
    let mut found = HashSet::new();
    for order in orders {
        extend(Vec::new(), order, t, &mut found);
    }
    found
}

#[test]
fn few_orders_hold_every_sequence() {
    for (n, t, most) in [
        (30, 2, 2),
        (4, 3, 6),
        (10, 3, 10),
        (20, 3, 12),
        (5, 4, 24),
        (7, 4, 35),
    ] {
        let orders = list(Orders::covering(n, t));
        assert_distinct_and_valid(&orders, n, &[]);
        assert_eq!(sequences(&orders, t).len(), (n - t + 1..=n).product());
        assert!(orders.len() <= most, "{n}, {t}: {}", orders.len());
    }
}

#[test]
fn under_constraints_every_possible_sequence_is_held() {
    for (index, (n, pairs)) in small_cases(20).enumerate() {
        let t = 2 + index % 3;
        let orders = list(under(Orders::covering(n, t), &pairs));
        assert_distinct_and_valid(&orders, n, &pairs);
        let possible = sequences(&brute_force(n, &pairs), t.min(n));
        assert_eq!(sequences(&orders, t.min(n)), possible, "{t}, {pairs:?}");
    }
}

#[test]
fn t_of_n_or_more_means_every_order() {
    for n in 0..=4 {
        assert_eq!(list(Orders::covering(n, 4)), brute_force(n, &[]));
    }
    assert_eq!(list(Orders::covering(3, 1)), [[0, 1, 2]]);
}

#[test]
fn the_seed_has_no_say() {
    let with = |seed| list(Orders::covering(4, 3).seed(seed));
    assert_eq!(with(1), with(2));
}

#[test]
fn what_cannot_be_covered_is_refused() {
    assert_refused(|| Orders::covering(5, 0), "would cover nothing");
    for (n, t) in [(1600, 2), (136, 3), (40, 4)] {
        drop(Orders::covering(n, t));
        assert_refused(|| Orders::covering(n + 1, t), "too much to cover");
    }
}

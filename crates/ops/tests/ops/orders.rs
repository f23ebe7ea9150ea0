use procession::ops::Orders;

use crate::support::*;

#[test]
fn all_yields_every_order_lexicographically() {
    for n in 0..=6 {
        assert_eq!(list(Orders::all(n)), brute_force(n, &[]));
    }
}

#[test]
fn a_sample_larger_than_the_whole_is_the_whole() {
    for n in 0..=4 {
        for sample in [Orders::first, Orders::random, Orders::distributed] {
            for k in [24, 25, usize::MAX] {
                let mut orders = list(sample(n, k).seed(1));
                orders.sort();
                assert_eq!(orders, brute_force(n, &[]));
            }
        }
    }
}

#[test]
fn huge_spaces_are_never_walked() {
    assert!(Orders::all(1000).next().unwrap().into_iter().eq(0..1000));
    assert_eq!(Orders::random(50, usize::MAX).seed(1).take(3).count(), 3);
    assert_eq!(Orders::distributed(50, usize::MAX).take(3).count(), 3);
    for (orders, n, k) in [
        (Orders::first(100, 50), 100, 50),
        (Orders::random(100, 1000).seed(1), 100, 1000),
        (Orders::distributed(30, 100), 30, 100),
        (Orders::distributed(1000, 5), 1000, 5),
    ] {
        let orders = list(orders);
        assert_eq!(orders.len(), k);
        assert_distinct_and_valid(&orders, n, &[]);
    }
}

#[test]
fn distributed_stays_even_beyond_64_bits() {
    let rank = |order: &[usize]| {
        (0..30).fold(0_u128, |rank, at| {
            let smaller = order[at..].iter().filter(|&&op| op < order[at]).count();
            rank * (30 - at as u128) + smaller as u128
        })
    };
    let last = (1..=30).product::<u128>() - 1;
    let ranks = Orders::distributed(30, 98).map(|order| rank(&order));
    assert!(ranks.eq((0..98).map(|index| index * last / 97)));
}

#[test]
fn shuffled_is_the_natural_order_and_ten_others() {
    for (n, len) in [(0, 1), (1, 1), (2, 2), (3, 6), (4, 11), (40, 11)] {
        let orders = list(Orders::shuffled(n).seed(5));
        assert_eq!(orders.len(), len);
        assert!(orders[0].is_sorted());
        assert_distinct_and_valid(&orders, n, &[]);
    }
}

#[test]
fn interleavings_keep_each_actors_steps_in_order() {
    assert_eq!(Orders::interleavings([3, 3, 3]).count(), 1680);
    assert_eq!(Orders::interleavings([]).count(), 1);
    assert_eq!(
        list(Orders::interleavings(vec![2, 0, 3, 1])),
        brute_force(6, &[(0, 1), (2, 3), (3, 4)])
    );
}

#[test]
fn exactly_takes_permutations_only() {
    assert_eq!(list(Orders::exactly([2, 0, 1, 3])), [[2, 0, 1, 3]]);
    assert_eq!(list(Orders::exactly((0..3).rev())), [[2, 1, 0]]);
    assert_refused(|| Orders::exactly([0, 1, 1]), "1 appears twice");
    assert_refused(|| Orders::exactly([1, 2, 3]), "3 is out of range");
}

#[test]
fn a_sample_of_no_orders_is_refused() {
    for sample in [Orders::first, Orders::random, Orders::distributed] {
        assert_refused(|| sample(3, 0), "would try no order");
    }
}

#[test]
fn orders_that_were_iterated_can_be_neither_changed_nor_checked() {
    let mut orders = Orders::all(2);
    assert!(orders.all(|order| order.len() == 2));
    assert_eq!(orders.next(), None);
    assert_refused(|| orders.clone().before(0, 1), "call `before` before");
    assert_refused(|| orders.clone().seed(1), "call `seed` before");
    assert_refused(|| orders.check(|_| {}), "taken already");
}

#[test]
fn apply_rearranges_closures() {
    let order = Orders::exactly([2, 0, 1]).next().unwrap();
    let steps: Vec<Box<dyn FnOnce(i32) -> i32>> = vec![
        Box::new(|x| x + 1),
        Box::new(|x| x * 10),
        Box::new(|x| x * x),
    ];
    let steps = order.apply(steps).into_iter();
    assert_eq!(steps.fold(3, |x, step| step(x)), 100);
    assert_refused(
        || order.apply([1, 2]),
        "the order 2,0,1 arranges 3 operations, but was applied to 2 items",
    );
}

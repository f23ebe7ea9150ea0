//! Brute-force answers to compare with, and ways to read a failure.

use std::panic::{self, AssertUnwindSafe};

use procession::ops::Orders;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

pub type Pair = (usize, usize);

pub fn list(orders: Orders) -> Vec<Vec<usize>> {
    orders.map(|order| order.to_vec()).collect()
}

pub fn precedes(order: &[usize], (a, b): Pair) -> bool {
    let position = |op| order.iter().position(|&other| other == op).unwrap();
    position(a) < position(b)
}

pub fn obeys(order: &[usize], pairs: &[Pair]) -> bool {
    pairs.iter().all(|&pair| precedes(order, pair))
}

pub fn under(orders: Orders, pairs: &[Pair]) -> Orders {
    (pairs.iter()).fold(orders, |orders, &(a, b)| orders.before(a, b))
}

/// Every order that obeys `pairs`, lexicographically.
pub fn brute_force(n: usize, pairs: &[Pair]) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for op in 0..n {
        let insertions = |order: Vec<usize>| {
            (0..=op).map(move |at| [&order[..at], &[op], &order[at..]].concat())
        };
        all = all.into_iter().flat_map(insertions).collect();
    }
    all.retain(|order| obeys(order, pairs));
    all.sort();
    all
}

/// Up to `count` constraints that some order obeys, which need not be `0, 1, 2, …`.
pub fn some_pairs(n: usize, count: usize, seed: u64) -> Vec<Pair> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let rank: Vec<_> = (0..n).map(|_| rng.next_u64()).collect();
    let mut op = || (rng.next_u64() % n as u64) as usize;
    let pairs = (0..count).map(|_| (op(), op())).filter(|(a, b)| a != b);
    let directed = |(a, b): Pair| if rank[a] < rank[b] { (a, b) } else { (b, a) };
    pairs.map(directed).collect()
}

/// Sizes and constraints that are small enough for brute force.
pub fn small_cases(count: u64) -> impl Iterator<Item = (usize, Vec<Pair>)> {
    (0..count).map(|seed| {
        let n = 2 + seed as usize % 5;
        (n, some_pairs(n, seed as usize % 9, seed))
    })
}

#[track_caller]
pub fn assert_distinct_and_valid(orders: &[Vec<usize>], n: usize, pairs: &[Pair]) {
    for order in orders {
        let mut position = vec![None; n];
        for (at, &op) in order.iter().enumerate() {
            position[op] = Some(at);
        }
        assert!(order.len() == n && !position.contains(&None), "{order:?}");
        assert!(pairs.iter().all(|&(a, b)| position[a] < position[b]));
    }
    let distinct: std::collections::HashSet<_> = orders.iter().collect();
    assert_eq!(distinct.len(), orders.len());
}

#[track_caller]
pub fn panic_of<T>(body: impl FnOnce() -> T) -> String {
    let Err(payload) = panic::catch_unwind(AssertUnwindSafe(body)) else {
        panic!("expected a panic");
    };
    match payload.downcast::<String>() {
        Ok(text) => *text,
        Err(payload) => payload.downcast::<&str>().unwrap().to_string(),
    }
}

#[track_caller]
pub fn assert_says(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

#[track_caller]
pub fn assert_refused<T>(body: impl FnOnce() -> T, part: &str) {
    assert_says(&panic_of(body), part);
}

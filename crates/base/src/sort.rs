//! The stable sort of `std`, compiled once for all the crates of the harness.
//!
//! Each call of `slice::sort_by` compiles a sort of its own. The harness sorts in some 35 places, and
//! so many sorts would be about a tenth of all the code that it generates in each user's cold build.

use std::cmp::Ordering;

/// Returns the indices `0..length`, sorted by `compare`. Equal ones keep their order.
pub fn indices(length: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..length).collect();
    indices.sort_by(|&a, &b| compare(a, b));
    indices
}

/// Does what `slice::sort_by` does.
pub fn by<T>(items: &mut [T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    let sorted = indices(items.len(), &mut |a, b| compare(&items[a], &items[b]));
    rearrange(sorted, &mut |a, b| items.swap(a, b));
}

/// Does what `slice::sort_by_key` does.
pub fn by_key<T, K: Ord>(items: &mut [T], mut key: impl FnMut(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// Sorts the items by the keys at the same indices.
pub fn by_keys<T, K: Ord>(items: &mut [T], keys: &[K]) {
    let sorted = indices(items.len(), &mut |a, b| keys[a].cmp(&keys[b]));
    rearrange(sorted, &mut |a, b| items.swap(a, b));
}

/// Does what `slice::sort` does.
pub fn ascending<T: Ord>(items: &mut [T]) {
    by(items, T::cmp);
}

/// Makes the swaps that bring the item at `sources[at]` to `at`, for every `at`.
fn rearrange(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..sources.len() {
        // The item that was at `start` travels along its cycle, and each swap settles one place.
        let mut at = start;
        while sources[at] != start {
            let source = std::mem::replace(&mut sources[at], at);
            swap(at, source);
            at = source;
        }
        sources[at] = at;
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{Chance, fuzz_rounds};

    #[test]
    fn it_sorts_as_std_does_and_keeps_the_order_of_equal_items() {
        for seed in 0..fuzz_rounds() / 10 {
            let chance = &mut Chance::new(seed);
            let mut ours: Vec<_> = (0..chance.below(80))
                .map(|at| (chance.below(20), at))
                .collect();
            let mut theirs = ours.clone();
            super::by_key(&mut ours, |it| it.0);
            theirs.sort_by_key(|it| it.0);
            assert_eq!(ours, theirs, "seed {seed}");
        }
    }
}

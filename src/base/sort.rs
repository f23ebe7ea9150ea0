//! Stable sorting that is compiled once.
//!
//! The standard library's sort is compiled anew for each element type and each comparison, which
//! at our twenty calls adds about a second to every user's cold build. Unoptimised it is also
//! several times slower than this plain merge sort.

use std::cmp::Ordering;

pub fn by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let order = indices(items.len(), &|a, b| compare(&items[a], &items[b]));
    rearrange(order, &mut |a, b| items.swap(a, b));
}

pub fn by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// `0..len`, sorted.
pub fn indices(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    by_numbers(&vec![0; len], compare)
}

/// The indices of `numbers`, lowest number first. `tie` is asked only about equal numbers.
pub fn by_numbers(numbers: &[u64], tie: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let (len, mut width, mut at) = (numbers.len(), 1, 0);
    let (mut order, mut merged) = (vec![0; len], vec![0; len]);
    let first = &mut *order;
    while at < len {
        first[at] = at;
        at += 1;
    }
    while width < len {
        let (from, to, mut at) = (&*order, &mut *merged, 0);
        while at < len {
            let middle = if at + width < len { at + width } else { len };
            let end = if middle + width < len {
                middle + width
            } else {
                len
            };
            let (mut left, mut right) = (at, middle);
            // Runs that are in order already cost one comparison.
            let is_sorted = middle == end || {
                let (a, b) = (from[middle - 1], from[middle]);
                numbers[a] < numbers[b] || (numbers[a] == numbers[b] && tie(a, b) as i8 <= 0)
            };
            while at < end {
                let takes_left = left < middle
                    && (is_sorted || right == end || {
                        let (a, b) = (from[left], from[right]);
                        numbers[a] < numbers[b]
                            || (numbers[a] == numbers[b] && tie(a, b) as i8 <= 0)
                    });
                let next = if takes_left { &mut left } else { &mut right };
                to[at] = from[*next];
                (*next, at) = (*next + 1, at + 1);
            }
        }
        std::mem::swap(&mut order, &mut merged);
        width *= 2;
    }
    order
}

/// Brings the item at `order[n]` to place `n`, one cycle of the permutation at a time.
fn rearrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    let order = &mut *order;
    for start in 0..order.len() {
        let mut at = start;
        while order[at] != start {
            let from = std::mem::replace(&mut order[at], at);
            swap(at, from);
            at = from;
        }
        order[at] = at;
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        for seed in 0..200 {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
            let mut items: Vec<_> = (0..random.random_range(0..40))
                .map(|at| (random.random_range(0..6), at))
                .collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            super::by_key(&mut items, |item| item.0);
            assert_eq!(items, expected);
        }
    }
}

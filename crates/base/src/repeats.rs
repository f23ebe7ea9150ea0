//! Finds the texts that may stand twice in a long list.

/// Returns the indices of all texts that occur more than once, and of a few others, in ascending order.
///
/// Only these need go into a hash map. In a debug build, a map of all 10,000 names of a moved suite
/// doubles the time of a run of one of its tests.
pub fn suspects(texts: &[&str]) -> Vec<usize> {
    let mut counts = vec![0_u8; 16 * texts.len()];
    let sums: Vec<usize> = texts.iter().map(|it| checksum(it) % counts.len()).collect();
    for &sum in &sums {
        counts[sum] = counts[sum].saturating_add(1);
    }
    (0..texts.len())
        .filter(|&at| counts[sums[at]] > 1)
        .collect()
}

fn checksum(text: &str) -> usize {
    let (mut sum, mut rest) = (0_usize, text.as_bytes());
    while let [byte, later @ ..] = rest {
        (sum, rest) = (sum.wrapping_mul(131) ^ *byte as usize, later);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::suspects;
    use crate::testing::{Chance, fuzz_rounds};

    #[test]
    fn no_text_that_occurs_twice_is_missed() {
        for seed in 0..fuzz_rounds() / 10 {
            let chance = &mut Chance::new(seed);
            let owned: Vec<String> = (0..chance.below(300))
                .map(|_| chance.text(&["a", "é", "::"], 6))
                .collect();
            let texts: Vec<&str> = owned.iter().map(String::as_str).collect();
            let found = suspects(&texts);
            for (at, text) in texts.iter().enumerate() {
                let is_repeated = texts.iter().filter(|&other| other == text).count() > 1;
                assert!(!is_repeated || found.contains(&at), "seed {seed}");
            }
        }
    }

    #[test]
    fn few_of_many_different_texts_are_suspected() {
        let owned: Vec<String> = (0..10_000).map(|it| format!("module::test_{it}")).collect();
        let texts: Vec<&str> = owned.iter().map(String::as_str).collect();
        assert!(suspects(&texts).len() < 1_500);
    }
}

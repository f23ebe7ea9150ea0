//! Seeded chance, for property tests and fuzzing.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

pub(crate) struct Chance(Xoshiro256PlusPlus);

impl Chance {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn below(&mut self, limit: usize) -> usize {
        self.0.random_range(0..limit)
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// Up to `most` of the pieces, end to end.
    pub(crate) fn join(&mut self, pieces: &[impl AsRef<[u8]> + Copy], most: usize) -> Vec<u8> {
        (0..self.below(most + 1))
            .flat_map(|_| self.pick(pieces).as_ref().to_vec())
            .collect()
    }

    pub(crate) fn text(&mut self, pieces: &[&str], most: usize) -> String {
        String::from_utf8(self.join(pieces, most)).unwrap()
    }
}

/// How many inputs each fuzz test tries. `FUZZ_ROUNDS` asks for a longer run.
pub(crate) fn fuzz_rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(3000, |rounds| {
        rounds.parse().expect("FUZZ_ROUNDS is a number")
    })
}

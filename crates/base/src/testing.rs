//! Seeded chance, for property tests and fuzzing.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

/// A source of choices that a seed repeats.
pub struct Chance(Xoshiro256PlusPlus);

impl Chance {
    /// Starts the choices that belong to this seed.
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Chooses a number from 0 up to, but not including, `limit`.
    pub fn below(&mut self, limit: usize) -> usize {
        self.0.random_range(0..limit)
    }

    /// Chooses one of these.
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    /// Puts the items in any order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        items.shuffle(&mut self.0);
    }

    /// Up to `most` of the pieces, end to end.
    pub fn join(&mut self, pieces: &[impl AsRef<[u8]> + Copy], most: usize) -> Vec<u8> {
        (0..self.below(most + 1))
            .flat_map(|_| self.pick(pieces).as_ref().to_vec())
            .collect()
    }

    /// Does what [`Self::join`] does, for text.
    pub fn text(&mut self, pieces: &[&str], most: usize) -> String {
        String::from_utf8(self.join(pieces, most)).unwrap()
    }
}

/// How many inputs each fuzz test tries. `FUZZ_ROUNDS` asks for a longer run.
pub fn fuzz_rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(3000, |rounds| {
        rounds.parse().expect("FUZZ_ROUNDS is a number")
    })
}

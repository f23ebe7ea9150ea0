//! Seeds.

pub(crate) use procession_ops::shared::seed::{fresh, parse, random};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// The key by which `text` sorts under `seed`: FNV-1a of the text, started from the seed's first
/// xoshiro256++ output, and put through that generator once more.
///
/// Users store seeds, so this function is a stored format and must never change.
pub(crate) fn key(seed: u64, text: &str) -> u64 {
    const FNV_PRIME: u64 = 0x0000_0100_0000_01b3;
    let mix = |value| Xoshiro256PlusPlus::seed_from_u64(value).next_u64();
    let mut hash = mix(seed);
    for &byte in text.as_bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
    }
    mix(hash)
}

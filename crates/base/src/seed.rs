//! How a seed is read, and made up.

use std::hash::{BuildHasher, RandomState};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use crate::Refusal;
use crate::refuse;

/// Reads any 64-bit integer. A negative one stands for its two's complement, so that every seed
/// can be written where integers are signed.
pub fn parse(text: &str) -> Result<u64, Refusal> {
    match (text.trim().parse(), text.trim().parse::<i64>()) {
        (Ok(seed), _) => Ok(seed),
        (_, Ok(negative)) => Ok(negative.cast_unsigned()),
        _ => refuse!("{text:?} is not a seed: write a 64-bit integer, such as 9999"),
    }
}

/// A seed for a run that was given none. It has 48 bits, so that it survives being a JSON number
/// or a TOML integer.
pub fn fresh() -> u64 {
    random() >> 16
}

/// Returns bits that nobody can guess. The generator starts from the keys that the standard library
/// draws for hash maps, since `rand`'s own source of entropy is another crate in each cold build.
pub fn random() -> u64 {
    Xoshiro256PlusPlus::seed_from_u64(RandomState::new().hash_one(0_u8)).next_u64()
}

/// The key by which `text` sorts under `seed`: FNV-1a of the text, started from the seed's first
/// xoshiro256++ output, and put through that generator once more.
///
/// Users store seeds, so this function is a stored format and must never change.
pub fn key(seed: u64, text: &str) -> u64 {
    const FNV_PRIME: u64 = 0x0000_0100_0000_01b3;
    let mix = |value| Xoshiro256PlusPlus::seed_from_u64(value).next_u64();
    let mut hash = mix(seed);
    for &byte in text.as_bytes() {
        hash = (hash ^ u64::from(byte)).wrapping_mul(FNV_PRIME);
    }
    mix(hash)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn signed_and_unsigned_spellings_give_one_seed() {
        assert_eq!(parse("18446744073709551615"), Ok(u64::MAX));
        assert_eq!(parse("-1"), Ok(u64::MAX));
        assert_eq!(parse("-9223372036854775808"), Ok(1 << 63));
    }

    #[test]
    fn what_does_not_fit_is_refused() {
        for text in ["", "1.5", "abc", "18446744073709551616"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}

//! How a seed is read, and made up.

use std::hash::{BuildHasher, RandomState};

use super::Refusal;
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

/// Bits that nobody can guess, from the keys that the standard library draws for hash maps.
pub fn random() -> u64 {
    RandomState::new().hash_one(0_u8)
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

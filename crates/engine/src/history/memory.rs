//! What is remembered of one test.

/// How a test ended, when it last came to an end.
#[derive(Clone, Copy)]
pub enum LastVerdict {
    /// It passed.
    Passed = 1,
    /// It failed.
    Failed = 2,
    /// It was skipped while the run went on.
    Skipped = 3,
}

/// What the history says of a test. `failed-first` runs tests in the order of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// The test failed when it last ended.
    Failed,
    /// The test was to run, and did not get to its end.
    CutOff,
    /// The history has no result for the test.
    New,
    /// The test passed or was skipped.
    Fine,
}

/// What is remembered of one test, in the bits that the file stores.
///
/// From the lowest bit: 32 for microseconds, 2 for the [`LastVerdict`], 1 for being cut off since,
/// and 13 for a digest of the case's value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Memory(pub(super) u64);

const MICROS: u64 = u32::MAX as u64;
const VERDICT: u64 = 3 << 32;
const PASSED: u64 = (LastVerdict::Passed as u64) << 32;
const FAILED: u64 = (LastVerdict::Failed as u64) << 32;
const CUT_OFF: u64 = 1 << 34;
const DIGEST_SHIFT: u32 = 35;
const DIGEST: u64 = 0x1fff << DIGEST_SHIFT;

impl Memory {
    /// Nothing is known of the test.
    pub const NONE: Self = Self(0);
    /// The test was to run, and has not ended.
    pub const CUT_OFF: Self = Self(CUT_OFF);

    /// Returns this memory with a new verdict.
    pub fn ended(self, verdict: LastVerdict) -> Self {
        Self(self.0 & !(VERDICT | CUT_OFF) | (verdict as u64) << 32)
    }

    /// Returns this memory, marked as that of a test that did not get to its end.
    pub fn cut_off(self) -> Self {
        Self(self.0 | CUT_OFF)
    }

    /// Returns this memory with more time added.
    pub fn longer_by(self, micros: u128) -> Self {
        let sum = u32::try_from(u128::from(self.micros()) + micros).unwrap_or(u32::MAX);
        Self(self.0 & !MICROS | u64::from(sum))
    }

    /// Adds the digest of a case's value, of which `text` is the `Debug` form. A map prints in any
    /// order, so the digest is a sum over the text's words.
    pub fn of_case(self, text: &str) -> Self {
        let (mut word, mut sum) = (0_u64, 0_u64);
        for byte in text.bytes() {
            word = match byte {
                b',' | b' ' | b'{' | b'}' => 0,
                _ => (word ^ word >> 32 ^ u64::from(byte)).wrapping_mul(super::key::SPREAD),
            };
            sum = sum.wrapping_add(word);
        }
        Self(self.0 & !DIGEST | sum >> 51 << DIGEST_SHIFT)
    }

    /// Returns [`Self::NONE`] if this is the memory of another value than `text`. Cases are stored
    /// by their place in the list, where another value may stand by now.
    pub(crate) fn if_of_case(self, text: &str) -> Self {
        if self.has_ended() && self.of_case(text) != self {
            return Self::NONE;
        }
        self
    }

    /// Combines this memory with an older one. A test that was cut off keeps its last verdict and
    /// time.
    pub(super) fn after(self, older: Self) -> Self {
        match self.0 & VERDICT {
            0 => Self(older.0 | self.0 & CUT_OFF),
            _ => self,
        }
    }

    /// Returns whether the memory has a verdict.
    pub fn has_ended(self) -> bool {
        self.0 & VERDICT != 0
    }

    /// Returns whether the last verdict was a pass.
    pub fn has_passed(self) -> bool {
        self.0 & VERDICT == PASSED
    }

    pub(crate) fn micros(self) -> u64 {
        self.0 & MICROS
    }

    /// Returns what the memory means for `--last-failed` and `failed-first`.
    pub fn standing(self) -> Standing {
        match (self.0 & VERDICT, self.0 & CUT_OFF) {
            (FAILED, _) => Standing::Failed,
            (_, CUT_OFF) => Standing::CutOff,
            (0, _) => Standing::New,
            _ => Standing::Fine,
        }
    }
}

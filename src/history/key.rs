//! The number under which a test's record is stored: a hash of its id.
//!
//! It is part of the file's format. It is made for each test of a run, unoptimised, so it takes
//! eight bytes at a time and reads a class's id only once.

use crate::suite::{Suite, Test};

/// 2^64 divided by the golden ratio.
pub(super) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

pub(crate) struct Keys {
    suite: &'static Suite,
    /// The class that was last asked about, and the hash of its id.
    last: (usize, u64),
}

impl Keys {
    pub(crate) fn new(suite: &'static Suite) -> Self {
        let last = (usize::MAX, 0);
        Self { suite, last }
    }

    pub(crate) fn of(&mut self, test: Test) -> u64 {
        let prefix = match test.class {
            Some(class) if class == self.last.0 => self.last.1,
            Some(class) => {
                self.last = (class, hash(0, self.suite.prefix(test)));
                self.last.1
            }
            None => hash(0, self.suite.prefix(test)),
        };
        hash(prefix, self.suite.def(test).name)
    }

    /// That of a case or a repetition, given its test's.
    pub(crate) fn of_part(key: u64, case: Option<usize>, run: Option<usize>) -> u64 {
        let number = |index: Option<usize>| index.map_or(0, |index| index as u64 + 1);
        key.wrapping_add((number(run) << 32 | number(case)).wrapping_mul(SPREAD))
    }

    /// Those of all cases and repetitions of a test whose list, if it has one, is this long.
    pub(crate) fn each(&mut self, test: Test, cases: Option<usize>, visit: &mut dyn FnMut(u64)) {
        let (key, repeat) = (self.of(test), self.suite.def(test).options.repeat);
        if let (None, None) = (cases, repeat) {
            return visit(key);
        }
        for case in 0..cases.unwrap_or(1) {
            for run in 0..repeat.unwrap_or(1) {
                visit(Self::of_part(
                    key,
                    cases.and(Some(case)),
                    repeat.and(Some(run)),
                ));
            }
        }
    }
}

pub(crate) fn hash(mut state: u64, text: &str) -> u64 {
    let (mut rest, mut tail) = (text.as_bytes(), 1);
    while let [a, b, c, d, e, f, g, h, others @ ..] = rest {
        state = (state ^ u64::from_le_bytes([*a, *b, *c, *d, *e, *f, *g, *h])).wrapping_mul(SPREAD);
        state = (state ^ state >> 32).wrapping_mul(SPREAD);
        (state, rest) = (state ^ state >> 29, others);
    }
    while let [byte, others @ ..] = rest {
        (tail, rest) = (tail << 8 | *byte as u64, others);
    }
    state = (state ^ tail).wrapping_mul(SPREAD);
    state = (state ^ state >> 32).wrapping_mul(SPREAD);
    state ^ state >> 29
}

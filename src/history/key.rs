//! The number under which a test's record is stored: a hash of its id.
//!
//! It is part of the file's format. It is made for each test of a run, unoptimised, so it takes
//! eight bytes at a time and reads a class's id only once.

use super::Memory;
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
                self.last = (class, self.of_class(test));
                self.last.1
            }
            None => hash(0, self.suite.prefix(test)),
        };
        hash(prefix, self.suite.def(test).name)
    }

    /// A class with cases is another class once another value stands at its place in the list.
    fn of_class(&self, test: Test) -> u64 {
        let mut state = 0;
        for &class in self.suite.path(test) {
            if let Some(case) = self.suite.classes[class].case {
                state = hash(state ^ Memory::NONE.of_case(&case.text).0, "");
            }
        }
        hash(state, self.suite.prefix(test))
    }

    /// That of a case, given its test's. One with a name keeps its key when the list changes.
    pub(crate) fn of_case(key: u64, index: usize, name: Option<&String>) -> u64 {
        match name {
            Some(name) => hash(key, name),
            None => key.wrapping_add((index as u64 + 1).wrapping_mul(SPREAD)),
        }
    }

    /// That of a repetition, given its test's or its case's.
    pub(crate) fn of_run(key: u64, run: usize) -> u64 {
        key.wrapping_add(((run as u64 + 1) << 32).wrapping_mul(SPREAD))
    }

    /// Those of all cases and repetitions of a test. `list` is the length of its list of cases,
    /// and their names if they have any.
    pub(crate) fn each(
        &mut self,
        test: Test,
        list: Option<(usize, &[String])>,
        visit: &mut dyn FnMut(u64),
    ) {
        let (key, repeat) = (self.of(test), self.suite.def(test).options.repeat);
        let mut with_runs = |key| match repeat {
            None => visit(key),
            Some(runs) => (0..runs).for_each(|run| visit(Self::of_run(key, run))),
        };
        let Some((length, names)) = list else {
            return with_runs(key);
        };
        for index in 0..length {
            with_runs(Self::of_case(key, index, names.get(index)));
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

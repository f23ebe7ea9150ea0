//! The number under which a test's memory is stored: a hash of its id.
//!
//! It is part of the file's format, so it must never change.

use super::Memory;
use crate::suite::{Suite, Test};

/// 2^64 divided by the golden ratio.
pub(super) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// Makes the keys of a suite's tests.
pub struct Keys {
    suite: &'static Suite,
    /// The id of the class or the module that was last asked about, and its hash.
    last: Option<(&'static str, u64)>,
}

impl Keys {
    /// Makes keys for the tests of this suite.
    pub fn new(suite: &'static Suite) -> Self {
        Self { suite, last: None }
    }

    pub(crate) fn of(&mut self, test: Test) -> u64 {
        let id = self.suite.prefix(test);
        let prefix = match self.last {
            Some((last, prefix)) if std::ptr::eq(last, id) => prefix,
            _ => self.last.insert((id, self.of_prefix(test))).1,
        };
        hash(prefix, self.suite.def(test).name)
    }

    /// A class with cases is another class once another value stands at its place in the list.
    fn of_prefix(&self, test: Test) -> u64 {
        let mut state = 0;
        for &class in self.suite.path(test) {
            if let Some(case) = self.suite.classes[class].case {
                state = hash(state ^ Memory::NONE.of_case(&case.text).0, "");
            }
        }
        hash(state, self.suite.prefix(test))
    }

    /// Returns the key of a case, given the key of its test. A case with a name keeps its key when
    /// the list changes.
    pub(crate) fn of_case(key: u64, index: usize, name: Option<&String>) -> u64 {
        match name {
            Some(name) => hash(key, name),
            None => key.wrapping_add((index as u64 + 1).wrapping_mul(SPREAD)),
        }
    }

    /// Returns the key of a repetition, given the key of its test or its case.
    pub(crate) fn of_run(key: u64, run: usize) -> u64 {
        key.wrapping_add(((run as u64 + 1) << 32).wrapping_mul(SPREAD))
    }

    /// Calls `visit` with the key of each case and repetition of a test. `list` is the length of its
    /// list of cases, and their names if they have any.
    pub fn each(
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

/// Continues the hash `state` with `text`, eight bytes at a time.
pub(super) fn hash(state: u64, text: &str) -> u64 {
    let (mut state, mut rest) = (state, text.as_bytes());
    while let Some((word, later)) = rest.split_first_chunk() {
        (state, rest) = (mix(state, u64::from_le_bytes(*word)), later);
    }
    // The leading 1 tells tails of different lengths apart.
    let mut tail = 1;
    for &byte in rest {
        tail = tail << 8 | u64::from(byte);
    }
    mix(state, tail)
}

fn mix(state: u64, word: u64) -> u64 {
    let state = (state ^ word).wrapping_mul(SPREAD);
    let state = (state ^ state >> 32).wrapping_mul(SPREAD);
    state ^ state >> 29
}

//! The values of every `cases = …`, as they are at start-up.

use std::panic::catch_unwind;

use super::defs::CaseList;
use super::{Suite, Test};
use crate::base::Refusal;

/// An endless iterator gets an error, not all the memory.
pub(crate) const MOST_CASES: usize = 1_000_000;

#[derive(Default)]
pub(crate) struct CaseLists {
    /// Sorted by test.
    lists: Vec<(Test, CaseList)>,
    /// All tests of the suite, each case and repetition counted.
    pub(crate) total: usize,
}

impl CaseLists {
    pub(crate) fn of(&self, test: Test) -> Option<&CaseList> {
        self.place(test).map(|at| &self.lists[at].1)
    }

    /// Leaves an empty list behind.
    pub(crate) fn take(&mut self, test: Test) -> CaseList {
        self.place(test)
            .map_or_else(Vec::new, |at| std::mem::take(&mut self.lists[at].1))
    }

    fn place(&self, test: Test) -> Option<usize> {
        self.lists.binary_search_by_key(&test, |list| list.0).ok()
    }

    pub(crate) fn evaluate(suite: &'static Suite) -> Result<Self, Refusal> {
        let mut cases = Self::default();
        let mut multiplied = Vec::new();
        suite.for_each_test(&mut |test, options| match (options.cases, options.repeat) {
            (None, None) => cases.total += 1,
            _ => multiplied.push(test),
        });
        for test in multiplied {
            let refuse =
                |why: &str| Refusal::new(format!("{} {why}", suite.id(test))).at(suite.place(test));
            let options = suite.def(test).options;
            let mut count = options.repeat.unwrap_or(1);
            if let Some(make) = options.cases {
                let list = catch_unwind(|| (make.values)(0..MOST_CASES + 1))
                    .map_err(|_| refuse("has `cases` that panicked"))?;
                count = count.saturating_mul(list.len());
                cases.lists.push((test, list));
            }
            if count == 0 {
                return Err(refuse(
                    "has no cases: its list is empty, so it would test nothing",
                ));
            } else if count > MOST_CASES {
                return Err(refuse(&format!(
                    "has more than {MOST_CASES} cases and repetitions"
                )));
            }
            cases.total += count;
        }
        Ok(cases)
    }
}

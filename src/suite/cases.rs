//! The values of every `cases = …`, as they are at start-up.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use super::defs::CaseList;
use super::{Suite, Test};

/// An endless iterator gets an error, not all the memory.
pub(crate) const MOST_CASES: usize = 1_000_000;

#[derive(Default)]
pub(crate) struct CaseLists {
    pub(crate) lists: BTreeMap<Test, CaseList>,
    /// All tests of the suite, each case and repetition counted.
    pub(crate) total: usize,
}

impl CaseLists {
    pub(crate) fn evaluate(suite: &'static Suite) -> Result<Self, String> {
        let mut cases = Self::default();
        let mut multiplied = Vec::new();
        suite.for_each_test(&mut |test, options| match (options.cases, options.repeat) {
            (None, None) => cases.total += 1,
            _ => multiplied.push(test),
        });
        for test in multiplied {
            let refuse = |why: &str| format!("{}: {} {why}", suite.place(test), suite.id(test));
            let options = suite.def(test).options;
            let mut count = options.repeat.unwrap_or(1);
            if let Some(make) = options.cases {
                let list = catch_unwind(make).map_err(|_| refuse("has `cases` that panicked"))?;
                count = count.saturating_mul(list.len());
                cases.lists.insert(test, list);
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

//! The values of every `cases = …`, as they are at start-up.

use std::panic::{catch_unwind, set_hook, take_hook};

use super::defs::{CaseList, CasesDef};
use super::{Suite, Test};
use crate::base::Refusal;

/// An endless iterator gets an error, not all the memory.
pub(crate) const MOST_CASES: usize = 1_000_000;

/// A test with this tag runs only when `--tags` names it.
pub(crate) const MANUAL: &str = "manual";

#[derive(Default)]
pub(crate) struct CaseLists {
    /// Sorted by test.
    lists: Vec<(Test, CaseList)>,
    /// The ignored and `manual` tests whose lists could not be made.
    unusable: Vec<(Test, Refusal)>,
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

    /// Why the test cannot run, if its list could not be made. It then counts as one test.
    pub(crate) fn refusal(&self, test: Test) -> Option<&Refusal> {
        let found = self.unusable.iter().find(|entry| entry.0 == test);
        found.map(|entry| &entry.1)
    }

    /// `around` is handed each test with a list, and what evaluates that list.
    pub(crate) fn evaluate(
        suite: &'static Suite,
        around: &mut dyn FnMut(Test, &mut dyn FnMut()),
    ) -> Result<Self, Refusal> {
        let mut cases = Self::default();
        let mut multiplied = Vec::new();
        suite.for_each_test(&mut |test, options| match (options.cases, options.repeat) {
            (None, None) => cases.total += 1,
            _ => multiplied.push(test),
        });
        for test in multiplied {
            // Such a list may need what only some machines have.
            let runs_on_request = suite.ignore(test).is_some() || suite.tags(test).has(MANUAL);
            let Err(why) = cases.add(suite, test, runs_on_request, around) else {
                continue;
            };
            let refusal = Refusal::new(format!("{} {why}", suite.id(test))).at(suite.place(test));
            if !runs_on_request {
                return Err(refusal);
            }
            cases.unusable.push((test, refusal));
            cases.total += 1;
        }
        Ok(cases)
    }

    /// The error continues a sentence that starts with the test's id.
    fn add(
        &mut self,
        suite: &Suite,
        test: Test,
        is_quiet: bool,
        around: &mut dyn FnMut(Test, &mut dyn FnMut()),
    ) -> Result<(), String> {
        let options = suite.def(test).options;
        let mut list = None;
        if let Some(make) = options.cases {
            let mut made = Err("has `cases` that were not evaluated".to_owned());
            around(test, &mut || made = values(make, is_quiet));
            list = Some(made?);
        }
        let length = list.as_ref().map_or(1, Vec::len);
        let count = length.saturating_mul(options.repeat.unwrap_or(1));
        if count == 0 {
            return Err("has no cases: its list is empty, so it would test nothing".to_owned());
        } else if count > MOST_CASES {
            return Err(format!("has more than {MOST_CASES} cases and repetitions"));
        }
        self.lists.extend(list.map(|list| (test, list)));
        self.total += count;
        Ok(())
    }
}

/// If `is_quiet`, a panic's message is not printed, and goes into the error.
fn values(make: CasesDef, is_quiet: bool) -> Result<CaseList, String> {
    const PANICKED: &str = "has `cases` that panicked";
    let evaluate = || catch_unwind(|| (make.values)(0..MOST_CASES + 1));
    // Where a panic aborts, the hook's message is all that the user gets.
    if !is_quiet || cfg!(panic = "abort") {
        return evaluate().map_err(|_| PANICKED.to_owned());
    }
    let hook = take_hook();
    set_hook(Box::new(|_| {}));
    let list = evaluate();
    set_hook(hook);
    list.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        match text.or(payload.downcast_ref::<&str>().copied()) {
            Some(message) => format!("{PANICKED}: {message}"),
            None => PANICKED.to_owned(),
        }
    })
}

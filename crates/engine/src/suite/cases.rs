//! The values of every `cases = …`, as they are at start-up.

use std::collections::HashMap;
use std::fmt::Write;
use std::panic::{catch_unwind, set_hook, take_hook};

use super::defs::{CaseList, CasesDef};
use super::{Suite, Test};
use crate::base::Refusal;
use crate::base::unwind::panic_text;

/// The limit that makes an endless iterator an error, before it takes all the memory.
pub(crate) const MOST_CASES: usize = 1_000_000;

/// A test with this tag runs only when `--tags` names it.
pub(crate) const MANUAL: &str = "manual";

/// Continues a sentence that starts with the id of a test or a class.
pub(super) const IS_EMPTY: &str = "has no cases: its list is empty, so it would test nothing";

/// Enough to find a case again in a list that another process evaluated.
#[derive(Clone, Debug, PartialEq)]
pub struct CaseRef {
    pub(crate) index: usize,
    /// The length of the list.
    pub(crate) of: usize,
    /// [`Self::digest`] of the list, if all of it is planned.
    pub(crate) digest: Option<u32>,
    /// The case's `Debug` text.
    pub text: String,
    /// The name that `case_name` gave it.
    pub(crate) name: Option<String>,
}

impl CaseRef {
    /// Appends the case's part to an id.
    pub(crate) fn push_name(&self, id: &mut String) {
        push_name(id, self.index, self.name.as_deref());
    }

    /// Adds a case's text to a checksum. The sum depends neither on the order of the texts nor on
    /// that of the bytes in one, so a map may print its entries in any order.
    pub(crate) fn digest(sum: u32, text: &str) -> u32 {
        let squares = text.bytes().map(|byte| u32::from(byte) * u32::from(byte));
        squares.fold(sum, u32::wrapping_add)
    }
}

fn push_name(id: &mut String, index: usize, name: Option<&str>) {
    let _ = match name {
        Some(name) => write!(id, "::{name}"),
        None => write!(id, "::case_{}", index + 1),
    };
}

/// The values of one `cases = …`.
pub(crate) struct EvaluatedCases {
    pub(crate) values: CaseList,
    /// The name of each value, or no names if there is no `case_name`.
    pub(crate) names: Vec<String>,
}

impl EvaluatedCases {
    pub(crate) fn push_name(&self, index: usize, id: &mut String) {
        push_name(id, index, self.names.get(index).map(String::as_str));
    }

    pub(crate) fn case(&self, index: usize) -> CaseRef {
        CaseRef {
            index,
            of: self.values.len(),
            digest: None,
            text: format!("{:?}", self.values[index]),
            name: self.names.get(index).cloned(),
        }
    }
}

#[derive(Default)]
pub(crate) struct CaseLists {
    /// Each test that has cases, with its list, sorted by test.
    lists: Vec<(Test, EvaluatedCases)>,
    /// The tests whose lists are empty, and the ignored and `manual` ones whose lists could not be made.
    unusable: Vec<(Test, Refusal)>,
    /// All tests of the suite, each case and repetition counted.
    pub(crate) total: usize,
}

impl CaseLists {
    pub(crate) fn of(&self, test: Test) -> Option<&EvaluatedCases> {
        self.place(test).map(|at| &self.lists[at].1)
    }

    /// Returns every list, sorted by test.
    pub(crate) fn all(&self) -> &[(Test, EvaluatedCases)] {
        &self.lists
    }

    /// Takes the test's values, and leaves an empty list behind.
    pub(crate) fn take(&mut self, test: Test) -> CaseList {
        self.place(test)
            .map_or_else(Vec::new, |at| std::mem::take(&mut self.lists[at].1.values))
    }

    fn place(&self, test: Test) -> Option<usize> {
        self.lists.binary_search_by_key(&test, |list| list.0).ok()
    }

    /// Why the test cannot run, if its list could not be made. It then counts as one test.
    pub(crate) fn refusal(&self, test: Test) -> Option<&Refusal> {
        let found = self.unusable.iter().find(|entry| entry.0 == test);
        found.map(|entry| &entry.1)
    }

    /// Evaluates the lists of all tests. For each test that has one, `around` is called with the
    /// test and with a function that evaluates its list.
    pub(crate) fn evaluate(
        suite: &'static Suite,
        around: &mut dyn FnMut(Test, &mut dyn FnMut()),
    ) -> Result<Self, Refusal> {
        let mut cases = Self::default();
        let mut multiplied = Vec::new();
        for (index, free) in suite.free.iter().enumerate() {
            if free.def.options.has_list() {
                multiplied.push(Test { class: None, index });
            }
        }
        cases.total = suite.free.len();
        for (class, entry) in suite.classes.iter().enumerate() {
            let tests = entry.table.tests;
            cases.total += tests.len();
            if entry.options().has_lists {
                let with_lists = (0..tests.len()).filter(|&at| tests[at].options.has_list());
                multiplied.extend(with_lists.map(|at| Test::of(class, at)));
            }
        }
        cases.total -= multiplied.len();
        for test in multiplied {
            // Such a list may need what only some machines have.
            let runs_on_request = suite.ignore(test).is_some() || suite.tags(test).has(MANUAL);
            let Err(why) = cases.add(suite, test, runs_on_request, around) else {
                continue;
            };
            let refusal = Refusal::new(format!("{} {why}", suite.id(test))).at(suite.place(test));
            if !runs_on_request && why != IS_EMPTY {
                return Err(refusal);
            }
            cases.unusable.push((test, refusal));
            cases.total += 1;
        }
        Ok(cases)
    }

    /// Evaluates and counts one test's cases and repetitions.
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
            around(test, &mut || made = self::list(make, is_quiet));
            list = Some(made?);
        }
        let length = list.as_ref().map_or(1, |list| list.values.len());
        let count = length.saturating_mul(options.repeat.unwrap_or(1));
        if count > MOST_CASES {
            return Err(format!("has more than {MOST_CASES} cases and repetitions"));
        }
        self.lists.extend(list.map(|list| (test, list)));
        self.total += count;
        Ok(())
    }
}

/// Evaluates a list and checks it. The error continues a sentence that starts with the id of the
/// test or class.
pub(super) fn list(make: CasesDef, is_quiet: bool) -> Result<EvaluatedCases, String> {
    let mut list = evaluate(make, is_quiet)?;
    if list.values.is_empty() {
        return Err(IS_EMPTY.to_owned());
    } else if list.values.len() > MOST_CASES {
        return Err(format!("has more than {MOST_CASES} cases and repetitions"));
    }
    let mut seen = HashMap::new();
    for (number, name) in (1..).zip(&mut list.names) {
        // An id must survive a shell, an order file and a file name.
        *name = name.replace(|it: char| !it.is_alphanumeric() && !"-.".contains(it), "_");
        if name.is_empty() {
            return Err(format!("has a `case_name` that is empty for case {number}"));
        } else if let Some(first) = seen.insert(name.clone(), number) {
            return Err(format!(
                "has a `case_name` that gives cases {first} and {number} one name, `{name}`: tell them apart"
            ));
        }
    }
    Ok(list)
}

/// If `is_quiet`, a panic's message is not printed, and goes into the error.
fn evaluate(make: CasesDef, is_quiet: bool) -> Result<EvaluatedCases, String> {
    const PANICKED: &str = "has `cases` that panicked";
    let evaluate = || {
        catch_unwind(|| {
            let values = (make.values)(0..MOST_CASES + 1);
            let names = make
                .name
                .map(|name| values.iter().map(|value| name(&**value)).collect());
            EvaluatedCases {
                names: names.unwrap_or_default(),
                values,
            }
        })
    };
    // Where a panic aborts, the hook's message is all that the user gets.
    if !is_quiet || cfg!(panic = "abort") {
        return evaluate().map_err(|_| PANICKED.to_owned());
    }
    let hook = take_hook();
    set_hook(Box::new(|_| {}));
    let list = evaluate();
    set_hook(hook);
    list.map_err(|payload| match panic_text(&*payload) {
        Some(message) => format!("{PANICKED}: {message}"),
        None => PANICKED.to_owned(),
    })
}

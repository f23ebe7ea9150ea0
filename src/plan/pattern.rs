//! Name filters.
//!
//! They are narrowed once for each class or module, so that no id is built for a test that is not
//! selected, and a class that cannot match is never looked into.

use super::editor;
use super::units::{EVERYTHING, FREE_TESTS, IGNORED_SUFFIX};
use crate::base::join_id;
use crate::settings::Selection;
use crate::suite::Suite;

pub(super) enum Pattern {
    /// The whole id of a test, a class, or a test with cases.
    Exact(String),
    Contains(String),
    FreeTests,
}

impl Pattern {
    /// An editor's path may stand for several classes.
    pub(super) fn new(filter: &str, selection: &Selection, suite: &'static Suite) -> Vec<Self> {
        if selection.names_units && selection.exact {
            return vec![
                match filter.strip_suffix(IGNORED_SUFFIX).unwrap_or(filter) {
                    EVERYTHING => Self::Contains(String::new()),
                    FREE_TESTS => Self::FreeTests,
                    unit => Self::Exact(unit.to_owned()),
                },
            ];
        }
        let mut ids = editor::ids_of_path(filter, suite);
        let has_path = !ids.is_empty();
        if !has_path {
            // libtest's ids keep the `r#` of a raw name.
            ids.push(if suite.has_libtest_ids {
                filter.to_owned()
            } else {
                filter.replace("r#", "")
            });
        }
        let pattern = if has_path || selection.exact {
            Self::Exact
        } else {
            Self::Contains
        };
        ids.into_iter().map(pattern).collect()
    }
}

/// What patterns still ask of a name, once the id up to that name is known.
#[derive(Default)]
pub(super) struct Narrowed<'a> {
    pub(super) matches_all: bool,
    tests: Vec<(Fits, &'a [u8])>,
}

/// Whether a name fits a piece of a pattern.
type Fits = fn(&[u8], &[u8]) -> bool;

impl<'a> Narrowed<'a> {
    /// `prefix` is the id of a class or a module. For a class, `top_level` is the length of its
    /// outermost class's id.
    pub(super) fn new(patterns: &'a [Pattern], prefix: &str, top_level: Option<usize>) -> Self {
        let mut narrowed = Self::default();
        // Running one test, this is all that is done for every other class.
        let is_elsewhere = matches!(patterns, [Pattern::Exact(id)]
            if !is_at(id.as_bytes(), 0, prefix.as_bytes()) && !is_at(prefix.as_bytes(), 0, id.as_bytes()));
        if patterns.is_empty() || is_elsewhere {
            return narrowed;
        }
        let lead = join_id(prefix, "");
        let lead = lead.as_bytes();
        for pattern in patterns {
            match pattern {
                Pattern::FreeTests => narrowed.matches_all |= top_level.is_none(),
                Pattern::Exact(id) => {
                    let id = id.as_bytes();
                    let may_be_class = top_level.is_some_and(|length| id.len() >= length);
                    narrowed.matches_all |= may_be_class && is_or_is_inside(lead, id);
                    if is_at(id, 0, lead) {
                        narrowed.tests.push((is_or_is_inside, &id[lead.len()..]));
                    }
                }
                Pattern::Contains(text) => {
                    let text = text.as_bytes();
                    narrowed.matches_all |= contains(lead, text);
                    narrowed.tests.push((contains, text));
                    // A match may start in the prefix and end in the name.
                    for cut in 1..text.len().min(lead.len() + 1) {
                        if text[cut - 1] == b':' && is_at(lead, lead.len() - cut, &text[..cut]) {
                            narrowed
                                .tests
                                .push((|name, start| is_at(name, 0, start), &text[cut..]));
                        }
                    }
                }
            }
        }
        narrowed
    }

    pub(super) fn matches_none(&self) -> bool {
        !self.matches_all && self.tests.is_empty()
    }

    /// Whether a pattern goes on past this name, as one for a case does.
    pub(super) fn reaches_into(&self, name: &str) -> bool {
        let mut needles = self.tests.iter().map(|test| test.1);
        needles.any(|needle| is_or_is_inside(needle, name.as_bytes()))
    }

    /// `name` is the rest of the id, with any `::case_N`.
    pub(super) fn matches(&self, name: &str) -> bool {
        let name = name.as_bytes();
        let mut rest = &*self.tests;
        while let [(fits, needle), others @ ..] = rest {
            if fits(name, needle) {
                return true;
            }
            rest = others;
        }
        self.matches_all
    }
}

// What follows runs for each test of the binary, unoptimised. Plain loops over bytes are several
// times quicker there than iterators and `str::contains`.

/// It compares from the end, where the names of neighbours differ.
fn is_at(text: &[u8], start: usize, needle: &[u8]) -> bool {
    let mut left = needle.len();
    if start + left > text.len() {
        return false;
    }
    while left > 0 && text[start + left - 1] == needle[left - 1] {
        left -= 1;
    }
    left == 0
}

fn contains(text: &[u8], needle: &[u8]) -> bool {
    let mut start = 0;
    while start + needle.len() <= text.len() {
        if is_at(text, start, needle) {
            return true;
        }
        start += 1;
    }
    false
}

/// Whether `id` is `outer`, or `outer` and further segments.
fn is_or_is_inside(id: &[u8], outer: &[u8]) -> bool {
    is_at(id, 0, outer) && (id.len() == outer.len() || is_at(id, outer.len(), b"::"))
}

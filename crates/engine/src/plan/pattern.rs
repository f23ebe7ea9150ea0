//! Name filters.
//!
//! They are narrowed once for each class or module, so that no id is built for a test that is not
//! selected, and a class that cannot match is never looked into.

use super::editor;
use super::units::{CONNECTED, EVERYTHING, FREE_TESTS, IGNORED_SUFFIX, connected_ids};
use crate::base::join_id;
use crate::choice::Selection;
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
            return match filter.strip_suffix(IGNORED_SUFFIX).unwrap_or(filter) {
                EVERYTHING => vec![Self::Contains(String::new())],
                FREE_TESTS => vec![Self::FreeTests],
                name if name.starts_with(CONNECTED) => connected_ids(suite, name)
                    .into_iter()
                    .map(Self::Exact)
                    .collect(),
                unit => vec![Self::Exact(unit.to_owned())],
            };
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
    /// A name matches if it fits any of these.
    remainders: Vec<Remainder<'a>>,
}

/// What is left of one pattern.
enum Remainder<'a> {
    /// The name, or the name of the test with cases that it is in.
    Exact(&'a str),
    Contains(&'a str),
    StartsWith(&'a str),
}

impl<'a> Narrowed<'a> {
    /// `prefix` is the id of a class or a module. For a class, `top_level` is the length of its
    /// outermost class's id.
    pub(super) fn new(patterns: &'a [Pattern], prefix: &str, top_level: Option<usize>) -> Self {
        let mut narrowed = Self::default();
        if patterns.is_empty() {
            return narrowed;
        }
        let lead = join_id(prefix, "");
        for pattern in patterns {
            match pattern {
                Pattern::FreeTests => narrowed.matches_all |= top_level.is_none(),
                Pattern::Exact(id) => {
                    let may_be_class = top_level.is_some_and(|length| id.len() >= length);
                    narrowed.matches_all |= may_be_class && is_or_is_inside(&lead, id);
                    narrowed
                        .remainders
                        .extend(id.strip_prefix(&lead).map(Remainder::Exact));
                }
                Pattern::Contains(text) => {
                    narrowed.matches_all |= lead.contains(text);
                    narrowed.remainders.push(Remainder::Contains(text));
                    // A match may start in the prefix and end in the name.
                    for (colon, _) in text.match_indices(':') {
                        let (start, end) = text.split_at(colon + 1);
                        if lead.ends_with(start) && !end.is_empty() {
                            narrowed.remainders.push(Remainder::StartsWith(end));
                        }
                    }
                }
            }
        }
        narrowed
    }

    pub(super) fn matches_none(&self) -> bool {
        !self.matches_all && self.remainders.is_empty()
    }

    /// Returns whether a pattern goes on past this name, as one for a case does.
    pub(super) fn reaches_into(&self, name: &str) -> bool {
        self.remainders.iter().any(|remainder| {
            let (Remainder::Exact(text) | Remainder::Contains(text) | Remainder::StartsWith(text)) =
                remainder;
            is_or_is_inside(text, name)
        })
    }

    /// `name` is the rest of the id, with any `::case_N`.
    pub(super) fn matches(&self, name: &str) -> bool {
        self.matches_all
            || self.remainders.iter().any(|remainder| match remainder {
                Remainder::Exact(outer) => is_or_is_inside(name, outer),
                Remainder::Contains(text) => name.contains(text),
                Remainder::StartsWith(start) => name.starts_with(start),
            })
    }
}

/// Returns whether `id` is `outer`, or `outer` and further segments.
fn is_or_is_inside(id: &str, outer: &str) -> bool {
    (id.strip_prefix(outer)).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
}

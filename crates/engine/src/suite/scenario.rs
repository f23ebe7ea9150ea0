//! What classes and tests declare about running side by side, and about failing.

use super::{Suite, Test, place};
use crate::base::{Refusal, refuse};
use crate::report::Expected;

/// The `known_failure` or `quarantine` that holds for a test.
#[derive(Clone, Copy)]
pub(crate) struct Expectation {
    pub(crate) kind: Expected,
    /// What the user has called it, such as the number of a bug.
    pub(crate) label: &'static str,
    /// Only a failure with this text is expected.
    pub(crate) matching: Option<&'static str>,
}

impl Suite {
    /// Returns the test's own expectation, or else the quarantine of its nearest class that has one.
    pub(crate) fn expectation(&self, test: Test) -> Option<Expectation> {
        let options = self.def(test).options;
        let (kind, label) = match (options.known_failure, options.quarantine) {
            (Some(label), _) => (Expected::KnownFailure, label),
            (None, Some(label)) => (Expected::Quarantined, label),
            (None, None) => (Expected::Quarantined, self.classes[test.class?].quarantine?),
        };
        Some(Expectation {
            kind,
            label,
            matching: options.matching,
        })
    }

    /// Returns the outermost class around the test whose tests stay together. There is none around a
    /// free test, or if all its classes are `parallel`.
    pub(crate) fn root_class(&self, test: Test) -> Option<usize> {
        let mut classes = self.path(test).iter().copied();
        classes.find(|&class| !self.classes[class].options().parallel)
    }

    /// Returns whether each case and repetition of the test is a unit of its own.
    pub fn is_parallel(&self, test: Test) -> bool {
        match test.class {
            Some(_) => self.root_class(test).is_none(),
            None => self.def(test).options.parallel,
        }
    }

    /// Returns whether the test lies in a branch that is nested in this class, at any depth.
    pub(crate) fn is_in_branch_of(&self, test: Test, class: usize) -> bool {
        let inner = &self.path(test)[self.classes[class].path.len()..];
        inner.iter().any(|&it| self.classes[it].options().branch)
    }

    /// The macros see one class at a time, so they cannot check a class against its parent.
    pub(super) fn refuse_parallel_clashes(&self) -> Result<(), Refusal> {
        for class in self.classes.iter() {
            let Some(parent) = class.parent().map(|it| &self.classes[it]) else {
                continue;
            };
            let (own, id, outer) = (class.options(), class.written_id(), parent.written_id());
            let place = || place(&class.table.site, class.def());
            if own.parallel && !parent.options().parallel {
                refuse!(place() => "{id} is `parallel`, and the tests of {outer} around it stay together\n  make {outer} `parallel` too, or take the `parent` off {id}");
            } else if parent.options().parallel && (own.order.is_some() || !own.edges.is_empty()) {
                refuse!(place() => "{id} has a place among its siblings, and what is in the `parallel` class {outer} runs in no order\n  remove its `order`, `depends_on` and `after`, or the `parallel`");
            } else if own.branch && self.classes[class.path[0]].options().parallel {
                refuse!(place() => "{id} is a `branch`, which needs the tests of all classes around it to run first\n  remove the `parallel` of {}", self.classes[class.path[0]].written_id());
            }
        }
        Ok(())
    }
}

//! One planned test.

use std::fmt::Write;

use crate::suite::{Suite, Test};

/// A test, or one case or repetition of it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Task {
    pub(crate) test: Test,
    pub(crate) case: Option<CaseRef>,
    /// Which repetition, from 0.
    pub(crate) run: Option<usize>,
    /// Why it is only reported; the reason may be empty.
    pub(crate) ignored: Option<String>,
}

/// Enough to find a case again in a list that another process evaluated.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CaseRef {
    pub(crate) index: usize,
    /// The length of the list.
    pub(crate) of: usize,
    /// [`Self::digest`] of the list, if all of it is planned.
    pub(crate) digest: Option<u32>,
    /// Its `Debug` text.
    pub(crate) text: String,
}

impl CaseRef {
    /// Adds a text to a sum that no order of texts, or of the entries of a map in one, changes.
    pub(crate) fn digest(mut sum: u32, text: &str) -> u32 {
        let mut rest = text.as_bytes();
        while let [byte, others @ ..] = rest {
            (sum, rest) = (sum.wrapping_add(*byte as u32 * *byte as u32), others);
        }
        sum
    }
}

impl Task {
    pub(crate) fn runs(&self) -> bool {
        self.ignored.is_none()
    }

    pub(crate) fn id(&self, suite: &'static Suite) -> String {
        let mut id = suite.id(self.test);
        push_suffix(&mut id, self.case.as_ref().map(|case| case.index), self.run);
        id
    }

    /// The display name, if this is a case or a repetition.
    pub(crate) fn label(&self) -> Option<String> {
        match (&self.case, self.run) {
            (None, None) => None,
            (Some(case), None) => Some(case.text.clone()),
            (None, Some(run)) => Some(format!("run {}", run + 1)),
            (Some(case), Some(run)) => Some(format!("{}, run {}", case.text, run + 1)),
        }
    }
}

pub(super) fn push_suffix(id: &mut String, case: Option<usize>, run: Option<usize>) {
    if let Some(case) = case {
        let _ = write!(id, "::case_{}", case + 1);
    }
    if let Some(run) = run {
        let _ = write!(id, "::run_{}", run + 1);
    }
}

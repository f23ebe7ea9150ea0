//! One planned test.

use std::fmt::Write;

use crate::suite::{CaseRef, Suite, Test};

/// A test, or one case or repetition of it.
#[derive(Clone, Debug, PartialEq)]
pub struct Task {
    /// The test function.
    pub test: Test,
    /// It is boxed because most tasks have none.
    pub case: Option<Box<CaseRef>>,
    /// Which repetition, from 0.
    pub(crate) run: Option<usize>,
    /// Why it is only reported; the reason may be empty.
    pub ignored: Option<String>,
    /// That reason is a `requires` or a `requires_env` that does not hold, or a class that it
    /// depends on and in which nothing runs.
    pub is_unmet: bool,
}

impl Task {
    /// Returns whether it is to be called, and not only reported.
    pub fn runs(&self) -> bool {
        self.ignored.is_none()
    }

    pub(super) fn skip_as_unmet(&mut self, reason: &str) {
        (self.ignored, self.is_unmet) = (Some(reason.to_owned()), true);
    }

    /// Returns its id, with its case and its repetition.
    pub fn id(&self, suite: &'static Suite) -> String {
        let mut id = suite.id(self.test);
        if let Some(case) = &self.case {
            case.push_name(&mut id);
        }
        push_run(&mut id, self.run);
        id
    }

    /// The display name, if this is a case or a repetition.
    pub fn label(&self) -> Option<String> {
        match (&self.case, self.run) {
            (None, None) => None,
            (Some(case), None) => Some(case.text.clone()),
            (None, Some(run)) => Some(format!("run {}", run + 1)),
            (Some(case), Some(run)) => Some(format!("{}, run {}", case.text, run + 1)),
        }
    }
}

pub(super) fn push_run(id: &mut String, run: Option<usize>) {
    if let Some(run) = run {
        let _ = write!(id, "::run_{}", run + 1);
    }
}

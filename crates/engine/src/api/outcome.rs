//! How a test fared, as hooks and interceptors see it.

/// How a test fared, as [`Context::outcome`](crate::api::Context::outcome) and
/// [`Invocation::run`](crate::api::Invocation::run) tell it.
///
/// [`Context`](crate::api::Context) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It passed.
    Passed,
    /// It ended in `skip!`, with this reason.
    Skipped(String),
    /// It failed, with this message.
    Failed(String),
}

impl Outcome {
    /// Whether the test passed.
    #[must_use]
    pub fn is_passed(&self) -> bool {
        matches!(self, Self::Passed)
    }

    /// Whether the test was skipped.
    #[must_use]
    pub fn is_skipped(&self) -> bool {
        matches!(self, Self::Skipped(_))
    }

    /// Whether the test failed.
    #[must_use]
    pub fn is_failed(&self) -> bool {
        matches!(self, Self::Failed(_))
    }
}

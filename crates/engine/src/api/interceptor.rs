//! Code that wraps tests.

use std::fmt;

use super::{Context, Outcome};

/// Code that wraps a test, named in `intercept = [EXPR]` on the test or on a class around it.
///
/// An interceptor runs inside `before_each` and `after_each`. It fails the test by panicking and
/// skips it with `skip!`. It cannot turn a failure into anything else, and if it
/// returns without running the test, the test fails.
///
/// ```
/// use procession::{Context, Interceptor, Invocation};
///
/// struct NeedsDatabase;
///
/// impl Interceptor for NeedsDatabase {
///     fn intercept(&self, context: &Context, test: Invocation<'_>) {
///         let Some(url) = context.param("database") else {
///             procession::skip!("no database was given");
///         };
///         if test.run().is_failed() {
///             println!("{} failed against {url}", context.id());
///         }
///     }
/// }
/// ```
pub trait Interceptor {
    /// Called once for each run of each test, in the test's place.
    fn intercept(&self, context: &Context, test: Invocation<'_>);
}

/// A test that an [`Interceptor`] may run once, with the interceptors further in.
#[must_use = "a test that is not run fails"]
pub struct Invocation<'a>(pub(crate) &'a mut dyn FnMut() -> Outcome);

impl Invocation<'_> {
    /// Runs the test. Its panic is caught and returned, so the code after this call always runs.
    pub fn run(self) -> Outcome {
        (self.0)()
    }
}

impl fmt::Debug for Invocation<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Invocation").finish_non_exhaustive()
    }
}

//! What a test, a hook or a constructor may return, as traits whose failed bounds
//! are the error messages.

use std::fmt::Debug;
use std::process::{ExitCode, Termination};

use crate::base::phrase::error_text;

/// What a test or a hook may return.
#[diagnostic::on_unimplemented(
    message = "a test or a hook cannot return `{Self}`",
    label = "return `()`, or `Result<(), E>` with `E: Debug`"
)]
pub trait Finish {
    /// The error's `Debug` text, if there is an error.
    fn error(self) -> Option<String>;
}

#[diagnostic::do_not_recommend]
impl Finish for () {
    fn error(self) -> Option<String> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl<E: Debug> Finish for Result<(), E> {
    fn error(self) -> Option<String> {
        self.err().map(error_text)
    }
}

/// What a free test returned. Its `judge` is the inherent one for a `Result`, whose error then
/// reaches the reports, and else that of [`AnyEnding`].
pub struct Ending<R>(pub R);

/// The text of a failure, if there is one.
pub struct Judged(Option<String>);

#[diagnostic::do_not_recommend]
impl Finish for Judged {
    fn error(self) -> Option<String> {
        self.0
    }
}

impl<T: Termination, E: Debug> Ending<Result<T, E>> {
    /// Returns the error's text, or else judges the `Ok` value by its exit code.
    pub fn judge(self) -> Judged {
        match self.0 {
            Ok(value) => Judged::of(value.report()),
            Err(error) => Judged(Some(error_text(error))),
        }
    }
}

/// Judges an [`Ending`] that is no `Result`.
pub trait AnyEnding<R> {
    /// Judges the value by its exit code.
    fn judge(self) -> Judged
    where
        R: Terminates;
}

impl<R> AnyEnding<R> for Ending<R> {
    fn judge(self) -> Judged
    where
        R: Terminates,
    {
        Judged::of(self.0.code())
    }
}

impl Judged {
    fn of(code: ExitCode) -> Self {
        if code == ExitCode::SUCCESS {
            return Self(None);
        }
        let number = (1..=u8::MAX).find(|&number| ExitCode::from(number) == code);
        Self(Some(match number {
            Some(number) => format!("the test returned the exit code {number}"),
            None => format!("the test returned {code:?}"),
        }))
    }
}

/// What a free test may return.
#[diagnostic::on_unimplemented(
    message = "a test cannot return `{Self}`",
    label = "return `()`, `Result<(), E>` with `E: Debug`, or another `std::process::Termination`"
)]
pub trait Terminates {
    /// Returns the exit code that the value stands for.
    fn code(self) -> ExitCode;
}

#[diagnostic::do_not_recommend]
impl<T: Termination> Terminates for T {
    fn code(self) -> ExitCode {
        self.report()
    }
}

/// What the constructor of `C` may return.
#[diagnostic::on_unimplemented(
    message = "a constructor of `{C}` cannot return `{Self}`",
    label = "return `Self`, or `Result<Self, E>` with `E: Debug`"
)]
pub trait Construct<C> {
    /// The instance, or the error's `Debug` text.
    fn instance(self) -> Result<C, String>;
}

#[diagnostic::do_not_recommend]
impl<C> Construct<C> for C {
    fn instance(self) -> Result<C, String> {
        Ok(self)
    }
}

#[diagnostic::do_not_recommend]
impl<C, E: Debug> Construct<C> for Result<C, E> {
    fn instance(self) -> Result<C, String> {
        self.map_err(error_text)
    }
}

/// A class without a constructor.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no constructor and no `Default`",
    label = "the harness cannot construct this class",
    note = "add `#[derive(Default)]` to the type, or `#[new] fn new() -> Self` to this block"
)]
pub trait ByDefault {
    /// The default value.
    fn construct() -> Self;
}

#[diagnostic::do_not_recommend]
impl<C: Default> ByDefault for C {
    fn construct() -> Self {
        Self::default()
    }
}

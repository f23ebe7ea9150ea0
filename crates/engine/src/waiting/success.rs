//! What the closure of `eventually` may return.

use std::any::Any;
use std::fmt::Debug;

/// A value that says whether a try has succeeded.
#[diagnostic::on_unimplemented(
    message = "`eventually` cannot tell whether a `{Self}` is a success",
    label = "return `()`, `bool`, `Option<T>`, or `Result<T, E>` with `E: Debug`"
)]
pub trait Success {
    /// What a success gives back.
    type Value;

    /// The error is the rest of a sentence about the try.
    fn judge(self) -> Result<Self::Value, String>;
}

#[diagnostic::do_not_recommend]
impl Success for () {
    type Value = ();

    fn judge(self) -> Result<(), String> {
        Ok(())
    }
}

#[diagnostic::do_not_recommend]
impl Success for bool {
    type Value = ();

    fn judge(self) -> Result<(), String> {
        unless_false(self, "false").map(drop)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Any> Success for Option<T> {
    type Value = T;

    fn judge(self) -> Result<T, String> {
        unless_false(self.ok_or("returned None")?, "Some(false)")
    }
}

#[diagnostic::do_not_recommend]
impl<T: Any, E: Debug> Success for Result<T, E> {
    type Value = T;

    fn judge(self) -> Result<T, String> {
        match self {
            Ok(value) => unless_false(value, "Ok(false)"),
            Err(error) => Err(format!("returned Err({error:?})")),
        }
    }
}

/// Whoever polls `path.try_exists()` does not mean to go on at `Ok(false)`.
fn unless_false<T: Any>(value: T, as_written: &str) -> Result<T, String> {
    match (&value as &dyn Any).downcast_ref() {
        Some(false) => Err(format!("returned {as_written}")),
        _ => Ok(value),
    }
}

//! What the signature of a test, a hook or a constructor may hold, as traits whose failed bounds
//! are the error messages.

use std::fmt::Debug;
use std::marker::PhantomData;

use super::Context;
use crate::base::phrase::error_text;
use crate::ops::Order;

/// `Self` is nested in `A`. `Path` only keeps the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{A}` is not a class that encloses `{Self}`",
    label = "the harness has no such instance to pass",
    note = "nest the class with `parent = {A}`, or take the class's own state as `&mut self`"
)]
pub trait Inside<A, Path> {}

/// The functions of `Self` may take a `&T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` is not a class that encloses `{Self}`",
    label = "the harness has no such value to pass",
    note = "a parameter is `&Ancestor` (nest the class with `parent = …`), `&procession::Context`, or `&Order` in a test with `orders = …`"
)]
pub trait Offers<T, Path> {}

/// The path to a parent, and to the context.
pub struct Here;
/// The path to something further out.
pub struct There<Path>(PhantomData<Path>);
/// The path to the order of operations.
pub struct ToOrder;
/// The owner of a free test.
pub struct NoClass;
/// The owner of a test with `orders`.
pub struct WithOrder<C>(PhantomData<C>);

impl<C> Offers<Context, Here> for C {}
#[diagnostic::do_not_recommend]
impl<C: Inside<A, Path>, A, Path> Offers<A, There<Path>> for C {}
#[diagnostic::do_not_recommend]
impl<C> Offers<Order, ToOrder> for WithOrder<C> {}
#[diagnostic::do_not_recommend]
impl<C: Inside<A, Path>, A, Path> Inside<A, Path> for WithOrder<C> {}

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

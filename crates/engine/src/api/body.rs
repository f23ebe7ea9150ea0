//! How a free test is called.

use std::any::Any;

use super::Call;

/// The function behind a free test. `Plain` and `Borrowing` need no generated code for each test,
/// which would be most of its cost to compile.
#[derive(Clone, Copy)]
pub enum Body {
    /// A test without parameters is called directly.
    Plain(fn()),
    /// A test whose parameters are all references is called through this trait.
    Borrowing(&'static dyn Borrowing),
    /// Any other test is called by generated code.
    Shim(fn(&Call<'_>)),
}

impl Body {
    pub(crate) fn call(self, call: &Call<'_>) {
        match self {
            Self::Plain(test) => test(),
            Self::Borrowing(test) => test.call(call),
            Self::Shim(shim) => shim(call),
        }
    }
}

/// A function pointer that takes one to three references, as the macros know.
pub trait Borrowing: Sync {
    /// Calls the function with what it asks for.
    fn call(&self, call: &Call<'_>);
}

/// Implements [`Borrowing`] for each way to borrow the types before the `;`. Those after it are decided.
macro_rules! borrowing {
    ($next:ident $($others:ident)*; $($decided:tt)*) => {
        borrowing!($($others)*; $($decided)* [$next shared]);
        borrowing!($($others)*; $($decided)* [$next this mut]);
    };
    (; $([$ty:ident $lend:ident $($mutable:tt)?])*) => {
        impl<$($ty: Any),*> Borrowing for fn($(&$($mutable)? $ty),*) {
            fn call(&self, call: &Call<'_>) {
                self($(&$($mutable)? *call.$lend::<$ty>()),*);
            }
        }
    };
}

borrowing!(A;);
borrowing!(A B;);
borrowing!(A B C;);

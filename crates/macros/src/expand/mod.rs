//! Parsed items to static tables and thin shims, which name nothing but `procession::private`.

mod alike;
mod calls;
mod class;
mod free;
mod needs;
mod shim;
mod table;

pub(crate) use calls::Calls;
pub(crate) use class::{class, class_item};
pub(crate) use free::{free_test, setup};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;

/// A span at which errors point to the user's tokens, while lints and hygiene still see
/// generated code.
fn at(tokens: &impl ToTokens) -> Span {
    Span::mixed_site().located_at(tokens.span())
}

/// Adds a variant of `Registration` to `inventory`'s list.
fn register(variant: &TokenStream) -> TokenStream {
    quote!(::procession::private::register! { ::procession::private::Registration::#variant })
}

/// Registers as [`register`] does, and also stops the build of a test target that never starts
/// the harness.
fn register_tests(variant: &TokenStream) -> TokenStream {
    quote! {
        ::procession::private::register! {
            #[cfg(test)]
            ::procession::private::needs_main();
            ::procession::private::Registration::#variant
        }
    }
}

/// A libtest test that stops the build if libtest is in charge, which would report success
/// without running anything. Under `harness = false` rustc drops such a test unread.
fn harness_guard(name: &Ident) -> TokenStream {
    let built_in = built_in_test();
    quote!(#built_in fn #name() { ::procession::private::libtest_is_in_charge!(); })
}

/// A guard as [`harness_guard`] gives, for a free test. It has that test's name, so the second
/// attribute takes it away before the compiler could complain of two such functions.
fn namesake(name: &Ident) -> TokenStream {
    let built_in = built_in_test();
    quote!(#built_in #[::procession::private::namesake(::procession::private)] fn #name() {})
}

/// `::core` may be `procession-compat`, and a `no_std` crate has no `::std`.
fn built_in_test() -> TokenStream {
    quote!(#[::procession::private::core::prelude::v1::test])
}

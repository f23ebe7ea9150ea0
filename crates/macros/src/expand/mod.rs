//! Parsed items to static tables and thin shims, which name nothing but `procession::private`.

mod class;
mod free;
mod shim;
mod table;

pub(crate) use class::{class, class_item};
pub(crate) use free::{free_test, setup};

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::spanned::Spanned;

/// A span at which errors point to the user's tokens, while lints and hygiene still see
/// generated code.
fn at(tokens: &impl ToTokens) -> Span {
    Span::mixed_site().located_at(tokens.span())
}

/// Hands an `Entry` to the harness.
fn register(entry: &TokenStream) -> TokenStream {
    quote!(::procession::private::submit! { ::procession::private::Entry::#entry })
}

/// The body of a libtest test that stops the build if libtest is in charge, which would report
/// success without running anything. Under `harness = false` rustc drops such a test unread.
fn harness_guard() -> TokenStream {
    quote!({
        ::procession::private::libtest_is_in_charge!();
    })
}

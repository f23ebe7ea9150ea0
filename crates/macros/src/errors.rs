//! Errors are collected, so that the user's item is still emitted and one mistake gives one message.

use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::ToTokens;

#[derive(Default)]
pub(crate) struct Errors(Vec<syn::Error>);

impl Errors {
    pub(crate) fn add(&mut self, at: impl ToTokens, message: impl Display) {
        self.0.push(syn::Error::new_spanned(at, message));
    }

    /// Returns the value, or records the error and returns `None`.
    pub(crate) fn keep<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl ToTokens for Errors {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().map(syn::Error::to_compile_error));
    }
}

/// Emits an item that could not be read at all, untouched, beside the error that says why.
pub(crate) fn beside(
    error: &syn::Error,
    mut item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    item.extend([proc_macro::TokenStream::from(error.to_compile_error())]);
    item
}

/// A second line for an error about `wrong`: the nearest spelling, then all that are valid. The
/// measure and the threshold are those of `procession_base::suggest`. They are repeated here so
/// that the macros need not wait for that crate to build.
pub(crate) fn hint(wrong: &str, known: &[&str]) -> String {
    let likeness = |name: &str| strsim::jaro(&wrong.to_lowercase(), &name.to_lowercase());
    let alike = known.iter().filter(|name| likeness(name) > 0.7);
    let all = known.join(", ");
    match alike.max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(name) => format!("\ndid you mean `{name}`? Known: {all}"),
        None => format!("\nKnown: {all}"),
    }
}

//! A function may have several test attributes, such as ours and `#[tokio::test]`. It is still
//! registered only once.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use crate::errors::Errors;
use crate::parse::{Attribute, RawItem};

/// Starts a doc comment that tells a later expansion that this function is registered.
pub(crate) const MARK: &str = "Registered with procession as ";

/// The built-in attribute by its full path, as wrappers such as `tokio::test` leave it.
fn is_from_prelude(attribute: &Attribute) -> bool {
    let segments: Vec<&str> = attribute.path.split("::").collect();
    matches!(segments[..], ["core" | "std", "prelude", _, "test"]) && attribute.rest.is_empty()
}

pub(crate) fn drop_built_in(member: &mut RawItem) {
    member.attributes.retain(|it| !is_from_prelude(it));
}

/// Returns what to emit if another expansion registers this function, earlier or later. Returns
/// `None` if this expansion is to register it.
pub(crate) fn leave(options: &TokenStream, member: &RawItem) -> Option<TokenStream> {
    let signature = member.signature().ok()?;
    // `procession_compat::main!` only asks whether these reach this macro.
    if signature
        .ident
        .to_string()
        .starts_with("__procession_probe_")
    {
        return Some(member.to_token_stream());
    }
    let mark = mark_for(&signature.ident).to_string();
    let is_mark = |it: &Attribute| it.value().is_some_and(|text| text.to_string() == mark);
    if member.attributes.iter().any(is_mark) {
        let mut errors = Errors::default();
        if !options.is_empty() {
            let message = "this function is a test already: give these options to its first `test`";
            errors.add(options, message);
        }
        return Some(quote!(#member #errors));
    }
    let has_options =
        |it: &Attribute| matches!(&*it.path, "test" | "procession::test") && it.list().is_some();
    if options.is_empty() && member.attributes.iter().any(has_options) {
        return Some(member.to_token_stream());
    }
    // An attribute below ours has yet to turn this `async fn` into a plain function.
    let is_wrapper = |it: &Attribute| it.name() == "test" && !it.path.contains("prelude");
    if signature.asyncness.is_some() && member.attributes.iter().any(is_wrapper) {
        let (attributes, tokens) = (&member.attributes, &member.tokens);
        return Some(quote!(#(#attributes)* #[::core::prelude::v1::test(#options)] #(#tokens)*));
    }
    None
}

/// The mark, if an attribute below may expand to another `test`.
pub(crate) fn mark(member: &RawItem, name: &syn::Ident) -> Option<TokenStream> {
    let text = mark_for(name);
    let mut attributes = member.attributes.iter();
    attributes
        .any(|it| it.name().contains("test"))
        .then(|| quote!(#[doc = #text]))
}

fn mark_for(name: &syn::Ident) -> proc_macro2::Literal {
    proc_macro2::Literal::string(&format!("{MARK}`{name}`."))
}

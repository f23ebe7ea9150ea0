//! The user's tokens to plain values.

mod class;
mod function;
mod options;
pub(crate) mod serial;
mod tokens;

pub(crate) use class::{ImplBlock, ParsedClass};
pub(crate) use function::{Dialect, Marker, Parameter, ParsedFunction, Receiver, returned_type};
pub(crate) use options::{ParsedOptions, test_named};
pub(crate) use tokens::{Attribute, RawItem, is_inert, is_sign};

use syn::ext::IdentExt;

/// An identifier as ids spell it: `r#type` is `type`.
pub(crate) fn unraw(name: &syn::Ident) -> String {
    name.unraw().to_string()
}

/// The type inside the invisible group of a `macro_rules!` fragment, or inside parentheses.
fn ungroup(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Group(group) => ungroup(&group.elem),
        syn::Type::Paren(paren) => ungroup(&paren.elem),
        _ => ty,
    }
}

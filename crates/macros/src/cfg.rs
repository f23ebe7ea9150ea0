//! `#[cfg]` and `#[cfg_attr]` inside a class.
//!
//! rustc leaves them unevaluated inside an attribute macro's item. So the class is emitted twice,
//! for a predicate and for its negation, each with that predicate settled; rustc drops one copy
//! and expands the other again. No other part of the macro meets a condition.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::parse::{Attribute, ImplBlock, Marker, RawItem, is_sign};

/// The two copies, if a condition is left that bears on a test or a hook. `attribute` is
/// ours, as it was written.
pub(crate) fn fork(attribute: &TokenStream, block: &ImplBlock) -> Option<TokenStream> {
    let predicate = block
        .members
        .iter()
        .filter(|member| member.attributes.iter().any(concerns_us))
        .flat_map(|member| &member.attributes)
        .find_map(|attribute| Some(condition(attribute)?.0))?;
    let text = predicate.to_string();
    let copy = |holds| {
        let settled = block.members.iter().filter_map(|m| settle(m, &text, holds));
        block.with_members(&block.attributes, quote!(#(#settled)*))
    };
    let (yes, no) = (copy(true), copy(false));
    Some(quote! {
        #[cfg(#predicate)] #attribute #yes
        #[cfg(not(#predicate))] #attribute #no
    })
}

fn concerns_us(attribute: &Attribute) -> bool {
    Marker::of(attribute).is_some()
        || condition(attribute).is_some_and(|(_, inner)| inner.iter().any(concerns_us))
}

/// The predicate of a `cfg` or a `cfg_attr`, and the attributes that the latter guards.
fn condition(attribute: &Attribute) -> Option<(TokenStream, Vec<Attribute>)> {
    if attribute.path != "cfg" && attribute.path != "cfg_attr" {
        return None;
    }
    let tokens: Vec<TokenTree> = attribute.list()?.into_iter().collect();
    let mut parts = tokens
        .split(|token| is_sign(token, ','))
        .filter(|part| !part.is_empty())
        .map(|part| part.iter().cloned().collect::<TokenStream>());
    let predicate = parts.next()?;
    let guarded = parts.map(|part| attribute.with_content(part)).collect();
    Some((predicate, guarded))
}

/// Returns the member as it is once `predicate` is known, or `None` if that configures it out.
fn settle(member: &RawItem, predicate: &str, holds: bool) -> Option<RawItem> {
    let mut attributes = Vec::new();
    for attribute in &member.attributes {
        match condition(attribute).filter(|(own, _)| own.to_string() == predicate) {
            None => attributes.push(attribute.clone()),
            Some((_, guarded)) if holds => attributes.extend(guarded),
            Some(_) if attribute.path == "cfg" => return None,
            Some(_) => {}
        }
    }
    Some(RawItem {
        attributes,
        tokens: member.tokens.clone(),
    })
}

//! The expression that calls one of the user's functions with what it asks for.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::at;
use crate::parse::{Function, Parameter, Receiver, Role};

/// The name under which a shim knows its `&Call`.
pub(super) fn call() -> Ident {
    Ident::new("__call", Span::mixed_site())
}

/// Calls `function` through `path`. `owner` is the type whose ancestors it may ask for.
pub(super) fn invoke(function: &Function, path: &TokenStream, owner: &TokenStream) -> TokenStream {
    let call = call();
    let owner = match function.options.orders {
        Some(_) => quote!(::procession::private::WithOrder<#owner>),
        None => owner.clone(),
    };
    let receiver = function.receiver.map(|receiver| match receiver {
        Receiver::Shared => quote!(&*#call.this::<Self>()),
        Receiver::Mutable | Receiver::Owned => quote!(&mut *#call.this::<Self>()),
    });
    let parameters = function.parameters.iter().map(|parameter| {
        let (Parameter::Shared(ty)
        | Parameter::Mutable(ty)
        | Parameter::Case(ty)
        | Parameter::Other(ty)) = parameter;
        // A failed bound is blamed on the owner, so it must stand where the user's type does.
        let owner = respan(&owner, at(ty));
        match parameter {
            Parameter::Shared(_) => quote_spanned!(at(ty)=> &*#call.shared::<#owner, #ty, _>()),
            Parameter::Mutable(_) => {
                quote_spanned!(at(ty)=> &mut *#call.mutable::<#owner, #ty, _>())
            }
            Parameter::Case(_) | Parameter::Other(_) => quote!(#call.case()),
        }
    });
    let arguments = receiver.into_iter().chain(parameters);
    let is_async = function.signature.asyncness.is_some();
    let mut value = quote!(#path(#(#arguments),*));
    if is_async {
        value = quote!(#call.block_on(::std::boxed::Box::pin(#value)));
    }
    // The tuple is there for its span: a wrong type is then blamed on the return type.
    let finished = match (function.role, function.returns()) {
        (Role::New, Some(ty)) => quote_spanned!(at(ty)=> #call.constructed::<Self, _>((#value,))),
        (_, Some(ty)) => quote_spanned!(at(ty)=> #call.returned((#value,))),
        (_, None) => value,
    };
    if is_async {
        quote!(#call.in_own_frame(&|| #finished))
    } else {
        finished
    }
}

fn respan(tokens: &TokenStream, span: Span) -> TokenStream {
    let mut tokens: Vec<_> = tokens.clone().into_iter().collect();
    for token in &mut tokens {
        token.set_span(span);
    }
    tokens.into_iter().collect()
}

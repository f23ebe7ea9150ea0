//! The expression that calls one of the user's functions with what it asks for.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::at;
use crate::parse::{Marker, Parameter, ParsedFunction, Receiver};

/// The name under which a shim knows its `&Call`.
pub(super) fn call() -> Ident {
    Ident::new("__call", Span::mixed_site())
}

/// Calls `function` through `path`.
pub(super) fn invoke(function: &ParsedFunction, path: &TokenStream) -> TokenStream {
    let (call, value) = (call(), value(function, path));
    // The tuple is there for its span: a wrong type is then blamed on the return type.
    let finished = match (function.marker, function.returns()) {
        (Marker::New, Some(ty)) => quote_spanned!(at(ty)=> #call.constructed::<Self, _>((#value,))),
        (Marker::Share, _) if function.shares().is_some_and(|(_, is_lent)| is_lent) => {
            quote!(#call.shares::<Self>(&::procession::private::ToOwned::to_owned(&*#value)))
        }
        (Marker::Share, _) => quote!(#call.shares::<Self>(&#value)),
        (_, Some(ty)) => quote_spanned!(at(ty)=> #call.returned((#value,))),
        (_, None) => value,
    };
    if function.signature.asyncness.is_some() {
        quote!(#call.in_own_frame(&|| #finished))
    } else {
        finished
    }
}

/// Calls a free test, which may return whatever libtest takes.
pub(super) fn invoke_free(test: &ParsedFunction) -> TokenStream {
    let (call, name) = (call(), test.name());
    let value = value(test, &quote!(#name));
    let span = match test.returns() {
        Some(syn::Type::Never(_)) => return value,
        Some(ty) => at(ty),
        None if test.is_wrapped => at(name),
        None => return value,
    };
    quote_spanned! {span=> {
        use ::procession::private::AnyEnding as _;
        #call.returned((::procession::private::Ending(#value).judge(),))
    }}
}

fn value(function: &ParsedFunction, path: &TokenStream) -> TokenStream {
    let call = call();
    let receiver = function.receiver.map(|receiver| match receiver {
        Receiver::Shared => quote!(&*#call.this::<Self>()),
        Receiver::Mutable | Receiver::Owned => quote!(&mut *#call.this::<Self>()),
    });
    let parameters = function.parameters.iter().map(|parameter| match parameter {
        Parameter::Shared(ty) => quote!(&*#call.shared::<#ty>()),
        Parameter::Mutable(ty) => quote!(&mut *#call.this::<#ty>()),
        Parameter::Case(_) | Parameter::Other(_) => quote!(#call.case()),
    });
    let arguments = receiver.into_iter().chain(parameters);
    let value = quote!(#path(#(#arguments),*));
    match function.signature.asyncness {
        Some(_) => quote!(#call.block_on(::procession::private::Box::pin(#value))),
        None => value,
    }
}

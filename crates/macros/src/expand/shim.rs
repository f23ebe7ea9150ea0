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
    let (call, value) = (call(), value(function, path, owner));
    // The tuple is there for its span: a wrong type is then blamed on the return type.
    let finished = match (function.role, function.returns()) {
        (Role::New, Some(ty)) => quote_spanned!(at(ty)=> #call.constructed::<Self, _>((#value,))),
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
pub(super) fn invoke_free(test: &Function) -> TokenStream {
    let (call, name) = (call(), test.name());
    let value = value(
        test,
        &quote!(#name),
        &quote!(::procession::private::NoClass),
    );
    let span = match test.returns() {
        Some(syn::Type::Never(_)) => return value,
        Some(ty) => at(ty),
        None if test.is_wrapped => at(name),
        None => return value,
    };
    quote_spanned! {span=> {
        #[allow(unused_imports)]
        use ::procession::private::AnyEnding as _;
        #call.returned((::procession::private::Ending(#value).judge(),))
    }}
}

fn value(function: &Function, path: &TokenStream, owner: &TokenStream) -> TokenStream {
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
    let value = quote!(#path(#(#arguments),*));
    match function.signature.asyncness {
        Some(_) => quote!(#call.block_on(::procession::private::Box::pin(#value))),
        None => value,
    }
}

fn respan(tokens: &TokenStream, span: Span) -> TokenStream {
    let mut tokens: Vec<_> = tokens.clone().into_iter().collect();
    for token in &mut tokens {
        token.set_span(span);
    }
    tokens.into_iter().collect()
}

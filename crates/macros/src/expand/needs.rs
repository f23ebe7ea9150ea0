//! The fixtures and classes that a function asks for, as constants. When the compiler evaluates
//! those constants, it checks that the function may have what it asks for.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use super::at;
use crate::parse::{Parameter, ParsedFunction};

/// All that a test asks for. `owner` is its class.
pub(super) fn of_test(test: &ParsedFunction, owner: &TokenStream) -> Vec<TokenStream> {
    if test.parameters.is_empty() && test.options.uses.is_empty() {
        return Vec::new();
    }
    let scope = quote!(Test);
    let mut needs = of_uses(&test.options.uses, &scope);
    needs.append(&mut of_parameters(test, owner, &scope));
    needs
}

/// A `Need` for each parameter that is a reference. `owner` is the type whose ancestors the
/// function may ask for, and `scope` names how long what it is given must last.
pub(super) fn of_parameters(
    function: &ParsedFunction,
    owner: &TokenStream,
    scope: &TokenStream,
) -> Vec<TokenStream> {
    let need = |parameter: &Parameter| {
        let (borrow, ty) = match parameter {
            Parameter::Shared(ty) => (quote!(borrows), ty),
            Parameter::Mutable(ty) => (quote!(borrows_mut), ty),
            Parameter::Case(_) | Parameter::Other(_) => return None,
        };
        let span = at(ty);
        // A failed bound is blamed on the owner, so it must stand where the user's type does.
        let owner = match function.options.orders {
            Some(_) => respan(&quote!(::procession::private::WithOrder<#owner>), span),
            None => respan(owner, span),
        };
        let (borrow, scope) = (respan(&borrow, span), respan(scope, span));
        Some(quote_spanned! {span=>
            ::procession::private::#borrow::<#owner, #ty, _>(::procession::private::FixtureScope::#scope)
        })
    };
    function.parameters.iter().filter_map(need).collect()
}

pub(super) fn of_uses(uses: &[syn::Type], scope: &TokenStream) -> Vec<TokenStream> {
    let need = |ty| {
        let scope = respan(scope, at(ty));
        quote_spanned!(at(ty)=> ::procession::private::uses::<#ty>(::procession::private::FixtureScope::#scope))
    };
    uses.iter().map(need).collect()
}

fn respan(tokens: &TokenStream, span: Span) -> TokenStream {
    let mut tokens: Vec<_> = tokens.clone().into_iter().collect();
    for token in &mut tokens {
        token.set_span(span);
    }
    tokens.into_iter().collect()
}

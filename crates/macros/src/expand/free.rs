//! Functions outside a class: tests and setups.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Signature;

use super::{at, namesake, needs, register, register_tests, shim, table};
use crate::parse::{Parameter, ParsedFunction, returned_type};

pub(crate) fn free_test(test: &ParsedFunction) -> TokenStream {
    let name = test.name();
    let needs = match &needs::of_test(test, &quote!(::procession::private::NoClass))[..] {
        // Even an empty list would be a constant of its own to compile.
        [] => quote!(::procession::private::PLAIN.needs),
        needs => quote!(&[#(#needs),*]),
    };
    let (def, site, body) = (table::test(test, &[], None), table::site(), body(test));
    let registration = register_tests(&quote! {
        Test(&::procession::private::FreeDef {
            def: #def,
            site: #site,
            needs: #needs,
            body: ::procession::private::Body::#body,
        })
    });
    let guard = namesake(name);
    // The namesake is also where rust-analyzer puts Run and Debug.
    quote!(#registration #guard)
}

/// Generates the variant of `Body` that calls this test.
fn body(test: &ParsedFunction) -> TokenStream {
    const MOST_BORROWED: usize = 3;
    let (name, signature) = (test.name(), &test.signature);
    let is_pointer = test.returns().is_none()
        && !test.is_wrapped
        && signature.asyncness.is_none()
        && signature.abi.is_none()
        && signature.generics.params.is_empty();
    let reference = |parameter: &Parameter| match parameter {
        Parameter::Shared(_) => Some(quote!(&_)),
        Parameter::Mutable(_) => Some(quote!(&mut _)),
        Parameter::Case(_) | Parameter::Other(_) => None,
    };
    let references: Option<Vec<_>> = test.parameters.iter().map(reference).collect();
    match references.filter(|_| is_pointer) {
        Some(all) if all.is_empty() => quote!(Plain(#name)),
        Some(all) if all.len() <= MOST_BORROWED => quote!(Borrowing(&(#name as fn(#(#all),*)))),
        _ => {
            let (call, shim) = (shim::call(), shim::invoke_free(test));
            quote!(Shim(|#call| #shim))
        }
    }
}

/// A setup is a `run` fixture whose constructor is the function.
pub(crate) fn setup(signature: &Signature) -> TokenStream {
    let (name, call, is_async) = (
        &signature.ident,
        shim::call(),
        signature.asyncness.is_some(),
    );
    let def = table::def(
        name,
        &quote! {
            is_async: #is_async,
            fixture: ::core::option::Option::Some(&::procession::private::FixtureDef {
                scope: ::procession::private::FixtureScope::Run,
                is_setup: true,
                ..::procession::private::FixtureDef::PLAIN
            }),
        },
    );
    let argument = signature.inputs.first().map(|_| quote!(&mut *#call.env()));
    let mut result = quote_spanned!(at(name)=> #name(#argument));
    if is_async {
        result = quote!(#call.block_on(::procession::private::Box::pin(#result)));
    }
    if returned_type(signature).is_none() {
        result = quote!(::procession::private::infallible(#result));
    }
    let (site, shim) = (
        table::site(),
        quote_spanned!(at(name)=> #call.guarded(#result)),
    );
    register(&quote! {
        Class(&::procession::private::ClassDef {
            def: #def,
            site: #site,
            type_id: ::core::any::TypeId::of::<()>,
            tests: &[],
            hooks: &[::procession::private::HookDef {
                kind: ::procession::private::Hook::New,
                name: "new",
                needs: &[],
            }],
            call: |#call| #shim,
        })
    })
}

//! Functions outside a class: tests and setups.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Signature;

use super::{at, harness_guard, register, register_tests, shim, table};
use crate::parse::{Function, returned_type};

pub(crate) fn free_test(test: &Function) -> TokenStream {
    let name = test.name();
    let owner = quote!(::procession::private::NoClass);
    let (def, site, call) = (
        table::test(test, &owner, &[], None),
        table::site(),
        shim::call(),
    );
    let shim = shim::invoke_free(test);
    let registration = register_tests(&quote! {
        Test(&::procession::private::FreeDef { def: #def, site: #site, call: |#call| #shim })
    });
    let guard = harness_guard(name);
    // The namesake is also where rust-analyzer puts Run and Debug.
    quote!(#registration #guard)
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

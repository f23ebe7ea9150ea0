//! Functions outside a class: tests and setups.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Signature;

use super::{at, harness_guard, register, register_tests, shim, table};
use crate::parse::{Function, returned_type};

pub(crate) fn free_test(test: &Function) -> TokenStream {
    let name = test.name();
    let (def, site, call) = (table::test(test, &[]), table::site(), shim::call());
    let shim = shim::invoke_free(test);
    let registration = register_tests(&quote! {
        Test(&::procession::private::FreeDef { def: #def, site: #site, call: |#call| #shim })
    });
    let guard = harness_guard(name);
    // The namesake is also where rust-analyzer puts Run and Debug.
    quote!(#registration #guard)
}

pub(crate) fn setup(signature: &Signature) -> TokenStream {
    let name = &signature.ident;
    let (def, site, env) = (
        table::def(name, &TokenStream::new()),
        table::site(),
        shim::call(),
    );
    let argument = signature.inputs.first().map(|_| &env);
    let keep = match signature.asyncness {
        Some(_) => quote!(async_guard),
        None => quote!(guard),
    };
    let mut result = quote_spanned!(at(name)=> #name(#argument));
    if returned_type(signature).is_none() {
        result = match signature.asyncness {
            Some(_) => quote!(async { ::procession::private::infallible(#result.await) }),
            None => quote!(::procession::private::infallible(#result)),
        };
    }
    let shim = quote_spanned!(at(name)=> ::procession::private::#keep(#result));
    register(&quote! {
        Setup(&::procession::private::SetupDef { def: #def, site: #site, call: |#env| #shim })
    })
}

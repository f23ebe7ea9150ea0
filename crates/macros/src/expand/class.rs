//! A class: one table, one registration, and one function that calls any of its members.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::{at, built_in_test, harness_guard, register_tests, shim, table};
use crate::parse::{Class, Function, Receiver, Role, plain};

/// The user's block, less our attributes. The allowed lints object to signatures that the user
/// chose for the harness's sake.
pub(crate) fn class_item(class: &Class) -> TokenStream {
    let members = &class.block.members;
    let block = class
        .block
        .with_members(&class.block.attributes, quote!(#(#members)*));
    quote! {
        #[allow(clippy::unused_self, clippy::unused_async)]
        #[allow(clippy::unnecessary_wraps, clippy::needless_pass_by_value)]
        #block
    }
}

/// An invalid class still implements the traits, so that its nested classes add no errors.
pub(crate) fn class(class: &Class, name: &Ident, is_valid: bool) -> TokenStream {
    let ty = &class.block.item.self_ty;
    let ancestry = class.options.parent.as_ref().map(|parent| {
        quote! {
            impl ::procession::private::Inside<#parent, ::procession::private::Here> for #ty {}
            #[diagnostic::do_not_recommend]
            impl<__A, __I> ::procession::private::Inside<__A, ::procession::private::There<__I>> for #ty
            where
                #parent: ::procession::private::Inside<__A, __I>,
            {}
        }
    });
    let (def, registration) = if is_valid {
        let registration =
            register_tests(&quote!(Class(<#ty as ::procession::private::Class>::DEF)));
        let lenses = lenses(name, &class.tests);
        (def(class, name), quote!(#registration #lenses))
    } else {
        (quote!(::core::unreachable!()), TokenStream::new())
    };
    quote! {
        impl ::procession::private::Class for #ty {
            const DEF: &'static ::procession::private::ClassDef = #def;
        }
        #ancestry
        #registration
    }
}

fn def(class: &Class, name: &Ident) -> TokenStream {
    let has_async_hook = class
        .hooks
        .iter()
        .any(|hook| hook.signature.asyncness.is_some());
    let def = table::class(name, &class.options, has_async_hook);
    let site = table::site();
    let tests = class
        .tests
        .iter()
        .map(|test| table::test(test, &class.tests));
    let mut hooks = Vec::new();
    let mut arms = TokenStream::new();
    for (index, function) in class.tests.iter().chain(&class.hooks).enumerate() {
        arms.extend(arm(index, function));
        hooks.extend(hook(function.role, &plain(function.name())));
    }
    let call = shim::call();
    if class.hooks.iter().all(|hook| hook.role != Role::New) {
        let index = Literal::usize_unsuffixed(class.tests.len() + hooks.len());
        let made = quote_spanned!(at(name)=> #call.constructed_by_default::<Self>());
        arms.extend(quote!(#index => return #made,));
        hooks.extend(hook(Role::New, "default"));
    }
    quote! {
        &::procession::private::ClassDef {
            def: #def,
            site: #site,
            type_id: ::procession::private::class_id::<Self>,
            tests: &[#(#tests),*],
            hooks: &[#(#hooks),*],
            call: |#call| #call.method::<Self>(match #call.index() {
                #arms
                _ => ::procession::private::no_such_member,
            }),
        }
    }
}

/// The commonest signature needs no shim: its arm is the function itself.
fn arm(index: usize, function: &Function) -> TokenStream {
    let index = Literal::usize_unsuffixed(index);
    let name = function.name();
    let is_plain = function.receiver == Some(Receiver::Mutable)
        && function.parameters.is_empty()
        && function.returns().is_none()
        && function.signature.asyncness.is_none()
        && function.signature.abi.is_none();
    if is_plain {
        return quote!(#index => Self::#name,);
    }
    let shim = shim::invoke(function, &quote!(Self::#name), &quote!(Self));
    quote!(#index => return #shim,)
}

fn hook(role: Role, name: &str) -> Option<TokenStream> {
    let kind = match role {
        Role::Test => return None,
        Role::New => quote!(New),
        Role::BeforeAll => quote!(BeforeAll),
        Role::BeforeEach => quote!(BeforeEach),
        Role::AfterEach => quote!(AfterEach),
        Role::AfterAll => quote!(AfterAll),
    };
    Some(
        quote!(::procession::private::HookDef { kind: ::procession::private::Hook::#kind, name: #name }),
    )
}

/// rust-analyzer offers Run and Debug where a libtest test survives expansion. These have the
/// spans of the user's names, and the harness takes their paths as aliases.
fn lenses(name: &Ident, tests: &[Function]) -> TokenStream {
    let module = Ident::new(&format!("{}__", plain(name)), name.span());
    let tests = tests.iter().map(Function::name);
    let guard = harness_guard(&Ident::new("__guard", Span::call_site()));
    let built_in = built_in_test();
    quote! {
        #[allow(non_snake_case, unexpected_cfgs)]
        mod #module {
            #[cfg(not(rust_analyzer))] #guard
            #(#[cfg(rust_analyzer)] #built_in fn #tests() {})*
        }
    }
}

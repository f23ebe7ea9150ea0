//! A class or a fixture: one table and one registration.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::{
    Calls, at, built_in_test, harness_guard, needs, register, register_tests, shim, table,
};
use crate::parse::{Marker, ParsedClass, ParsedFunction, unraw};
use crate::validate::unshareable;

/// The user's block, less our attributes. The allowed lints object to signatures that the user
/// chose for the harness's sake, and to the attribute that [`Calls`] adds.
pub(crate) fn class_item(class: &ParsedClass, calls: &Calls) -> TokenStream {
    let block = (class.block).with_members(&class.block.attributes, calls.members(class));
    quote! {
        #[allow(clippy::unused_self, clippy::unused_async, clippy::inline_always)]
        #[allow(clippy::unnecessary_wraps, clippy::needless_pass_by_value)]
        #block
    }
}

/// An invalid class or fixture still implements the traits, so that its users add no errors.
pub(crate) fn class(
    class: &ParsedClass,
    calls: &Calls,
    name: &Ident,
    is_valid: bool,
) -> TokenStream {
    if let Some(scope) = &class.options.scope {
        return fixture(class, calls, name, scope, is_valid);
    }
    let module = is_valid.then(|| module(name, &class.tests));
    let Some(parameter) = class.block.item.generics.type_params().next() else {
        let class = concrete(class, calls, name, None, is_valid);
        return quote!(#class #module);
    };
    // With the parameter as an alias, the options and signatures mean what they do in the block.
    let (parameter, types) = (&parameter.ident, &class.options.types);
    let classes = types
        .iter()
        .map(|ty| concrete(class, calls, name, Some(ty), is_valid));
    quote!(#(const _: () = { type #parameter = #types; #classes };)* #module)
}

fn concrete(
    class: &ParsedClass,
    calls: &Calls,
    name: &Ident,
    for_type: Option<&Type>,
    is_valid: bool,
) -> TokenStream {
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
    let (mut def, mut registration, mut body) = (quote!(::core::unreachable!()), None, None);
    if is_valid {
        let label = for_type.map(|ty| type_name(ty, &class.options.types));
        let fields = label.map(|it| quote!(for_type: ::core::option::Option::Some(#it),));
        def = self::def(
            class,
            calls,
            name,
            for_type.map_or(name.span(), Spanned::span),
            fields.unwrap_or_default(),
        );
        body = Some(calls.body(class, name));
        registration = Some(register_tests(
            &quote!(Class(<#ty as ::procession::private::Class>::DEF)),
        ));
    }
    let call = shim::call();
    quote! {
        impl ::procession::private::Class for #ty {
            const DEF: &'static ::procession::private::ClassDef = #def;
            #[inline(always)]
            #[allow(clippy::inline_always)]
            fn call(#call: &::procession::private::Call<'_>) { #body }
        }
        #ancestry
        #registration
    }
}

/// Returns the type as ids spell it: the last name of its path, unless that would not tell the
/// types apart.
fn type_name(ty: &Type, all: &[Type]) -> String {
    let whole = |ty: &Type| without_spaces(&ty.to_token_stream().to_string());
    let short = |ty: &Type| {
        let whole = whole(ty);
        let start = whole[..whole.find(['<', '(', '[']).unwrap_or(whole.len())].rfind("::");
        whole[start.map_or(0, |at| at + 2)..].to_owned()
    };
    let namesakes = all.iter().filter(|other| short(other) == short(ty)).count();
    if namesakes > 1 { whole(ty) } else { short(ty) }.replace("r#", "")
}

/// Two words that only a space keeps apart, as in `dyn Store`, get a `_` between them.
fn without_spaces(text: &str) -> String {
    let (mut joined, is_of_word) = (String::new(), |it: char| it.is_alphanumeric() || it == '_');
    for piece in text.split_whitespace() {
        if joined.ends_with(is_of_word) && piece.starts_with(is_of_word) {
            joined.push('_');
        }
        joined.push_str(piece);
    }
    joined
}

fn fixture(
    class: &ParsedClass,
    calls: &Calls,
    name: &Ident,
    scope: &Ident,
    is_valid: bool,
) -> TokenStream {
    let (ty, is_auto) = (&class.block.item.self_ty, class.options.auto);
    let mut shares = class
        .hooks
        .iter()
        .filter(|hook| hook.marker == Marker::Share);
    let share = shares.next().and_then(|method| share(ty, method));
    let parse = share.as_ref().map(|_| quote!(parse: ::core::option::Option::Some(::procession::private::parse_share::<Self>),));
    let to_send = (scope == "Worker").then(|| {
        quote_spanned!(at(ty)=> to_send: ::core::option::Option::Some(::procession::private::to_send::<#ty>),)
    });
    let fields = quote! {
        fixture: ::core::option::Option::Some(&::procession::private::FixtureDef {
            scope: ::procession::private::FixtureScope::#scope,
            is_auto: #is_auto,
            is_in_library: !::core::cfg!(test),
            #to_send
            #parse
            ..::procession::private::FixtureDef::PLAIN
        }),
    };
    let (def, registration) = if is_valid {
        let registration = register(&quote!(Class(<#ty as ::procession::private::Fixture>::DEF)));
        (
            def(class, calls, name, name.span(), fields),
            Some(registration),
        )
    } else {
        (
            quote!(<::procession::private::TempDir as ::procession::private::Fixture>::DEF),
            None,
        )
    };
    quote! {
        impl ::procession::private::Fixture for #ty {
            const DEF: &'static ::procession::private::ClassDef = #def;
        }
        #share
        #registration
    }
}

/// Implements `Share` for the fixture. A type that cannot travel is blamed where the method names it.
fn share(fixture: &Type, method: &ParsedFunction) -> Option<TokenStream> {
    let (value, span) = (shared_type(method)?, at(method.shares()?.0));
    let codec = if method.uses_serde {
        let codec = quote_spanned!(span=> ::procession::private::TomlProbe::<#value>::codec());
        quote! {
            use ::procession::private::AnyToml as _;
            #codec
        }
    } else {
        quote_spanned!(span=> <#value as ::procession::private::AsText>::CODEC)
    };
    Some(quote! {
        impl ::procession::private::Share for #fixture {
            type Value = #value;
            fn codec() -> ::procession::private::Codec<Self::Value> { #codec }
        }
    })
}

/// Returns the type that `Shared` derefs to. If the method's own type was refused, `String` stands
/// in for it, so that no second error follows.
fn shared_type(method: &ParsedFunction) -> Option<TokenStream> {
    Some(match method.shares()? {
        (ty, _) if unshareable(ty).is_some() => quote!(::procession::private::Owned<str>),
        (ty, true) => quote_spanned!(at(ty)=> ::procession::private::Owned<#ty>),
        (ty, false) => ty.to_token_stream(),
    })
}

/// How long the fixtures must last that a function with this marker asks for.
fn scope(class: &ParsedClass, marker: Marker) -> TokenStream {
    match (&class.options.scope, marker) {
        (Some(scope), _) => scope.to_token_stream(),
        (None, Marker::New) if !class.options.per_method => quote!(Class),
        (None, Marker::BeforeAll | Marker::AfterAll) => quote!(Class),
        (None, _) => quote!(Test),
    }
}

/// A `ClassDef`. `fields` are options beside those that the class has written.
fn def(
    class: &ParsedClass,
    calls: &Calls,
    name: &Ident,
    written: Span,
    mut fields: TokenStream,
) -> TokenStream {
    let (options, owner) = (&class.options, quote!(Self));
    fields.extend(table::fields(options));
    fields.extend(table::edges(options));
    fields.extend(table::needs_field(&needs::of_uses(
        &options.uses,
        &scope(class, Marker::Test),
    )));
    let constructor = class.constructor();
    fields.extend(constructor.and_then(|constructor| table::cases(options, constructor)));
    if class
        .hooks
        .iter()
        .any(|it| it.signature.asyncness.is_some())
    {
        fields.extend(quote!(is_async: true,));
    }
    let mut of_tests = class.tests.iter().map(|test| &test.options);
    if of_tests.any(|it| it.cases.is_some() || it.repeat.is_some()) {
        fields.extend(quote!(has_lists: true,));
    }
    let def = table::def_as(&unraw(name), written, &fields);
    let site = table::site();
    let (mut lists, mut list_of) = (TokenStream::new(), vec![None; class.tests.len()]);
    for group in &calls.groups {
        let needs = needs::of_test(&class.tests[group[0]], &owner);
        if needs.is_empty() {
            continue;
        }
        let list = Ident::new(&format!("__needs_{}", group[0]), Span::mixed_site());
        lists.extend(quote!(let #list: &'static [_] = const { &[#(#needs),*] };));
        for &index in group {
            list_of[index] = Some(list.clone());
        }
    }
    let tests = class.tests.iter().zip(&list_of);
    let tests = tests.map(|(test, list)| {
        let needs = match list {
            Some(list) => Some(quote!(needs: #list,)),
            None => table::needs_field(&needs::of_test(test, &owner)),
        };
        table::test(test, &class.tests, needs)
    });
    let mut hooks = Vec::new();
    for function in &class.hooks {
        let needs = needs::of_parameters(function, &owner, &scope(class, function.marker));
        hooks.push(hook(function.marker, &unraw(function.name()), &needs));
    }
    if constructor.is_none() {
        hooks.push(hook(Marker::New, "default", &[]));
    }
    let call = if options.scope.is_some() {
        let (call, body) = (shim::call(), calls.body(class, name));
        quote!(|#call| #body)
    } else {
        let module = module_name(name);
        quote!(#module::__call::<Self>)
    };
    let table = quote! {
        &::procession::private::ClassDef {
            def: #def,
            site: #site,
            type_id: ::core::any::TypeId::of::<Self>,
            tests: &[#(#tests),*],
            hooks: &[#(#hooks),*],
            call: #call,
        }
    };
    if lists.is_empty() {
        table
    } else {
        quote!({ #lists #table })
    }
}

fn hook(marker: Marker, name: &str, needs: &[TokenStream]) -> TokenStream {
    let kind = match marker {
        Marker::Test => unreachable!("a test is no hook"),
        Marker::New => quote!(New),
        Marker::BeforeAll => quote!(BeforeAll),
        Marker::BeforeEach => quote!(BeforeEach),
        Marker::AfterEach => quote!(AfterEach),
        Marker::AfterAll => quote!(AfterAll),
        Marker::Share => quote!(Share),
        Marker::Reset => quote!(Reset),
    };
    quote! {
        ::procession::private::HookDef {
            kind: ::procession::private::Hook::#kind,
            name: #name,
            needs: &[#(#needs),*],
        }
    }
}

fn module_name(class: &Ident) -> Ident {
    Ident::new(&format!("{}__", unraw(class)), class.span())
}

/// The class's code is compiled here, for the reason that [`Calls`] gives.
///
/// rust-analyzer offers Run and Debug where a libtest test survives expansion. Those here have the
/// spans of the user's names, and the harness takes their paths as aliases.
fn module(name: &Ident, tests: &[ParsedFunction]) -> TokenStream {
    let module = module_name(name);
    let tests = tests.iter().map(ParsedFunction::name);
    let guard = harness_guard(&Ident::new("__guard", Span::call_site()));
    let built_in = built_in_test();
    quote! {
        #[allow(non_snake_case, unexpected_cfgs)]
        mod #module {
            pub(super) fn __call<__C: ::procession::private::Class>(
                __call: &::procession::private::Call<'_>,
            ) {
                __C::call(__call);
            }
            #[cfg(not(rust_analyzer))] #guard
            #(#[cfg(rust_analyzer)] #built_in fn #tests() {})*
        }
    }
}

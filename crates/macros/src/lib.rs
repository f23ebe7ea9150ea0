//! The attribute macros of `procession`, which documents and re-exports them.
//!
//! Each one parses its item, validates it, and expands to the item with a static table beside
//! it. Function bodies are passed through unread.

mod cfg;
mod clippy;
mod errors;
mod expand;
mod home;
mod parse;
mod plain;
mod stack;
mod validate;

use proc_macro::TokenStream;
use quote::quote;

use errors::Errors;
use home::Home;
use parse::{Dialect, ParsedClass, ParsedFunction, ParsedOptions, RawItem};

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn class(options: TokenStream, item: TokenStream) -> TokenStream {
    block("class", ParsedOptions::of_class, options, item)
}

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn fixture(options: TokenStream, item: TokenStream) -> TokenStream {
    block("fixture", ParsedOptions::of_fixture, options, item)
}

fn block(
    kind: &str,
    parse_options: fn(proc_macro2::TokenStream, &mut Errors) -> ParsedOptions,
    options: TokenStream,
    item: TokenStream,
) -> TokenStream {
    let mut home = Home::usual();
    let options = home.take(options.into());
    let mut errors = Errors::default();
    let block = match parse::ImplBlock::parse(item.clone().into(), kind) {
        Ok(block) => block,
        Err(error) => return errors::beside(&error, item),
    };
    if let Some(fork) = cfg::fork(&home.attribute(kind, &options), &block) {
        return fork.into();
    }
    let class = ParsedClass::parse(parse_options(options, &mut errors), block, &mut errors);
    let calls = expand::Calls::of(&class);
    let item = expand::class_item(&class, &calls);
    let registration = class.name.as_ref().map(|name| {
        validate::class(&class, &mut errors);
        home.apply(expand::class(&class, &calls, name, errors.is_empty()))
    });
    let for_clippy = proc_macro2::TokenStream::from(clippy::mark_as_test_code());
    quote!(#for_clippy #item #registration #errors).into()
}

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn test(options: TokenStream, item: TokenStream) -> TokenStream {
    free_test(Dialect::Procession, Home::usual(), options, item)
}

#[expect(missing_docs, reason = "documented in `procession-compat`")]
#[proc_macro_attribute]
pub fn compat_test(options: TokenStream, item: TokenStream) -> TokenStream {
    if options.is_empty()
        && let Some(registration) = plain::registration(&item)
    {
        return TokenStream::from_iter([clippy::mark_as_test_code(), item, registration]);
    }
    free_test(Dialect::Libtest, Home::of_compat(), options, item)
}

/// Stands below a built-in `#[test]`, so it is expanded only by a compiler that has libtest in
/// charge, or by rust-analyzer. Its option is the path of `procession::private`.
#[doc(hidden)]
#[proc_macro_attribute]
pub fn namesake(private: TokenStream, item: TokenStream) -> TokenStream {
    let (private, item): (proc_macro2::TokenStream, proc_macro2::TokenStream) =
        (private.into(), item.into());
    quote! {
        #private::libtest_is_in_charge!();
        #[cfg(rust_analyzer)] #[#private::core::prelude::v1::test] #item
    }
    .into()
}

fn free_test(
    dialect: Dialect,
    mut home: Home,
    options: TokenStream,
    item: TokenStream,
) -> TokenStream {
    let mut errors = Errors::default();
    let mut member = RawItem::whole(item.into());
    let options = options.into();
    stack::drop_built_in(&mut member);
    if dialect == Dialect::Libtest
        && let Some(left) = stack::leave(&options, &member)
    {
        return left.into();
    }
    let test = ParsedFunction::free_test(dialect, home.take(options), &mut member, &mut errors);
    if let Some(test) = &test {
        validate::free_test(test, &mut errors);
    }
    let test = test.filter(|_| errors.is_empty());
    let mark = test.as_ref().and_then(|it| stack::mark(&member, it.name()));
    let registration = test.map(|test| home.apply(expand::free_test(&test)));
    let for_clippy = proc_macro2::TokenStream::from(clippy::mark_as_test_code());
    quote!(#for_clippy #mark #member #registration #errors).into()
}

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn setup(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut home = Home::usual();
    let options = home.take(options.into());
    let member = RawItem::whole(item.into());
    let signature = errors.keep(member.signature());
    if let Some(signature) = &signature {
        validate::setup(&options, signature, &mut errors);
    }
    let registration = signature
        .filter(|_| errors.is_empty())
        .map(|signature| home.apply(expand::setup(&signature)));
    quote!(#member #registration #errors).into()
}

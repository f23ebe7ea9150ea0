//! The attribute macros of `procession`, which documents and re-exports them.
//!
//! Each one parses its item, validates it, and expands to the item with a static table beside
//! it. Function bodies are passed through unread.

mod cfg;
mod errors;
mod expand;
mod parse;
mod validate;

use proc_macro::TokenStream;
use quote::quote;

use errors::Errors;
use parse::{Class, Function, Member};

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn class(options: TokenStream, item: TokenStream) -> TokenStream {
    let options = options.into();
    let mut errors = Errors::default();
    let block = match parse::Block::parse(item.clone().into()) {
        Ok(block) => block,
        Err(error) => return errors::beside(&error, item),
    };
    if let Some(fork) = cfg::fork(&options, &block) {
        return fork.into();
    }
    let class = Class::parse(options, block, &mut errors);
    let item = expand::class_item(&class);
    let registration = class.name.as_ref().map(|name| {
        validate::class(&class, &mut errors);
        expand::class(&class, name, errors.is_empty())
    });
    quote!(#item #registration #errors).into()
}

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn test(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut member = Member::whole(item.into());
    let test = Function::free_test(options.into(), &mut member, &mut errors);
    if let Some(test) = &test {
        validate::free_test(test, &mut errors);
    }
    let registration = test
        .filter(|_| errors.is_empty())
        .map(|test| expand::free_test(&test));
    quote!(#member #registration #errors).into()
}

#[expect(missing_docs, reason = "documented where `procession` re-exports it")]
#[proc_macro_attribute]
pub fn setup(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let member = Member::whole(item.into());
    let signature = errors.keep(member.signature());
    if let Some(signature) = &signature {
        validate::setup(&options.into(), signature, &mut errors);
    }
    let registration = signature
        .filter(|_| errors.is_empty())
        .map(|signature| expand::setup(&signature));
    quote!(#member #registration #errors).into()
}

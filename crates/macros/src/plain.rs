//! The short way for `#[test] fn name() { … }` under `procession-compat`.
//!
//! A suite may have thousands of these, and macros run unoptimised. So this uses neither `syn` nor
//! `quote`, and leaves the rest to a `macro_rules!` macro, which the compiler itself expands.

use proc_macro::{Delimiter, Group, Ident, Literal, Punct, Spacing, Span, TokenStream, TokenTree};

use crate::parse::{is_inert, serial};
use crate::stack;

/// Returns the registration, or `None` if the function needs the full parser.
pub(crate) fn registration(item: &TokenStream) -> Option<TokenStream> {
    let name = name(item)?;
    let (span, text, here) = (name.span(), name.to_string(), Span::call_site());
    let arguments: [TokenTree; 4] = [
        name.into(),
        Literal::string(&text).into(),
        Literal::usize_unsuffixed(span.line()).into(),
        Literal::usize_unsuffixed(span.column()).into(),
    ];
    let call: [TokenTree; 8] = [
        Punct::new(':', Spacing::Joint).into(),
        Punct::new(':', Spacing::Alone).into(),
        Ident::new("core", here).into(),
        Punct::new(':', Spacing::Joint).into(),
        Punct::new(':', Spacing::Alone).into(),
        Ident::new("__libtest_test", here).into(),
        Punct::new('!', Spacing::Alone).into(),
        Group::new(Delimiter::Brace, TokenStream::from_iter(arguments)).into(),
    ];
    Some(TokenStream::from_iter(call))
}

fn name(item: &TokenStream) -> Option<Ident> {
    let mut tokens = item.clone().into_iter();
    loop {
        match tokens.next()? {
            TokenTree::Punct(_) => {}
            TokenTree::Group(attribute) if attribute.delimiter() == Delimiter::Bracket => {
                let content = attribute.stream();
                let path = content.clone().into_iter().next()?.to_string();
                if !is_inert(&path) || content.to_string().contains(stack::MARK) {
                    return None;
                }
            }
            TokenTree::Ident(word) => match &*word.to_string() {
                "fn" => break,
                "pub" => {}
                _ => return None,
            },
            _ => return None,
        }
    }
    match (tokens.next()?, tokens.next()?, tokens.next()?) {
        (TokenTree::Ident(name), TokenTree::Group(parameters), TokenTree::Group(body))
            if parameters.stream().is_empty() && !serial::may_be_in(&body.to_string()) =>
        {
            Some(name)
        }
        _ => None,
    }
}

//! The option `crate = PATH`, for code that cannot name `::procession`.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;

use crate::parse::is_sign;

/// Where generated code finds `procession`, if not under that name.
pub(crate) struct Home(Option<TokenStream>);

impl Home {
    /// `procession-compat` stands in for `core`, whatever the manifest calls it.
    pub(crate) fn of_compat() -> Self {
        Self(Some(quote!(::core::__procession)))
    }

    pub(crate) fn usual() -> Self {
        Self(None)
    }

    /// Takes the option, and gives the others.
    pub(crate) fn take(&mut self, options: TokenStream) -> TokenStream {
        let tokens: Vec<TokenTree> = options.into_iter().collect();
        let mut others = TokenStream::new();
        for option in tokens.split_inclusive(|token| is_sign(token, ',')) {
            match option {
                [TokenTree::Ident(key), sign, path @ ..]
                    if key == "crate" && is_sign(sign, '=') =>
                {
                    let path = path.iter().filter(|token| !is_sign(token, ','));
                    self.0 = Some(path.cloned().collect());
                }
                _ => others.extend(option.iter().cloned()),
            }
        }
        others
    }

    pub(crate) fn attribute(&self, kind: &str, options: &TokenStream) -> TokenStream {
        let kind = Ident::new(kind, Span::call_site());
        match &self.0 {
            None => quote!(#[::procession::#kind(#options)]),
            Some(path) => quote!(#[#path::#kind(crate = #path, #options)]),
        }
    }

    /// Puts the path in place of the `::procession` of each `::procession::private`.
    pub(crate) fn apply(&self, generated: TokenStream) -> TokenStream {
        let Some(path) = &self.0 else {
            return generated;
        };
        let mut done: Vec<TokenTree> = Vec::new();
        for token in generated {
            match (&token, &done[..]) {
                (TokenTree::Group(group), _) => {
                    let mut inner = Group::new(group.delimiter(), self.apply(group.stream()));
                    inner.set_span(group.span());
                    done.push(inner.into());
                    continue;
                }
                (TokenTree::Ident(module), [.., colon, _, TokenTree::Ident(name), _, _])
                    if is_sign(colon, ':') && module == "private" && name == "procession" =>
                {
                    done.splice(done.len() - 5..done.len() - 2, path.clone());
                }
                _ => {}
            }
            done.push(token);
        }
        done.into_iter().collect()
    }
}

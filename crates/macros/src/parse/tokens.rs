//! Cuts tokens into items and attributes without reading function bodies.
//!
//! Macros run unoptimised, so parsing every body would dominate the build of a large test file.
//! An editor also keeps working in a class while one of its bodies is half written.

use proc_macro2::{Delimiter, Group, Punct, TokenStream, TokenTree};
use quote::{ToTokens, TokenStreamExt};

/// One `#[…]`.
#[derive(Clone)]
pub(crate) struct Attribute {
    pound: Punct,
    brackets: Group,
    /// Such as `test` or `procession::test`, without a leading `::`.
    pub(crate) path: String,
    /// What follows the path.
    pub(crate) rest: Vec<TokenTree>,
}

impl Attribute {
    fn new(pound: Punct, brackets: Group) -> Self {
        let mut path = String::new();
        let mut rest = flatten(brackets.stream());
        let mut length = 0;
        for token in &rest {
            match token {
                TokenTree::Ident(name) => path += &name.to_string(),
                TokenTree::Punct(colon) if colon.as_char() == ':' && path.is_empty() => {}
                TokenTree::Punct(colon) if colon.as_char() == ':' => path.push(':'),
                _ => break,
            }
            length += 1;
        }
        rest.drain(..length);
        Self {
            pound,
            brackets,
            path,
            rest,
        }
    }

    /// Another attribute in this one's place.
    pub(crate) fn with_content(&self, content: TokenStream) -> Self {
        let mut brackets = Group::new(Delimiter::Bracket, content);
        brackets.set_span(self.brackets.span());
        Self::new(self.pound.clone(), brackets)
    }

    /// The last segment of the path.
    pub(crate) fn name(&self) -> &str {
        self.path.rsplit(':').next().unwrap_or_default()
    }

    /// The `…` of `#[path(…)]`.
    pub(crate) fn list(&self) -> Option<TokenStream> {
        match &self.rest[..] {
            [TokenTree::Group(group)] => Some(group.stream()),
            _ => None,
        }
    }

    /// The `…` of `#[path = …]`.
    pub(crate) fn value(&self) -> Option<TokenStream> {
        match &self.rest[..] {
            [TokenTree::Punct(sign), value @ ..] if sign.as_char() == '=' => {
                Some(value.iter().cloned().collect())
            }
            _ => None,
        }
    }
}

impl ToTokens for Attribute {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append(self.pound.clone());
        tokens.append(self.brackets.clone());
    }
}

/// An item: its outer attributes, and the rest, ending in its body or a semicolon.
#[derive(Default)]
pub(crate) struct RawItem {
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) tokens: Vec<TokenTree>,
}

impl RawItem {
    /// The one item that an attribute macro is given.
    pub(crate) fn whole(item: TokenStream) -> Self {
        let mut members = Self::split(item).into_iter();
        let mut whole = members.next().unwrap_or_default();
        for member in members {
            whole.tokens.extend(member.into_token_stream());
        }
        whole
    }

    /// The items of a block. One that is no function may be cut in two, which does no harm: such
    /// pieces are emitted again as they came.
    pub(crate) fn split(block: TokenStream) -> Vec<Self> {
        let mut members = Vec::new();
        let mut current = Self::default();
        let mut unread: Vec<TokenTree> = block.into_iter().collect();
        unread.reverse();
        while let Some(token) = unread.pop() {
            if current.tokens.is_empty() {
                match (&token, unread.last()) {
                    (TokenTree::Group(group), _) if group.delimiter() == Delimiter::None => {
                        let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                        unread.extend(inner.into_iter().rev());
                        continue;
                    }
                    (TokenTree::Punct(pound), Some(TokenTree::Group(brackets)))
                        if pound.as_char() == '#' =>
                    {
                        let attribute = Attribute::new(pound.clone(), brackets.clone());
                        current.attributes.push(attribute);
                        unread.pop();
                        continue;
                    }
                    _ => {}
                }
            }
            let ends = ends_item(&token, &current.tokens, unread.last());
            current.tokens.push(token);
            if ends {
                members.push(std::mem::take(&mut current));
            }
        }
        if !current.tokens.is_empty() || !current.attributes.is_empty() {
            members.push(current);
        }
        members
    }

    /// The signature, if this is a function.
    pub(crate) fn signature(&self) -> syn::Result<syn::Signature> {
        let head = &self.tokens[..self.tokens.len().saturating_sub(1)];
        let is_function = head
            .iter()
            .any(|token| matches!(token, TokenTree::Ident(word) if word == "fn"));
        let head: TokenStream = head.iter().cloned().collect();
        if !is_function {
            return Err(syn::Error::new_spanned(head, "expected a function"));
        }
        let parser = |input: syn::parse::ParseStream<'_>| {
            input.parse::<syn::Visibility>()?;
            input.parse()
        };
        syn::parse::Parser::parse2(parser, head)
    }

    /// Removes every `#[name]` from the parameters.
    pub(crate) fn strip_from_parameters(&mut self, name: &str) {
        for token in &mut self.tokens {
            let TokenTree::Group(list) = token else {
                continue;
            };
            if list.delimiter() != Delimiter::Parenthesis {
                continue;
            }
            let mut kept: Vec<TokenTree> = Vec::new();
            for token in list.stream() {
                let is_mark = kept.last().is_some_and(|last| is_sign(last, '#'))
                    && matches!(&token, TokenTree::Group(g) if g.stream().to_string() == name);
                if is_mark {
                    kept.pop();
                } else {
                    kept.push(token);
                }
            }
            let span = list.span();
            *list = Group::new(Delimiter::Parenthesis, kept.into_iter().collect());
            list.set_span(span);
        }
    }
}

impl ToTokens for RawItem {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append_all(&self.attributes);
        tokens.extend(self.tokens.iter().cloned());
    }
}

/// Whether an attribute is known to leave a test as it is.
pub(crate) fn is_inert(path: &str) -> bool {
    matches!(
        path,
        "doc"
            | "allow"
            | "expect"
            | "warn"
            | "deny"
            | "cfg"
            | "inline"
            | "rustfmt"
            | "rustfmt::skip"
    )
}

pub(crate) fn is_sign(token: &TokenTree, sign: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == sign)
}

fn ends_item(token: &TokenTree, before: &[TokenTree], next: Option<&TokenTree>) -> bool {
    let is = |token: &TokenTree, signs: &str| matches!(token, TokenTree::Punct(sign) if signs.contains(sign.as_char()));
    match token {
        TokenTree::Group(group) => match group.delimiter() {
            // Braces before `>` or `,` are a const argument.
            Delimiter::Brace => !next.is_some_and(|next| is(next, ">,")),
            // An inner attribute, `#![…]`.
            Delimiter::Bracket => matches!(before, [pound, _] if is(pound, "#")),
            // A `$body:block` fragment.
            Delimiter::None => {
                matches!(&flatten(group.stream())[..], [only] if ends_item(only, before, next))
            }
            Delimiter::Parenthesis => false,
        },
        _ => is(token, ";"),
    }
}

/// The tokens, less the invisible groups that `macro_rules!` puts around its fragments.
fn flatten(stream: TokenStream) -> Vec<TokenTree> {
    let mut flat = Vec::new();
    for token in stream {
        match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
                flat.extend(flatten(group.stream()));
            }
            token => flat.push(token),
        }
    }
    flat
}

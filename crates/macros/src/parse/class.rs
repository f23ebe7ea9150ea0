//! The `impl` block of a class.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::{ItemImpl, Type};

use super::function::ignore_reason;
use super::{Attribute, Function, Member, Options, Role, serial, ungroup};
use crate::errors::Errors;

/// An `impl` block cut into its members, with nothing taken out yet.
pub(crate) struct Block {
    pub(crate) attributes: Vec<Attribute>,
    head: TokenStream,
    /// The head, parsed; it has no items.
    pub(crate) item: ItemImpl,
    braces: Span,
    pub(crate) members: Vec<Member>,
}

impl Block {
    pub(crate) fn parse(item: TokenStream) -> syn::Result<Self> {
        let Member {
            attributes,
            mut tokens,
        } = Member::whole(item);
        let body = tokens.pop();
        let head: TokenStream = tokens.into_iter().collect();
        match (body, syn::parse2(quote!(#head {}))) {
            (Some(TokenTree::Group(body)), Ok(item)) => Ok(Self {
                attributes,
                head,
                item,
                braces: body.span(),
                members: Member::split(body.stream()),
            }),
            _ => Err(syn::Error::new_spanned(
                head,
                "`#[procession::class]` goes on an `impl` block: move it to `impl YourType { … }`",
            )),
        }
    }

    /// The block again, around other contents.
    pub(crate) fn with_members(
        &self,
        attributes: &[Attribute],
        members: TokenStream,
    ) -> TokenStream {
        let mut body = Group::new(Delimiter::Brace, members);
        body.set_span(self.braces);
        let head = &self.head;
        quote!(#(#attributes)* #head #body)
    }
}

pub(crate) struct Class {
    /// The user's block, less our attributes.
    pub(crate) block: Block,
    /// Nothing if the block cannot be a class.
    pub(crate) name: Option<Ident>,
    pub(crate) options: Options,
    pub(crate) tests: Vec<Function>,
    /// Constructors too.
    pub(crate) hooks: Vec<Function>,
}

impl Class {
    pub(crate) fn parse(options: TokenStream, mut block: Block, errors: &mut Errors) -> Self {
        let mut options = Options::of_class(options, errors);
        let is_ours = |a: &mut Attribute| a.path == "ignore" || a.path == "should_panic";
        for attribute in block.attributes.extract_if(.., is_ours) {
            if attribute.path == "ignore" {
                options.ignore = ignore_reason(&attribute, errors);
            } else {
                errors.add(attribute, "a class cannot panic: move this to its tests");
            }
        }
        let (tests, hooks) = block
            .members
            .iter_mut()
            .filter_map(|member| Function::in_class(member, errors))
            .partition(|function| function.role == Role::Test);
        for member in &block.members {
            serial::add_from_attributes(&member.attributes, &mut options);
        }
        let name = errors.keep(name_of(&block.item));
        Self {
            block,
            name,
            options,
            tests,
            hooks,
        }
    }
}

fn name_of(item: &ItemImpl) -> syn::Result<Ident> {
    const GENERIC: &str = "a class cannot be generic, since the harness constructs it: \
        name a concrete type, through an alias if need be (`type SqliteStore = Store<Sqlite>;`)";
    if let Some((path, _)) = &item.trait_ {
        let message = "a trait `impl` cannot be a class: move the tests to `impl YourType { … }`";
        return Err(syn::Error::new_spanned(path, message));
    }
    if !item.generics.params.is_empty() {
        return Err(syn::Error::new_spanned(&item.generics, GENERIC));
    }
    let last = match ungroup(&item.self_ty) {
        Type::Path(ty) => ty.path.segments.last(),
        _ => None,
    };
    match last {
        Some(last) if last.arguments.is_none() => Ok(last.ident.clone()),
        Some(last) => Err(syn::Error::new_spanned(&last.arguments, GENERIC)),
        None => Err(syn::Error::new_spanned(
            &item.self_ty,
            "a class is a named type: write `impl YourType { … }`",
        )),
    }
}

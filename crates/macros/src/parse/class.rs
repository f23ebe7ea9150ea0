//! The `impl` block of a class.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{ItemImpl, Type};

use super::function::{ignore_reason, is_for_tests};
use super::{Attribute, Marker, ParsedFunction, ParsedOptions, RawItem, serial, ungroup};
use crate::errors::Errors;

/// An `impl` block cut into its members, with nothing taken out yet.
pub(crate) struct ImplBlock {
    pub(crate) attributes: Vec<Attribute>,
    head: TokenStream,
    /// The head, parsed; it has no items.
    pub(crate) item: ItemImpl,
    braces: Span,
    pub(crate) members: Vec<RawItem>,
}

impl ImplBlock {
    /// `kind` is `class` or `fixture`.
    pub(crate) fn parse(item: TokenStream, kind: &str) -> syn::Result<Self> {
        let RawItem {
            attributes,
            mut tokens,
        } = RawItem::whole(item);
        let body = tokens.pop();
        let head: TokenStream = tokens.into_iter().collect();
        match (body, syn::parse2(quote!(#head {}))) {
            (Some(TokenTree::Group(body)), Ok(item)) => Ok(Self {
                attributes,
                head,
                item,
                braces: body.span(),
                members: RawItem::split(body.stream()),
            }),
            _ => Err(syn::Error::new_spanned(
                head,
                format!(
                    "`#[procession::{kind}]` goes on an `impl` block: move it to `impl YourType {{ … }}`"
                ),
            )),
        }
    }

    /// Emits the block again, with other contents.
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

pub(crate) struct ParsedClass {
    /// The user's block, less our attributes.
    pub(crate) block: ImplBlock,
    /// The type's name, or `None` if the block cannot be a class.
    pub(crate) name: Option<Ident>,
    pub(crate) options: ParsedOptions,
    pub(crate) tests: Vec<ParsedFunction>,
    /// The hooks, constructors included.
    pub(crate) hooks: Vec<ParsedFunction>,
}

impl ParsedClass {
    pub(crate) fn parse(
        mut options: ParsedOptions,
        mut block: ImplBlock,
        errors: &mut Errors,
    ) -> Self {
        // Options that could not be read may have held the types.
        let may_lack_types = !errors.is_empty() && !block.item.generics.params.is_empty();
        for attribute in block.attributes.extract_if(.., |a| is_for_tests(a)) {
            if attribute.path == "ignore" {
                options.ignore = ignore_reason(&attribute, errors);
            } else {
                errors.add(attribute, "a class cannot panic: move this to its tests");
            }
        }
        let (tests, hooks) = block
            .members
            .iter_mut()
            .enumerate()
            .filter_map(|(place, member)| ParsedFunction::in_class(place, member, errors))
            .partition(|function| function.marker == Marker::Test);
        for member in &block.members {
            serial::add_from_attributes(&member.attributes, &mut options);
        }
        let name = match name_of(&block.item, &options) {
            Err(_) if may_lack_types => None,
            name => errors.keep(name),
        };
        Self {
            block,
            name,
            options,
            tests,
            hooks,
        }
    }

    /// Returns the `#[new]` function, unless the instance comes from `Default`.
    pub(crate) fn constructor(&self) -> Option<&ParsedFunction> {
        self.hooks.iter().find(|hook| hook.marker == Marker::New)
    }
}

fn name_of(item: &ItemImpl, options: &ParsedOptions) -> syn::Result<Ident> {
    let (kind, cure) = match options.scope {
        None => (
            "class",
            "list the types to run it for, as in `types = [Memory, Disk]`, or ",
        ),
        Some(_) => ("fixture", ""),
    };
    let refuse = |at: &dyn ToTokens, message: &str| Err(syn::Error::new_spanned(at, message));
    let generic = &format!(
        "a {kind} cannot be generic, since the harness constructs it: {cure}\
        name a concrete type, through an alias if need be (`type SqliteStore = Store<Sqlite>;`)"
    );
    if let Some((path, _)) = &item.trait_ {
        let message =
            format!("a trait `impl` cannot be a {kind}: move the tests to `impl YourType {{ … }}`");
        return refuse(path, &message);
    }
    let parameters = &item.generics.params;
    match options.types.first() {
        None if !parameters.is_empty() => return refuse(&item.generics, generic),
        Some(first) if parameters.len() != 1 || item.generics.type_params().count() != 1 => {
            let message =
                "`types` needs a class with one type parameter, as in `impl<S: Store> Contract<S>`";
            return refuse(first, message);
        }
        _ => {}
    }
    let last = match ungroup(&item.self_ty) {
        Type::Path(ty) => ty.path.segments.last(),
        _ => None,
    };
    match last {
        Some(last) if last.arguments.is_none() || !options.types.is_empty() => {
            Ok(last.ident.clone())
        }
        Some(last) => refuse(&last.arguments, generic),
        None => refuse(
            &item.self_ty,
            &format!("a {kind} is a named type: write `impl YourType {{ … }}`"),
        ),
    }
}

//! The static description of a class or a test.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{quote, quote_spanned};

use super::at;
use crate::parse::{ParsedFunction, ParsedOptions, test_named, unraw};

/// Generates a test's `Def`. `siblings` are the tests that `depends_on` may name, and `needs` is
/// the field of that name.
pub(super) fn test(
    test: &ParsedFunction,
    siblings: &[ParsedFunction],
    needs: Option<TokenStream>,
) -> TokenStream {
    let mut fields = fields(&test.options);
    fields.extend(needs);
    fields.extend(cases(&test.options, test));
    if siblings.is_empty() {
        fields.extend(edges(&test.options));
    } else {
        let options = &test.options;
        for (field, targets) in [
            (quote!(depends_on), &options.depends_on),
            (quote!(after), &options.after),
        ] {
            let index_of = |target| {
                siblings
                    .iter()
                    .position(|it| unraw(it.name()) == test_named(target))
            };
            let indices = targets.iter().filter_map(index_of);
            fields.extend((!targets.is_empty()).then(|| quote!(#field: &[#(#indices),*],)));
        }
    }
    if test.signature.asyncness.is_some() {
        fields.extend(quote!(is_async: true,));
    }
    if test.options.is_from_libtest {
        // libtest's ids keep the `r#` of a raw name.
        return def_as(&test.name().to_string(), test.name().span(), &fields);
    }
    def(test.name(), &fields)
}

/// The field for the cases of these options, which `taker` takes.
pub(super) fn cases(options: &ParsedOptions, taker: &ParsedFunction) -> Option<TokenStream> {
    let (cases, ty) = (options.cases.as_ref()?, taker.case_types().next()?);
    let name = match &options.case_name {
        Some(name) => quote_spanned! {at(name)=>
            Some(|case| ::procession::private::case_name::<#ty, _>(case, #name))
        },
        None => quote!(None),
    };
    Some(quote_spanned! {at(cases)=>
        cases: ::core::option::Option::Some(::procession::private::CasesDef {
            values: |wanted| ::procession::private::cases::<#ty, _>(wanted, #cases),
            to_send: {
                use ::procession::private::NotSend as _;
                ::procession::private::SendProbe::<#ty>::TO_SEND
            },
            name: ::core::option::Option::#name,
        }),
    })
}

/// Generates the field for the `depends_on` and `after` of a class or a free test.
pub(super) fn edges(options: &ParsedOptions) -> Option<TokenStream> {
    let required = options.depends_on.iter().map(|ty| (ty, true));
    let edges: Vec<_> = (required.chain(options.after.iter().map(|ty| (ty, false))))
        .map(|(ty, is_required)| {
            let target = quote_spanned!(at(ty)=> ::procession::private::class_id::<#ty>);
            quote!(::procession::private::EdgeDef { target: #target, is_required: #is_required })
        })
        .collect();
    (!edges.is_empty()).then(|| quote!(edges: &[#(#edges),*],))
}

pub(super) fn needs_field(needs: &[TokenStream]) -> Option<TokenStream> {
    (!needs.is_empty()).then(|| quote!(needs: &[#(#needs),*],))
}

/// Generates the `Site` of the attribute that is being expanded.
pub(super) fn site() -> TokenStream {
    quote! {
        ::procession::private::Site {
            module: ::core::module_path!(),
            file: ::core::file!(),
            line: ::core::line!(),
            column: ::core::column!(),
        }
    }
}

pub(super) fn def(name: &Ident, fields: &TokenStream) -> TokenStream {
    def_as(&unraw(name), name.span(), fields)
}

pub(super) fn def_as(name: &str, written: Span, fields: &TokenStream) -> TokenStream {
    let span = written.unwrap();
    let line = Literal::usize_unsuffixed(span.line());
    let column = Literal::usize_unsuffixed(span.column());
    let options = if fields.is_empty() {
        quote!(::procession::private::PLAIN)
    } else {
        quote!(&::procession::private::Options { #fields ..*::procession::private::PLAIN })
    };
    quote!(::procession::private::Def { name: #name, line: #line, column: #column, options: #options })
}

/// The fields of an `Options` that differ from the plain ones.
pub(super) fn fields(options: &ParsedOptions) -> TokenStream {
    let mut fields = TokenStream::new();
    let mut optional =
        |name: &str, value: &Option<TokenStream>, wrap: fn(&TokenStream) -> TokenStream| {
            if let Some(value) = value {
                let (name, value) = (Ident::new(name, Span::call_site()), wrap(value));
                fields.extend(quote!(#name: ::core::option::Option::Some(#value),));
            }
        };
    let orderer =
        |value: &TokenStream| quote_spanned!(at(value)=> || ::procession::private::orderer(#value));
    optional("display_name", &options.name, Clone::clone);
    optional("order", &options.order, Clone::clone);
    optional("ignore", &options.ignore, Clone::clone);
    optional("should_panic", &options.should_panic, Clone::clone);
    optional(
        "runtime",
        &options.runtime,
        |name| quote!(::procession::private::Flavor::#name),
    );
    optional("known_failure", &options.known_failure, Clone::clone);
    optional("quarantine", &options.quarantine, Clone::clone);
    optional("matching", &options.matching, Clone::clone);
    optional(
        "requires",
        &options.requires,
        |value| quote_spanned!(at(value)=> ::procession::private::Requirement { holds: || #value, text: ::core::stringify!(#value) }),
    );
    optional("retries", &options.retries, Clone::clone);
    optional("method_order", &options.method_order, orderer);
    optional("class_order", &options.class_order, orderer);
    optional("orders", &options.orders, |value| quote!(|| #value));
    optional(
        "timeout",
        &options.timeout,
        |value| quote_spanned!(at(value)=> ::procession::private::timeout(#value)),
    );
    optional(
        "repeat",
        &options.repeat,
        |value| quote_spanned!(at(value)=> ::procession::private::repeat(#value)),
    );
    optional(
        "parent",
        &options.parent,
        |ty| quote_spanned!(at(ty)=> ::procession::private::class_id::<#ty>),
    );
    for (name, list) in [
        ("tags", &options.tags),
        ("locks", &options.locks),
        ("read_locks", &options.read_locks),
        ("requires_env", &options.requires_env),
    ] {
        if !list.is_empty() {
            let name = Ident::new(name, Span::call_site());
            fields.extend(quote!(#name: &[#(#list),*],));
        }
    }
    if !options.intercept.is_empty() {
        let makers = options
            .intercept
            .iter()
            .map(|value| quote_spanned!(at(value)=> || ::procession::private::interceptor(#value)));
        fields.extend(quote!(intercept: &[#(#makers),*],));
    }
    if let Some(name) = &options.isolation {
        fields.extend(quote!(isolation: ::procession::private::Isolation::#name,));
    }
    let flags = [
        ("stray_panics", options.stray_panics),
        ("is_from_libtest", options.is_from_libtest),
        ("per_method", options.per_method),
        ("stepwise", options.stepwise),
        ("branch", options.branch),
        ("parallel", options.parallel),
        ("exclusive", options.exclusive),
    ];
    for (name, is_set) in flags {
        if is_set {
            let name = Ident::new(name, Span::call_site());
            fields.extend(quote!(#name: true,));
        }
    }
    fields
}

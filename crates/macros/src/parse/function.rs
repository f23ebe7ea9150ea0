//! A test, a hook or a constructor.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{FnArg, ReceiverKind, ReturnType, Signature, Type};

use super::{Attribute, ParsedOptions, RawItem, is_inert, is_sign, serial, ungroup};
use crate::errors::Errors;

/// The attribute that says what a function is for, such as `#[test]` or `#[before_all]`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Marker {
    Test,
    New,
    BeforeAll,
    BeforeEach,
    AfterEach,
    AfterAll,
    Share,
    Reset,
}

impl Marker {
    pub(crate) fn of(attribute: &Attribute) -> Option<Self> {
        Some(match attribute.path.as_str() {
            "test" | "procession::test" => Self::Test,
            "new" => Self::New,
            "before_all" => Self::BeforeAll,
            "before_each" => Self::BeforeEach,
            "after_each" => Self::AfterEach,
            "after_all" => Self::AfterAll,
            "share" => Self::Share,
            "reset" => Self::Reset,
            _ => return None,
        })
    }
}

/// Whose rules a free test was written for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dialect {
    Procession,
    Libtest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Receiver {
    Shared,
    Mutable,
    /// `self`, `Box<Self>` and the like.
    Owned,
}

pub(crate) enum Parameter {
    /// `&T`, holding the `T`.
    Shared(TokenStream),
    /// `&mut T`, holding the `T`.
    Mutable(TokenStream),
    Case(TokenStream),
    /// A parameter for which the harness has no value.
    Other(TokenStream),
}

pub(crate) struct ParsedFunction {
    pub(crate) marker: Marker,
    pub(crate) options: ParsedOptions,
    pub(crate) signature: Signature,
    pub(crate) receiver: Option<Receiver>,
    pub(crate) parameters: Vec<Parameter>,
    /// A macro below ours may yet change what it returns.
    pub(crate) is_wrapped: bool,
    /// It is marked `#[share(serde)]`.
    pub(crate) uses_serde: bool,
    /// Its place among the members of its class.
    pub(crate) member: usize,
}

impl ParsedFunction {
    /// Takes our attributes off a member of a class. Returns `None` for a helper.
    pub(crate) fn in_class(
        place: usize,
        member: &mut RawItem,
        errors: &mut Errors,
    ) -> Option<Self> {
        let Some((marker, attribute)) = take_markers(member, errors) else {
            for stray in member.attributes.extract_if(.., |a| is_for_tests(a)) {
                errors.add(stray, "this function is not a test: add `#[test]`");
            }
            return None;
        };
        let uses_serde = marker == Marker::Share && !attribute.rest.is_empty();
        let options = match (marker, attribute.list()) {
            (Marker::Test, Some(list)) => ParsedOptions::of_test(list, errors),
            _ if attribute.rest.is_empty() => ParsedOptions::default(),
            (Marker::Share, list) => {
                if list.is_none_or(|list| list.to_string() != "serde") {
                    errors.add(&attribute, "write `#[share]` or `#[share(serde)]`");
                }
                ParsedOptions::default()
            }
            _ => {
                errors.add(&attribute, format!("write `#[{}]`", attribute.path));
                ParsedOptions::default()
            }
        };
        let mut function = Self::parse(marker, options, member, errors)?;
        (function.member, function.uses_serde) = (place, uses_serde);
        Some(function)
    }

    pub(crate) fn free_test(
        dialect: Dialect,
        options: TokenStream,
        member: &mut RawItem,
        errors: &mut Errors,
    ) -> Option<Self> {
        if dialect == Dialect::Procession
            && let Some((_, attribute)) = take_markers(member, errors)
        {
            errors.add(attribute, "this function is a test already: remove this");
        }
        let mut options = ParsedOptions::of_free_test(options, errors);
        options.is_from_libtest = dialect == Dialect::Libtest;
        serial::add_from_attributes(&member.attributes, &mut options);
        if let Some(body) = member.tokens.last() {
            serial::add_from_body(&body.to_string(), &mut options);
        }
        let written = member.attributes.clone();
        let test = Self::parse(Marker::Test, options, member, errors)?;
        if test.is_wrapped && dialect == Dialect::Libtest {
            // Under libtest, the macros below see `#[should_panic]` too.
            member.attributes = written;
        }
        Some(test)
    }

    fn parse(
        marker: Marker,
        mut options: ParsedOptions,
        member: &mut RawItem,
        errors: &mut Errors,
    ) -> Option<Self> {
        for attribute in member.attributes.extract_if(.., |a| is_for_tests(a)) {
            if marker != Marker::Test {
                errors.add(attribute, "only a test can have this attribute: remove it");
            } else if attribute.path == "ignore" {
                options.ignore = ignore_reason(&attribute, errors);
            } else {
                options.should_panic = expected_panic(&attribute, errors);
            }
        }
        let signature = errors.keep(member.signature())?;
        let mut receiver = None;
        let mut parameters = Vec::new();
        for input in &signature.inputs {
            match input {
                FnArg::Receiver(own) => receiver = Some(receiver_of(&own.kind)),
                FnArg::Typed(typed) => parameters.push(parameter_of(typed)),
            }
        }
        if parameters.iter().any(|p| matches!(p, Parameter::Case(_))) {
            member.strip_from_parameters("case");
        }
        Some(Self {
            marker,
            options,
            signature,
            receiver,
            parameters,
            is_wrapped: member.attributes.iter().any(|it| !is_inert(&it.path)),
            uses_serde: false,
            member: 0,
        })
    }

    pub(crate) fn name(&self) -> &Ident {
        &self.signature.ident
    }

    pub(crate) fn returns(&self) -> Option<&Type> {
        returned_type(&self.signature)
    }

    /// Whether it is a `fn(&mut Self)`.
    pub(crate) fn is_plain_method(&self) -> bool {
        self.receiver == Some(Receiver::Mutable)
            && self.parameters.is_empty()
            && self.returns().is_none()
            && self.signature.asyncness.is_none()
            && self.signature.abi.is_none()
    }

    /// Returns the type that a `#[share]` method gives, and whether it only lends it.
    pub(crate) fn shares(&self) -> Option<(&Type, bool)> {
        Some(match self.returns()? {
            Type::Reference(reference) => (ungroup(&reference.elem), true),
            ty => (ty, false),
        })
    }

    /// The types of the `#[case]` parameters, of which a valid test has at most one.
    pub(crate) fn case_types(&self) -> impl Iterator<Item = &TokenStream> {
        self.parameters
            .iter()
            .filter_map(|parameter| match parameter {
                Parameter::Case(ty) => Some(ty),
                _ => None,
            })
    }
}

/// The return type, unless it is `()`.
pub(crate) fn returned_type(signature: &Signature) -> Option<&Type> {
    match &signature.output {
        ReturnType::Default => None,
        ReturnType::Type(_, ty) => match ungroup(ty) {
            Type::Tuple(tuple) if tuple.elems.is_empty() => None,
            ty => Some(ty),
        },
    }
}

/// Removes every marker, and gives the first.
fn take_markers(member: &mut RawItem, errors: &mut Errors) -> Option<(Marker, Attribute)> {
    let mut first = None;
    let is_marker = |a: &mut Attribute| Marker::of(a).is_some() || a.path.ends_with("::test");
    for attribute in member.attributes.extract_if(.., is_marker) {
        match Marker::of(&attribute) {
            None => {
                let message = format!(
                    "`#[{}]` tests never run under this harness: write `#[test]`, which takes an `async fn` too",
                    attribute.path
                );
                errors.add(attribute, message);
            }
            Some(_) if first.is_some() => {
                errors.add(attribute, "a function has one role: remove this marker");
            }
            Some(marker) => first = Some((marker, attribute)),
        }
    }
    first
}

pub(super) fn is_for_tests(attribute: &Attribute) -> bool {
    attribute.path == "ignore" || attribute.path == "should_panic"
}

pub(super) fn ignore_reason(attribute: &Attribute, errors: &mut Errors) -> Option<TokenStream> {
    if attribute.rest.is_empty() {
        return Some(quote!(""));
    }
    let reason = attribute.value();
    if reason.is_none() {
        errors.add(attribute, "write `#[ignore]` or `#[ignore = \"why\"]`");
    }
    reason
}

fn expected_panic(attribute: &Attribute, errors: &mut Errors) -> Option<TokenStream> {
    if attribute.rest.is_empty() {
        return Some(quote!(""));
    }
    let expected = attribute.value().or_else(|| {
        let inner = attribute.with_content(attribute.list()?);
        let value = inner.value().filter(|_| inner.path == "expected")?;
        Some(
            value
                .into_iter()
                .filter(|token| !is_sign(token, ','))
                .collect(),
        )
    });
    if expected.is_none() {
        let message = "write `#[should_panic]` or `#[should_panic(expected = \"…\")]`";
        errors.add(attribute, message);
    }
    expected
}

fn receiver_of(kind: &ReceiverKind) -> Receiver {
    let mutability = match kind {
        ReceiverKind::Reference(_, _, mutability) => mutability,
        ReceiverKind::Typed(_, ty) => match ungroup(ty) {
            Type::Reference(reference) => &reference.mutability,
            _ => return Receiver::Owned,
        },
        _ => return Receiver::Owned,
    };
    mutability
        .as_ref()
        .map_or(Receiver::Shared, |_| Receiver::Mutable)
}

fn parameter_of(typed: &syn::PatType) -> Parameter {
    if typed.attrs.iter().any(|a| a.path().is_ident("case")) {
        return Parameter::Case(typed.ty.to_token_stream());
    }
    match ungroup(&typed.ty) {
        Type::Reference(to) if to.mutability.is_some() => {
            Parameter::Mutable(to.elem.to_token_stream())
        }
        Type::Reference(to) => Parameter::Shared(to.elem.to_token_stream()),
        other => Parameter::Other(other.to_token_stream()),
    }
}

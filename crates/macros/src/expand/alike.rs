//! Tests of one class that have the same signature. They share a shim and a list of needs, which
//! are most of what a test with parameters or a result costs to compile.

use quote::ToTokens;

use crate::parse::{Parameter, ParsedFunction};

/// The indices of each two or more tests that are alike.
pub(super) fn groups(tests: &[ParsedFunction]) -> Vec<Vec<usize>> {
    let mut groups: Vec<(String, Vec<usize>)> = Vec::new();
    for (index, test) in tests.iter().enumerate() {
        let Some(key) = key(test) else { continue };
        match groups.iter_mut().find(|group| group.0 == key) {
            Some(group) => group.1.push(index),
            None => groups.push((key, vec![index])),
        }
    }
    let groups = groups.into_iter().map(|group| group.1);
    groups.filter(|group| group.len() > 1).collect()
}

/// Tests with equal keys coerce to one type of function pointer, and ask for the same.
fn key(test: &ParsedFunction) -> Option<String> {
    let (signature, options) = (&test.signature, &test.options);
    if test.is_plain_method()
        || test.is_wrapped
        || signature.asyncness.is_some()
        || signature.abi.is_some()
        || !signature.generics.params.is_empty()
        || !options.uses.is_empty()
        || options.orders.is_some()
    {
        return None;
    }
    let mut key = test.returns().to_token_stream().to_string();
    // A macro may stand for an `impl Trait`.
    if key.contains("impl") || key.contains('!') {
        return None;
    }
    key += &format!(";{:?}", test.receiver);
    for parameter in &test.parameters {
        key += &match parameter {
            Parameter::Shared(ty) => format!(";&{ty}"),
            Parameter::Mutable(ty) => format!(";&mut {ty}"),
            Parameter::Case(_) | Parameter::Other(_) => return None,
        };
    }
    Some(key)
}

//! The one function that calls any member of a class or a fixture.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

use super::{alike, at, shim};
use crate::parse::{ParsedClass, ParsedFunction};

/// How each test is reached: through a pointer where that can be, which needs no shim of its own.
///
/// After an edit, rustc generates code again for a whole module, and a method belongs to the module
/// of its type, with every other class there. But an `#[inline(always)]` function belongs to the
/// module that names it. So the tests that are reached through a pointer, and thus not inlined after
/// all, get that attribute, and are named from a module that the class has to itself.
pub(crate) struct Calls {
    /// The indices of tests that share a shim.
    pub(super) groups: Vec<Vec<usize>>,
    /// For each test, whether it is in one of those groups.
    is_grouped: Vec<bool>,
}

impl Calls {
    pub(crate) fn of(class: &ParsedClass) -> Self {
        let groups = alike::groups(&class.tests);
        let mut is_grouped = vec![false; class.tests.len()];
        for &index in groups.iter().flatten() {
            is_grouped[index] = true;
        }
        Self { groups, is_grouped }
    }

    /// The contents of the user's block.
    pub(super) fn members(&self, class: &ParsedClass) -> TokenStream {
        let members = &class.block.members;
        let mut is_moved = vec![false; members.len()];
        for (test, &is_grouped) in class.tests.iter().zip(&self.is_grouped) {
            let mut attributes = members[test.member].attributes.iter();
            is_moved[test.member] = (is_grouped || test.is_plain_method())
                && !test.is_wrapped
                && attributes.all(|it| it.path != "inline");
        }
        let (mut tokens, attribute) = (TokenStream::new(), quote!(#[inline(always)]));
        for (member, is_moved) in members.iter().zip(is_moved) {
            if is_moved {
                attribute.to_tokens(&mut tokens);
            }
            member.to_tokens(&mut tokens);
        }
        tokens
    }

    /// Tests come first among the indices, then hooks, and then `Default` if it is the constructor.
    pub(super) fn body(&self, class: &ParsedClass, name: &Ident) -> TokenStream {
        let (call, mut arms) = (shim::call(), TokenStream::new());
        for group in &self.groups {
            arms.extend(shared_arm(group, &class.tests));
        }
        for (index, function) in class.tests.iter().chain(&class.hooks).enumerate() {
            if self.is_grouped.get(index) != Some(&true) {
                arms.extend(arm(index, function));
            }
        }
        if class.constructor().is_none() {
            let index = Literal::usize_unsuffixed(class.tests.len() + class.hooks.len());
            let made = quote_spanned!(at(name)=> #call.constructed_by_default::<Self>());
            arms.extend(quote!(#index => return #made,));
        }
        quote! {
            #call.method::<Self>(match #call.index() {
                #arms
                _ => ::procession::private::no_such_member,
            })
        }
    }
}

fn shared_arm(group: &[usize], tests: &[ParsedFunction]) -> TokenStream {
    let indices: Vec<_> = group
        .iter()
        .map(|&it| Literal::usize_unsuffixed(it))
        .collect();
    let (call, names) = (shim::call(), group[1..].iter().map(|&it| tests[it].name()));
    let (first, others) = (&tests[group[0]], &indices[1..]);
    let name = first.name();
    let chosen = quote!((match #call.index() { #(#others => Self::#names,)* _ => Self::#name }));
    let shim = shim::invoke(first, &chosen);
    quote!(#(#indices)|* => return #shim,)
}

/// The commonest signature needs no shim: its arm is the function itself.
fn arm(index: usize, function: &ParsedFunction) -> TokenStream {
    let (index, name) = (Literal::usize_unsuffixed(index), function.name());
    if function.is_plain_method() {
        return quote!(#index => Self::#name,);
    }
    let shim = shim::invoke(function, &quote!(Self::#name));
    quote!(#index => return #shim,)
}

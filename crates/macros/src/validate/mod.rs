//! The rules that can be checked on tokens. Those that need types are traits in `procession::private`.

mod scenario;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{GenericParam, Safety, Signature, Type};

use crate::errors::Errors;
use crate::parse::{Marker, Parameter, ParsedClass, ParsedFunction, ParsedOptions, Receiver};

const NOT_SHARED: &str = "only a fixture with `scope = run` shares a value: remove `#[share]`";
const NOT_RESET: &str =
    "only a fixture with `scope = run` outlasts a trial of an order search: remove `#[reset]`";

pub(crate) fn class(class: &ParsedClass, errors: &mut Errors) {
    for function in class.tests.iter().chain(&class.hooks) {
        self::function(function, errors);
        if function.marker != Marker::New || class.options.scope.is_some() {
            cases(&function.options, Some(function), errors);
        }
    }
    match &class.options.scope {
        Some(scope) => fixture(class, scope == "Run", errors),
        None => {
            cases(&class.options, class.constructor(), errors);
            for share in class
                .hooks
                .iter()
                .filter(|hook| hook.marker == Marker::Share)
            {
                errors.add(share.name(), NOT_SHARED);
            }
            for reset in class
                .hooks
                .iter()
                .filter(|hook| hook.marker == Marker::Reset)
            {
                errors.add(reset.name(), NOT_RESET);
            }
        }
    }
    let constructors = || class.hooks.iter().filter(|hook| hook.marker == Marker::New);
    if let Some(second) = constructors().nth(1) {
        errors.add(second.name(), "a class has one `#[new]`: remove one");
    }
    for constructor in constructors() {
        if let Some(receiver) = constructor.signature.receiver() {
            errors.add(receiver, "a constructor has no instance yet: remove `self`");
        } else if constructor.returns().is_none() {
            let message =
                "a constructor returns the instance: add `-> Self` or `-> Result<Self, E>`";
            errors.add(constructor.name(), message);
        }
    }
    for hook in &class.hooks {
        if class.options.per_method
            && matches!(hook.marker, Marker::BeforeAll | Marker::AfterAll)
            && let Some(receiver) = hook.signature.receiver()
        {
            let message = "a `per_method` class has no instance outside a test: \
                remove `self`, or use `lifecycle = per_class`";
            errors.add(receiver, message);
        }
    }
    scenario::class(class, errors);
}

fn fixture(class: &ParsedClass, is_for_run: bool, errors: &mut Errors) {
    let mut has_share = false;
    for function in class.tests.iter().chain(&class.hooks) {
        let message = match function.marker {
            Marker::Test => "a fixture has no tests: move this to a `#[procession::class]`",
            Marker::BeforeAll => "a fixture has no `before_all`: do this in its `#[new]`",
            Marker::BeforeEach | Marker::AfterEach if is_for_run => {
                "a `run` fixture lives in a process of its own, away from the tests: \
                move this hook to a `worker` fixture that asks for it"
            }
            Marker::Reset if !is_for_run => NOT_RESET,
            Marker::Share if !is_for_run => NOT_SHARED,
            Marker::Share if std::mem::replace(&mut has_share, true) => {
                "a fixture has one `#[share]`: return one type that holds both values"
            }
            Marker::Share if function.returns().is_none() => {
                "a `#[share]` method returns what tests see: add a type that is `Display + FromStr`"
            }
            Marker::Share => {
                if let Some(message) = function.shares().and_then(|(ty, _)| unshareable(ty)) {
                    errors.add(function.returns(), message);
                }
                continue;
            }
            _ => continue,
        };
        errors.add(function.name(), message);
    }

    if let (Some(_), Some(name)) = (&class.options.ignore, &class.name) {
        errors.add(
            name,
            "a fixture cannot be ignored: put `#[ignore]` on its tests, or `skip!` in its `#[new]`",
        );
    }
}

/// Why no text can be read back as this type, where its spelling shows that.
pub(crate) fn unshareable(ty: &Type) -> Option<&'static str> {
    let text = ty.to_token_stream().to_string().replace("'static", "");
    let is_result = |path: &syn::Path| path.segments.last().is_some_and(|it| it.ident == "Result");
    match ty {
        Type::Path(ty) if is_result(&ty.path) => Some(
            "a `#[share]` method cannot fail: do what may fail in the `#[new]`, and return the value alone",
        ),
        _ if matches!(ty, Type::ImplTrait(_) | Type::TraitObject(_)) || text.contains('\'') => {
            Some(
                "tests read this value back from text: name an owned type that is `Display + FromStr`, such as `String`",
            )
        }
        _ => None,
    }
}

pub(crate) fn free_test(test: &ParsedFunction, errors: &mut Errors) {
    function(test, errors);
    cases(&test.options, Some(test), errors);
    if let Some(receiver) = test.signature.receiver() {
        let message = "a test with `self` needs a class: put `#[procession::class]` on the `impl`";
        errors.add(receiver, message);
    }
    scenario::free_test(test, errors);
}

pub(crate) fn setup(options: &TokenStream, signature: &Signature, errors: &mut Errors) {
    callable(signature, errors);
    if !options.is_empty() {
        errors.add(
            options,
            "`#[procession::setup]` has no options: remove these",
        );
    }
    if signature.inputs.len() > 1 || signature.receiver().is_some() {
        let message = "a setup is a free function that takes `env: &mut procession::Env` alone";
        errors.add(&signature.inputs, message);
    }
}

fn callable(signature: &Signature, errors: &mut Errors) {
    let is_lifetime = |parameter: &&GenericParam| matches!(parameter, GenericParam::Lifetime(_));
    if let Some(generic) = signature.generics.params.iter().find(|p| !is_lifetime(p)) {
        let message = "the harness cannot call a generic function: name a concrete type";
        errors.add(generic, message);
    }
    if let Safety::Unsafe(token) = &signature.safety {
        let message = "the harness cannot call an `unsafe fn`: use an `unsafe` block inside it";
        errors.add(token, message);
    }
    if let Some(token) = &signature.asyncness
        && !cfg!(feature = "tokio")
    {
        let message = "`async fn` needs the `tokio` feature: \
            add `features = [\"tokio\"]` to `procession`, or to `procession-compat`, in Cargo.toml";
        errors.add(token, message);
    }
}

fn function(function: &ParsedFunction, errors: &mut Errors) {
    callable(&function.signature, errors);
    if function.receiver == Some(Receiver::Owned) {
        let message = "the harness keeps the instance: write `&self` or `&mut self`";
        errors.add(function.signature.receiver(), message);
    }
    parameters(&function.parameters, errors);
    let options = &function.options;
    if let (Some(_), Some(ty)) = (&options.should_panic, function.returns()) {
        errors.add(
            ty,
            "a `#[should_panic]` test returns `()`: remove the return type",
        );
    }
}

/// `taker` is the function that must take the cases of these options.
fn cases(options: &ParsedOptions, taker: Option<&ParsedFunction>, errors: &mut Errors) {
    let is_for_class = taker.is_none_or(|taker| taker.marker == Marker::New);
    if let (None, Some(name)) = (&options.cases, &options.case_name) {
        errors.add(name, "there are no cases to name: add `cases = […]`");
    }
    let mut cases = taker.into_iter().flat_map(ParsedFunction::case_types);
    match (&options.cases, cases.next(), cases.next()) {
        (Some(list), None, _) if is_for_class => {
            let message = "no constructor takes these cases: add one, as in `#[new] fn new(#[case] value: i32) -> Self`";
            errors.add(list, message);
        }
        (None, Some(ty), _) if taker.is_some_and(|taker| taker.marker != Marker::Test) => {
            let message = "this parameter has no cases: only a test with `cases`, or the constructor of a class with `cases`, takes one";
            errors.add(ty, message);
        }
        (Some(list), None, _) => {
            let message = "no parameter takes these cases: add one, as in `#[case] value: i32`";
            errors.add(list, message);
        }
        (None, Some(ty), _) => {
            let message = "this parameter has no cases: write `#[test(cases = [1, 2, 3])]`";
            errors.add(ty, message);
        }
        (_, _, Some(second)) => {
            let message = "a test has one `#[case]` parameter: take a tuple, as in `#[case] (a, b): (i32, i32)`";
            errors.add(second, message);
        }
        _ => {}
    }
}

fn parameters(parameters: &[Parameter], errors: &mut Errors) {
    let mut borrowed: Vec<(String, bool)> = Vec::new();
    for parameter in parameters {
        let (ty, mutable) = match parameter {
            Parameter::Shared(ty) => (ty, false),
            Parameter::Mutable(ty) => (ty, true),
            Parameter::Case(_) => continue,
            Parameter::Other(ty) => {
                let message = "the harness cannot pass this: \
                    a parameter is a `#[case]`, or `&` or `&mut` of a fixture or an enclosing class, or `&procession::Context`";
                errors.add(ty, message);
                continue;
            }
        };
        let name = ty.to_string();
        if borrowed
            .iter()
            .any(|(other, was)| *other == name && (mutable || *was))
        {
            errors.add(
                ty,
                format!("`{name}` is borrowed twice, once mutably: remove one"),
            );
        }
        borrowed.push((name, mutable));
    }
}

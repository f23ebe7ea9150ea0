//! The rules for options that relate tests to each other, or say what to expect of them.

use crate::errors::{Errors, hint};
use crate::parse::{Marker, ParsedClass, ParsedFunction, ParsedOptions, test_named, unraw};

pub(super) fn class(class: &ParsedClass, errors: &mut Errors) {
    dependencies(&class.tests, errors);
    for test in &class.tests {
        expectation(&test.options, errors);
    }
    let Some(name) = &class.name else {
        return;
    };
    if class.options.branch && class.options.parent.is_none() {
        errors.add(
            name,
            "a `branch` continues the story of another class: add `parent = …`",
        );
    }
    if class.options.parallel {
        parallel(class, name, errors);
    }
}

pub(super) fn free_test(test: &ParsedFunction, errors: &mut Errors) {
    expectation(&test.options, errors);
    // Types are not named so, and rustc's own message would not say what to do.
    let is_function = |target: &&syn::TypePath| {
        let name = target.path.segments.last().map(|it| unraw(&it.ident));
        name.is_some_and(|name| name.starts_with(char::is_lowercase))
    };
    if let Some(target) = targets(&test.options).find(is_function) {
        let message = "outside a class, `depends_on` and `after` name classes: to wait for a test, move both into one class";
        errors.add(target, message);
    }
}

fn targets(options: &ParsedOptions) -> impl Iterator<Item = &syn::TypePath> {
    options.depends_on.iter().chain(&options.after)
}

fn dependencies(tests: &[ParsedFunction], errors: &mut Errors) {
    if tests
        .iter()
        .all(|test| targets(&test.options).next().is_none())
    {
        return;
    }
    let names: Vec<String> = tests.iter().map(|test| unraw(test.name())).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    for target in tests.iter().flat_map(|test| targets(&test.options)) {
        let name = test_named(target);
        if names.contains(&name.as_str()) {
            continue;
        }
        let hint = match name.contains(char::is_uppercase) {
            true => ": to wait for a class, put this option on the test's own class".to_owned(),
            false => hint(&name, &names),
        };
        errors.add(target, format!("this class has no test `{name}`{hint}"));
    }
}

fn expectation(options: &ParsedOptions, errors: &mut Errors) {
    match (
        &options.known_failure,
        &options.quarantine,
        &options.matching,
    ) {
        (Some(_), Some(label), _) => {
            let message = "a `known_failure` must fail, and a test in `quarantine` may pass: keep one of them";
            errors.add(label, message);
        }
        (None, None, Some(text)) => {
            let message = "`matching` narrows a `known_failure` or a `quarantine` on the same test: add one, or use `#[should_panic(expected = …)]`";
            errors.add(text, message);
        }
        _ => {}
    }
}

/// Each test of such a class is a unit of its own, and may run in any process at any time.
fn parallel(class: &ParsedClass, name: &proc_macro2::Ident, errors: &mut Errors) {
    const IN_A_FIXTURE: &str =
        "put shared set-up in a fixture with `scope = run` or `scope = worker`";
    const NO_ORDER: &str = "the tests of a `parallel` class run in no order";
    let options = &class.options;
    if !options.per_method {
        let message = format!(
            "the tests of a `parallel` class share no instance: add `lifecycle = per_method`, and {IN_A_FIXTURE}"
        );
        errors.add(name, message);
    }
    if options.stepwise {
        errors.add(
            name,
            format!("{NO_ORDER}: remove `stepwise`, or `parallel`"),
        );
    }
    if let Some(orderer) = options
        .method_order
        .as_ref()
        .or(options.class_order.as_ref())
    {
        errors.add(
            orderer,
            format!("{NO_ORDER}: remove this orderer, or `parallel`"),
        );
    }
    for hook in class
        .hooks
        .iter()
        .filter(|it| matches!(it.marker, Marker::BeforeAll | Marker::AfterAll))
    {
        let message =
            format!("in a `parallel` class this would run once for each test: {IN_A_FIXTURE}");
        errors.add(hook.name(), message);
    }
    for test in &class.tests {
        if let Some(order) = &test.options.order {
            errors.add(order, format!("{NO_ORDER}: remove `order`, or `parallel`"));
        }
        if let Some(target) = targets(&test.options).next() {
            errors.add(
                target,
                format!("{NO_ORDER}: remove this, and {IN_A_FIXTURE}"),
            );
        }
    }
}

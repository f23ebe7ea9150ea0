//! The `key = value` lists of `#[class(…)]` and `#[test(…)]`.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Expr, Token};

use crate::errors::{Errors, hint};

/// The options of both classes and tests. Each entry of these lists is an example of its option.
const SHARED: &[&str] = &[
    "name = \"…\"",
    "order = 1",
    "timeout = \"30s\"",
    "tags = [\"db\"]",
    "intercept = [MyInterceptor]",
    "stray_panics",
    "uses = [Database]",
    "cases = [1, 2, 3]",
    "case_name = |value| value.to_string()",
    "depends_on = [create]",
    "after = [create]",
    "quarantine = \"BUG-124\"",
    "requires = cfg!(unix)",
    "requires_env = \"DATABASE_URL\"",
];
/// The options that apply to a whole top-level class. A free test may have them too.
const WHOLE: &[&str] = &[
    "lock = \"db\"",
    "read_lock = \"db\"",
    "exclusive",
    "retries = 2",
    "isolate = process",
    "runtime = paused",
    "parallel",
];
const CLASS: &[&str] = &[
    "parent = Outer",
    "method_order = procession::order::MethodName",
    "class_order = procession::order::ClassName",
    "lifecycle = per_method",
    "stepwise",
    "branch",
    "types = [Memory, Disk]",
];
const FIXTURE: &[&str] = &[
    "scope = worker",
    "auto",
    "uses = [Database]",
    "timeout = \"30s\"",
];
const TEST: &[&str] = &[
    "known_failure = \"BUG-123\"",
    "matching = \"text\"",
    "repeat = 5",
    "orders = Orders::all(3)",
];

/// Expressions stay tokens: they are only ever emitted again.
#[derive(Default)]
pub(crate) struct ParsedOptions {
    pub(crate) name: Option<TokenStream>,
    pub(crate) order: Option<TokenStream>,
    pub(crate) timeout: Option<TokenStream>,
    pub(crate) tags: Vec<TokenStream>,
    pub(crate) intercept: Vec<TokenStream>,
    pub(crate) parent: Option<TokenStream>,
    pub(crate) method_order: Option<TokenStream>,
    pub(crate) class_order: Option<TokenStream>,
    pub(crate) per_method: bool,
    pub(crate) stepwise: bool,
    pub(crate) locks: Vec<TokenStream>,
    pub(crate) read_locks: Vec<TokenStream>,
    /// This field and the next hold the name of an enum variant.
    pub(crate) isolation: Option<TokenStream>,
    pub(crate) runtime: Option<TokenStream>,
    pub(crate) stray_panics: bool,
    pub(crate) exclusive: bool,
    pub(crate) retries: Option<TokenStream>,
    /// These two name tests for a test in a class, and classes for a class or a free test.
    pub(crate) depends_on: Vec<syn::TypePath>,
    pub(crate) after: Vec<syn::TypePath>,
    pub(crate) branch: bool,
    pub(crate) parallel: bool,
    pub(crate) known_failure: Option<TokenStream>,
    pub(crate) quarantine: Option<TokenStream>,
    pub(crate) matching: Option<TokenStream>,
    pub(crate) requires: Option<TokenStream>,
    pub(crate) requires_env: Vec<TokenStream>,
    pub(crate) cases: Option<TokenStream>,
    pub(crate) case_name: Option<TokenStream>,
    pub(crate) uses: Vec<syn::Type>,
    pub(crate) types: Vec<syn::Type>,
    /// Only a fixture has a scope. This is the name of a variant of `FixtureScope`.
    pub(crate) scope: Option<Ident>,
    pub(crate) auto: bool,
    pub(crate) repeat: Option<TokenStream>,
    pub(crate) orders: Option<TokenStream>,
    pub(crate) is_from_libtest: bool,
    /// From `#[ignore]`: the reason, which may be `""`.
    pub(crate) ignore: Option<TokenStream>,
    /// From `#[should_panic]`: the expected text, which may be `""`.
    pub(crate) should_panic: Option<TokenStream>,
}

impl ParsedOptions {
    pub(crate) fn of_class(tokens: TokenStream, errors: &mut Errors) -> Self {
        Self::parse(
            tokens,
            ("class", &[SHARED, CLASS, WHOLE]),
            ("test", &[TEST]),
            errors,
        )
    }

    pub(crate) fn of_fixture(tokens: TokenStream, errors: &mut Errors) -> Self {
        let others: &[&[&str]] = &[SHARED, CLASS, WHOLE];
        let mut options = Self::parse(tokens, ("fixture", &[FIXTURE]), ("class", others), errors);
        options
            .scope
            .get_or_insert_with(|| Ident::new("Test", proc_macro2::Span::call_site()));
        options
    }

    pub(crate) fn of_test(tokens: TokenStream, errors: &mut Errors) -> Self {
        Self::parse(
            tokens,
            ("test", &[SHARED, TEST]),
            ("class", &[CLASS, WHOLE]),
            errors,
        )
    }

    pub(crate) fn of_free_test(tokens: TokenStream, errors: &mut Errors) -> Self {
        Self::parse(
            tokens,
            ("test", &[SHARED, TEST, WHOLE]),
            ("class", &[CLASS]),
            errors,
        )
    }

    fn parse(
        tokens: TokenStream,
        (kind, own): (&str, &[&[&'static str]]),
        (other_kind, others): (&str, &[&[&'static str]]),
        errors: &mut Errors,
    ) -> Self {
        let mut options = Self::default();
        if tokens.is_empty() {
            return options;
        }
        let parser = |input: ParseStream<'_>| {
            let mut seen = Vec::new();
            while !input.is_empty() {
                let ident = input.call(Ident::parse_any).map_err(|error| {
                    syn::Error::new(error.span(), "expected an option, such as `order = 1`")
                })?;
                let key = ident.to_string();
                let refuse = |message: String| Err(syn::Error::new(ident.span(), message));
                let known = || own.concat().into_iter();
                let Some(usage) = known().find(|usage| key_of(usage) == key) else {
                    return refuse(
                        if others.concat().iter().any(|usage| key_of(usage) == key) {
                            format!("`{key}` is an option of a {other_kind}: move it there")
                        } else if key == "ignore" || key == "should_panic" {
                            format!(
                                "`{key}` is an attribute of its own: write `#[{key}]` below this one"
                            )
                        } else {
                            let keys: Vec<&str> = known().map(key_of).collect();
                            format!("a {kind} has no option `{key}`{}", hint(&key, &keys))
                        },
                    );
                };
                if seen.contains(&key) {
                    return refuse(format!("`{key}` is given twice: remove one"));
                }
                let has_value = input.parse::<Option<Token![=]>>()?.is_some();
                if has_value == (usage == key) {
                    return refuse(format!("this option is written `{usage}`"));
                }
                options.set(&key, usage, input)?;
                seen.push(key);
                if !input.is_empty() {
                    input.parse::<Token![,]>()?;
                }
            }
            Ok(())
        };
        errors.keep(parser.parse2(tokens));
        options
    }

    fn set(&mut self, key: &str, usage: &str, input: ParseStream<'_>) -> syn::Result<()> {
        let expression = || Ok::<_, syn::Error>(input.parse::<Expr>()?.into_token_stream());
        let expressions = || {
            let list = list::<Expr>(input, usage)?;
            Ok::<_, syn::Error>(list.iter().map(ToTokens::to_token_stream).collect())
        };
        let variant = |what, known| {
            one_of(what, known, &expression()?).map(|name| Some(name.into_token_stream()))
        };
        match key {
            "name" => self.name = Some(expression()?),
            "order" => self.order = Some(expression()?),
            "timeout" => self.timeout = Some(expression()?),
            "tags" => self.tags = expressions()?,
            "intercept" => self.intercept = expressions()?,
            "parent" => self.parent = Some(input.parse::<syn::Type>()?.into_token_stream()),
            "method_order" => self.method_order = Some(expression()?),
            "class_order" => self.class_order = Some(expression()?),
            "lifecycle" => {
                self.per_method = one_of("lifecycle", &["per_class", "per_method"], &expression()?)?
                    == "PerMethod"
            }
            "isolate" => self.isolation = variant("level of isolation", &["thread", "process"])?,
            "runtime" => {
                self.runtime = variant("runtime", &["multi_thread", "current_thread", "paused"])?
            }
            "stray_panics" => self.stray_panics = true,
            "read_lock" if input.peek(syn::token::Bracket) => self.read_locks = expressions()?,
            "read_lock" => self.read_locks = vec![expression()?],
            "stepwise" => self.stepwise = true,
            "lock" if input.peek(syn::token::Bracket) => self.locks = expressions()?,
            "lock" => self.locks = vec![expression()?],
            "exclusive" => self.exclusive = true,
            "retries" => self.retries = Some(expression()?),
            "depends_on" => self.depends_on = list(input, usage)?,
            "after" => self.after = list(input, usage)?,
            "branch" => self.branch = true,
            "parallel" => self.parallel = true,
            "known_failure" => self.known_failure = Some(expression()?),
            "quarantine" => self.quarantine = Some(expression()?),
            "matching" => self.matching = Some(expression()?),
            "requires" => self.requires = Some(expression()?),
            "requires_env" if input.peek(syn::token::Bracket) => self.requires_env = expressions()?,
            "requires_env" => self.requires_env = vec![expression()?],
            "cases" => self.cases = Some(expression()?),
            "case_name" => self.case_name = Some(expression()?),
            "uses" => self.uses = list(input, usage)?,
            "types" => self.types = types(input, usage)?,
            "scope" => {
                self.scope = Some(one_of(
                    "scope",
                    &["test", "class", "worker", "run"],
                    &expression()?,
                )?)
            }
            "auto" => self.auto = true,
            "repeat" => self.repeat = Some(expression()?),
            "orders" => self.orders = Some(expression()?),
            _ => unreachable!("`{key}` has a usage and no field"),
        }
        Ok(())
    }
}

/// Returns the name of the test that one of `depends_on` or `after` stands for inside a class.
pub(crate) fn test_named(target: &syn::TypePath) -> String {
    match target.path.get_ident() {
        Some(name) => super::unraw(name),
        None => target.to_token_stream().to_string().replace(' ', ""),
    }
}

fn key_of(usage: &str) -> &str {
    usage.split_once(' ').map_or(usage, |(key, _)| key)
}

fn list<T: Parse>(input: ParseStream<'_>, usage: &str) -> syn::Result<Vec<T>> {
    if !input.peek(syn::token::Bracket) {
        return Err(input.error(format!("expected a list, as in `{usage}`")));
    }
    let content;
    syn::bracketed!(content in input);
    Ok(content
        .parse_terminated(T::parse, Token![,])?
        .into_iter()
        .collect())
}

fn types(input: ParseStream<'_>, usage: &str) -> syn::Result<Vec<syn::Type>> {
    let if_empty = input.error("this list is empty, so the class would test nothing");
    let (types, mut seen) = (list::<syn::Type>(input, usage)?, Vec::new());
    for ty in &types {
        let text = ty.to_token_stream().to_string();
        if seen.contains(&text) {
            let message = "this type is listed twice: remove one";
            return Err(syn::Error::new_spanned(ty, message));
        }
        seen.push(text);
    }
    if types.is_empty() {
        Err(if_empty)
    } else {
        Ok(types)
    }
}

/// Checks that `value` is a known word, and spells it as a variant: `per_class` as `PerClass`.
fn one_of(what: &str, known: &[&str], value: &TokenStream) -> syn::Result<Ident> {
    let word = value.to_string();
    if !known.contains(&&*word) {
        let message = format!("no {what} is called `{word}`{}", hint(&word, known));
        return Err(syn::Error::new_spanned(value, message));
    }
    let capital = |piece: &str| piece[..1].to_uppercase() + &piece[1..];
    let name: String = word.split('_').map(capital).collect();
    Ok(Ident::new(&name, proc_macro2::Span::call_site()))
}

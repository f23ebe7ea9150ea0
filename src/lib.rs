//! A test harness for when order matters.
//!
//! Tests that tell a story (start a server, create, update, query, delete) share plain `&mut self`
//! state in a *class*, and run in the order that you give them. Declare the test target with
//! `harness = false`:
//!
//! ```toml
//! [dev-dependencies]
//! procession = "0.1"
//!
//! [[test]]
//! name = "cart"
//! harness = false
//! ```
//!
//! and write `tests/cart.rs`:
//!
//! ```standalone_crate
//! # #[cfg(any())]
//! procession::main!();
//!
//! #[derive(Default)]
//! struct Cart {
//!     items: Vec<&'static str>,
//! }
//!
//! #[procession::class(name = "A shopping cart")]
//! impl Cart {
//!     #[test(order = 1, name = "takes an item")]
//!     fn add(&mut self) {
//!         self.items.push("tea");
//!     }
//!
//!     #[test(order = 2, name = "gives it back")]
//!     fn remove(&mut self) {
//!         assert_eq!(self.items.pop(), Some("tea"));
//!     }
//! }
//! # fn main() -> std::process::ExitCode { procession::private::main(procession::__binary!()) }
//! ```
//!
//! `cargo test` runs it. Each failure ends with a command that replays it, and
//! `cargo test --test cart -- --help` lists the settings.
//!
//! - [`class`] and [`macro@test`] list every option.
//! - A [`macro@fixture`] is a value that tests ask for by its type, such as a [`TempDir`].
//! - A [`Service`] is a child process for one to own, and [`eventually`] waits for what it does.
//! - [`order`] has the orderers.
//! - [`ops`] runs one test under many orders of its operations.
//! - The crate `procession-compat` runs tests that were written for the built-in harness.
//! - The manual is in the `docs` folder of this package. Start with `docs/tutorial.md`.

// On these systems some compilers warn about our own registrations: see `private/register.rs`.
#![cfg_attr(
    all(
        submit_warns,
        not(any(target_os = "linux", target_vendor = "apple", windows))
    ),
    allow(unexpected_cfgs)
)]

mod check;
mod harness;
mod launch;
pub mod order;
#[doc(hidden)]
pub mod private;
mod publish;
mod settings;
mod supervise;

use procession_engine::{
    api, choice, clues, dispatch, execute, history, plan, protocol, service, suite, threads,
    verdict, waiting, worker,
};
use {procession_base as base, procession_os as os, procession_report as report};

#[doc(inline)]
pub use procession_ops as ops;

pub use api::{ClassTempDir, Context, Env, Interceptor, Invocation, Outcome, Shared, TempDir};
pub use service::Service;
pub use waiting::eventually;
#[cfg(feature = "tokio")]
pub use waiting::eventually_async;

/// Makes an `impl` block a class: tests that share the type's state, with hooks around them.
///
/// ```no_run
/// struct Stack(Vec<u32>);
///
/// #[procession::class]
/// impl Stack {
///     #[new]
///     fn with_one_item() -> Self {
///         Self(vec![1])
///     }
///
///     #[test(order = 1)]
///     fn pushes(&mut self) {
///         self.0.push(2);
///     }
///
///     #[test(order = 2)]
///     fn pops_what_was_pushed(&mut self) {
///         assert_eq!(self.0.pop(), Some(2));
///     }
/// }
/// ```
///
/// | Marker on a function | Makes it |
/// |---|---|
/// | `#[test]`, `#[test(…)]` | a test, with the options of [`macro@test`] |
/// | `#[new]` | the constructor, returning `Self` or `Result<Self, E>`; without one, `Default` is used |
/// | `#[before_all]`, `#[after_all]` | a hook around the class and its nested classes |
/// | `#[before_each]`, `#[after_each]` | a hook around each test, those of nested classes too |
///
/// After an optional `&self` or `&mut self`, each may take `&Ancestor` or `&mut Ancestor` for any
/// enclosing class, the same for any [fixture](macro@fixture), and [`&Context`](Context). Tests and
/// hooks return `()` or `Result<(), E>`.
///
/// | Option | Meaning |
/// |---|---|
/// | `name = "…"` | the display name |
/// | `order = N` | its place among its siblings, lowest first |
/// | `parent = Type` | nests it in another class |
/// | `method_order = EXPR`, `class_order = EXPR` | the [orderer](order) of its tests, and of its nested classes |
/// | `lifecycle = per_class` or `per_method` | one instance for all tests (the default), or one for each |
/// | `timeout = "1.5s"` | the default for each test and hook in it |
/// | `tags = ["db"]` | tags, which its tests inherit |
/// | `intercept = [EXPR]` | [interceptors](Interceptor) around each test in it |
/// | `uses = [Type]` | [fixtures](macro@fixture) that all its tests use |
/// | `cases = EXPR` | runs the class once for each value, passed to the constructor's `#[case]` parameter |
/// | `case_name = CLOSURE` | names the cases in ids, given a reference to the value |
/// | `types = [A, B]` | runs a class with one type parameter once for each type |
/// | `stepwise` | a failed test skips the later ones |
/// | `depends_on = [Migrations]` | starts when these classes have ended, and is skipped unless they passed |
/// | `after = [Migrations]` | starts when these classes have ended, whatever they did |
/// | `branch` | a nested class gets the classes around it as their own tests left them |
/// | `parallel` | its tests run side by side; needs `lifecycle = per_method` |
/// | `quarantine = "BUG-124"` | the failures of its tests leave the run green |
/// | `requires = EXPR`, `requires_env = "NAME"` | skipped unless the `bool` is true, or the variable is set and not empty |
/// | `lock = "db"`, `lock = ["db", "port"]` | never overlaps a unit that has one of these locks |
/// | `read_lock = "db"` | overlaps other readers, and no unit with `lock = "db"` |
/// | `exclusive` | overlaps no other unit |
/// | `retries = 2` | after a failure, runs the whole top-level class again |
/// | `isolate = thread` or `process` | runs the top-level class on a new thread, or in a new worker |
/// | `runtime = multi_thread`, `current_thread` or `paused` | the tokio runtime of its async functions; `paused` stops the clock |
/// | `stray_panics` | lets other threads panic under `--deny stray-panics` |
/// | `crate = PATH` | where to find this crate, if it is renamed or re-exported |
///
/// `#[ignore]` below this attribute ignores the whole class.
pub use procession_macros::class;

/// Makes a function outside any class a test. Inside a [`class`], write plain `#[test]`.
///
/// ```no_run
/// #[procession::test(cases = [("1", 1), ("-7", -7)], timeout = "5s")]
/// fn parses(#[case] (text, number): (&str, i32)) {
///     assert_eq!(text.parse(), Ok(number));
/// }
/// ```
///
/// | Option | Meaning |
/// |---|---|
/// | `name = "…"` | the display name |
/// | `order = N` | its place among its siblings, lowest first |
/// | `timeout = "1.5s"` | fails it when it runs longer |
/// | `tags = ["db"]` | tags, for `--tags`, orderers and interceptors |
/// | `intercept = [EXPR]` | [interceptors](Interceptor) around it |
/// | `depends_on = [create]` | tests of the same class that must pass first; outside a class, classes |
/// | `after = [create]` | the same, but they need only have ended |
/// | `known_failure = "BUG-123"` | it must fail, and is then reported as ignored |
/// | `quarantine = "BUG-124"` | its own failure leaves the run green |
/// | `matching = "text"` | beside either of those two: any failure without this text is red |
/// | `requires = EXPR`, `requires_env = "NAME"` | skipped unless the `bool` is true, or the variable is set and not empty |
/// | `cases = EXPR` | one test for each value, passed to the `#[case]` parameter |
/// | `case_name = CLOSURE` | names the cases in ids, given a reference to the value |
/// | `uses = [Type]` | [fixtures](macro@fixture) that it needs without a parameter |
/// | `repeat = 5` | that many tests |
/// | `orders = EXPR` | runs it under each of these [`Orders`](ops::Orders), passed as `&Order` |
/// | `stray_panics` | lets other threads panic under `--deny stray-panics` |
///
/// A test outside a class also takes `lock`, `read_lock`, `exclusive`, `retries`, `isolate`,
/// `runtime` and `crate`, as a [`class`] does, and may return any
/// [`Termination`](std::process::Termination). With the option `parallel`, its cases run side by
/// side. The `#[serial]` and `#[parallel]` of `serial_test` hold across workers.
///
/// `#[ignore]` and `#[should_panic]` mean what they mean under the built-in harness. An
/// `async fn` needs the `tokio` feature.
pub use procession_macros::test;

/// Makes an `impl` block a fixture: a value that tests, hooks and other fixtures ask for by its
/// type, with a `&T` or `&mut T` parameter or with `uses = [T]`.
///
/// ```
/// #[derive(Default)]
/// struct Outbox(Vec<String>);
///
/// #[procession::fixture(scope = worker)]
/// impl Outbox {
///     #[before_each]
///     fn empty(&mut self) {
///         self.0.clear();
///     }
/// }
///
/// #[procession::test]
/// fn sends_one_mail(outbox: &mut Outbox) {
///     outbox.0.push("welcome".to_owned());
///     assert_eq!(outbox.0.len(), 1);
/// }
/// # fn main() {}
/// ```
///
/// It is built when a selected test first needs it, after what it asks for, and is dropped in
/// reverse.
///
/// | Option | Meaning |
/// |---|---|
/// | `scope = test` | one for each test; the default |
/// | `scope = class` | one for each try of a top-level class or a free test |
/// | `scope = worker` | one for each worker; the type must be `Send` |
/// | `scope = run` | one for the run, in a process of its own; tests see it as [`Shared`] |
/// | `auto` | every test of the binary uses it |
/// | `uses = [Type]` | other fixtures that it needs without a parameter |
/// | `timeout = "30s"` | for each of its functions; `--timeout` does not apply to a `run` fixture |
/// | `crate = PATH` | where to find this crate |
///
/// | Marker on a function | Makes it |
/// |---|---|
/// | `#[new]` | the constructor, returning `Self` or `Result<Self, E>`; without one, `Default` is used |
/// | `#[before_each]`, `#[after_each]` | a hook around each test that uses it, outside those of the test's classes |
/// | `#[after_all]` | a hook before its drop |
/// | `#[share]` | in a `run` fixture, what gives the value that tests see |
/// | `#[share(serde)]` | the same, for a `Serialize + DeserializeOwned` value that TOML can hold |
/// | `#[reset]` | in a `run` fixture, a hook before each trial of an order search |
pub use procession_macros::fixture;

/// Makes a function run once before the first unit, if anything will run.
///
/// The value that it returns is dropped after the last unit, after a crash or Ctrl-C too. An
/// error or a panic fails the run.
///
/// ```
/// use std::net::TcpListener;
///
/// #[procession::setup]
/// fn listen(env: &mut procession::Env) -> std::io::Result<TcpListener> {
///     let listener = TcpListener::bind("127.0.0.1:0")?;
///     env.set("SERVER", listener.local_addr()?.to_string());
///     Ok(listener)
/// }
/// ```
pub use procession_macros::setup;

/// Defines `main` for a `harness = false` target. Call it once, at the root of the file, as the
/// [first example](crate) does.
///
/// It also makes a bare `#[test]` outside a class a compile error, where rustc would drop the
/// test without a word. Write `#[procession::test]`, or `use procession::test;`.
///
/// If the manifest gives this crate another name, write `main!(crate = that_name);`.
#[macro_export]
macro_rules! main {
    () => {
        $crate::main!(crate = procession);
    };
    (crate = $name:ident) => {
        $crate::__write_procession_test_instead_of_a_bare_test!($name);
        $crate::__has_main!();

        fn main() -> $crate::private::ExitCode {
            $crate::private::main($crate::__binary!())
        }
    };
}

/// Makes a bare `#[test]` ambiguous. The compiler words that error itself, and this macro's name
/// is the only text of ours that it quotes.
#[doc(hidden)]
#[macro_export]
macro_rules! __write_procession_test_instead_of_a_bare_test {
    ($name:ident) => {
        #[macro_use(test)]
        extern crate $name as __procession;
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __has_main {
    () => {
        #[cfg(test)]
        const _: () = {
            pub(crate) struct Root;
            impl $crate::private::HasMain<Root> for $crate::private::Binary {}
            $crate::private::needs_main::<Root>()
        };
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __binary {
    () => {
        $crate::private::Binary {
            package: ::core::option_env!("CARGO_PKG_NAME"),
            manifest_dir: ::core::option_env!("CARGO_MANIFEST_DIR"),
            name: $crate::private::crate_name(::core::module_path!()),
            is_compat: false,
        }
    };
}

/// Ends the test as skipped, with a reason in the manner of `format!`.
///
/// In `before_each` it skips the test, and in `before_all` the class. It unwinds as a panic does,
/// so call it on the test's own thread.
///
/// ```
/// #[procession::test]
/// fn uses_the_gpu() {
///     if std::env::var_os("GPU").is_none() {
///         procession::skip!("this machine has no GPU");
///     }
/// }
/// ```
#[macro_export]
macro_rules! skip {
    () => {
        $crate::private::skip(::std::string::String::new())
    };
    ($($reason:tt)+) => {
        $crate::private::skip(::std::format!($($reason)+))
    };
}

/// Notes how far a test has come, in the manner of `format!`. Any thread may call it.
///
/// A failure, a timeout and a crash list the checkpoints with their times, and a test that passes
/// shows none. The first 20 and the last 80 of a test are kept, each up to 300 characters. Under
/// another harness it does nothing.
///
/// ```
/// #[procession::test]
/// fn pays() {
///     for item in ["tea", "milk"] {
///         procession::checkpoint!("adds {item} to the cart");
///     }
/// }
/// ```
#[macro_export]
macro_rules! checkpoint {
    ($($text:tt)+) => {{
        // The arguments are gone before any `.await` in the same statement, as they are not `Send`.
        $crate::private::checkpoint(::std::format_args!($($text)+));
    }};
}

/// Gives an [`Orderer`](order::Orderer) a name for `--order` and `harness.toml`. That trait has an
/// example.
#[macro_export]
macro_rules! register_orderer {
    ($name:expr, $orderer:expr $(,)?) => {
        $crate::__register! {
            $crate::private::NamedOrderer {
                name: $name,
                make: || $crate::private::orderer($orderer),
            }
        }
    };
}

//! All that generated code may name. None of it is for users, and any of it may change.

pub mod compat;
mod needs;
mod own_main;
mod register;

use std::any::{Any, TypeId};
use std::fmt::{Debug, Display};
use std::marker::PhantomData;
use std::ops::Range;
use std::time::Duration;

pub use core;
pub use inventory;
pub use procession_macros::namesake;
pub use std::borrow::ToOwned;
pub use std::boxed::Box;
pub use std::process::ExitCode;

pub use crate::__libtest_is_in_charge as libtest_is_in_charge;
pub use crate::__register as register;
pub use crate::api::sharing::{AnyToml, AsText, AsToml, Codec, TomlProbe};
pub use crate::api::signature::{AnyEnding, Ending};
pub use crate::api::{Body, Call, Flavor};
use crate::api::{Case, Interceptor};
pub use crate::api::{Share, TempDir, parse_share};
pub use crate::harness::main;
pub use crate::launch::Binary;
use crate::order::Orderer;
use crate::suite::defs::{CaseList, ToSend};
pub use crate::suite::defs::{
    CasesDef, ClassDef, Def, EdgeDef, FixtureDef, FixtureScope, FreeDef, Hook, HookDef, Isolation,
    Options, PLAIN, Registration, Requirement, Site,
};
pub use needs::{
    Fixture, Here, Inside, NoClass, Owned, There, WithOrder, borrows, borrows_mut, to_send, uses,
};
pub use procession_engine::order::{AnyOrderer, NamedOrderer};

/// A type with a `#[procession::class]` block.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a class",
    label = "put `#[procession::class]` on an `impl` block of this type"
)]
pub trait Class: 'static {
    /// The class's table.
    const DEF: &'static ClassDef;

    /// Calls the test or hook that is asked for.
    fn call(call: &Call<'_>);
}

/// `main!` implements this for [`Binary`], with a type of the user's crate as `Root`.
#[diagnostic::on_unimplemented(
    message = "this target has tests, and no `main` that runs them",
    label = "this would never run",
    note = "write `#[cfg(test)] procession::main!();` in the target's root file, and put `#[cfg(not(test))]` on any other `main`",
    note = "with `procession-compat`, write `#[cfg(test)] procession_compat::main!();` instead"
)]
pub trait HasMain<Root> {}

/// Compiles only in a crate that has called `main!`.
pub const fn needs_main<Root>()
where
    Binary: HasMain<Root>,
{
}

/// Returns the first part of a module's path.
pub fn crate_name(module: &'static str) -> &'static str {
    module.split_once("::").map_or(module, |(name, _)| name)
}

/// Returns the id by which a nested class names its parent.
pub fn class_id<C: Class>() -> TypeId {
    TypeId::of::<C>()
}

/// Fills the last arm of the `match` over a class's members, which is never reached.
pub fn no_such_member<C>(_: &mut C) {
    unreachable!("the harness asked a class for a member that it does not have");
}

/// Checks `timeout = …` at compile time.
#[track_caller]
pub const fn timeout(text: &str) -> Duration {
    match crate::base::duration::parse(text) {
        Ok(timeout) => timeout,
        Err(why) => panic!("{}", why),
    }
}

/// Checks `repeat = …` at compile time.
#[track_caller]
pub const fn repeat(times: usize) -> usize {
    assert!(
        times > 0,
        "`repeat = 0` would test nothing: use `#[ignore]`"
    );
    times
}

/// Boxes `method_order = …` and its kin.
pub fn orderer(orderer: impl Orderer + 'static) -> AnyOrderer {
    AnyOrderer::of(orderer)
}

/// Boxes one of `intercept = […]`.
pub fn interceptor(interceptor: impl Interceptor + 'static) -> Box<dyn Interceptor> {
    Box::new(interceptor)
}

/// Boxes the values of `cases = …` whose indices are in `wanted`.
pub fn cases<T: Any + Debug, I: IntoIterator<Item = T>>(
    wanted: Range<usize>,
    values: I,
) -> CaseList {
    let mut list = CaseList::new();
    for value in values.into_iter().skip(wanted.start).take(wanted.len()) {
        list.push(Box::new(value) as Box<dyn Case>);
    }
    list
}

/// Applies `case_name = …`. The name may borrow from the value.
pub fn case_name<'a, T: Any, N: Display>(
    case: &'a dyn Case,
    name: impl FnOnce(&'a T) -> N,
) -> String {
    let case: &dyn Any = case;
    name(case.downcast_ref().expect("the list has this type")).to_string()
}

/// `SendProbe::<T>::TO_SEND` is the inherent constant if `T` is `Send`, and else that of
/// [`NotSend`].
pub struct SendProbe<T>(PhantomData<T>);

impl<T: Case + Send> SendProbe<T> {
    /// Boxes a case as a value that can move to another thread.
    pub const TO_SEND: Option<ToSend> = Some(|case| {
        let case: Box<dyn Any> = case;
        case.downcast::<T>().expect("the list has this type")
    });
}

/// Gives [`SendProbe`] its constant for a type that is not `Send`.
pub trait NotSend {
    /// Such a case cannot move to another thread.
    const TO_SEND: Option<ToSend> = None;
}

impl<T> NotSend for SendProbe<T> {}

/// Wraps the result of a setup that returns nothing.
pub fn infallible((): ()) -> Result<(), std::convert::Infallible> {
    Ok(())
}

/// Unwinds to the harness without calling the panic hook.
pub fn skip(reason: String) -> ! {
    crate::execute::skip(reason)
}

/// Sends a checkpoint to the supervisor.
pub fn checkpoint(text: std::fmt::Arguments<'_>) {
    crate::clues::checkpoint(&text.to_string());
}

/// Stops the build. The macros put it inside a built-in `#[test]`, which the compiler expands only
/// if the target still uses the built-in harness.
#[doc(hidden)]
#[macro_export]
macro_rules! __libtest_is_in_charge {
    () => {
        #[allow(unexpected_cfgs)]
        const _: () = {
            #[cfg(not(rust_analyzer))]
            ::core::compile_error!(
                "this target uses Rust's built-in harness, which would not run this: \
                 set `harness = false` for it in Cargo.toml, and call `procession::main!();`"
            );
        };
    };
}

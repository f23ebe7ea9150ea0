//! What `procession-compat` and the code that it generates may name.

use std::process::ExitCode;

pub use procession_macros::compat_test as test;

#[allow(unused_imports, reason = "it is empty on most platforms")]
pub use super::own_main::*;
use crate::launch::Binary;

/// As [`HasMain`](super::HasMain), for the `main` that gives libtest's ids.
#[diagnostic::on_unimplemented(
    message = "this target has tests, and no `main` that runs them",
    label = "this would never run",
    note = "write `#[cfg(test)] procession_compat::main!();` in the target's root file, and set `harness = false` for it in Cargo.toml"
)]
pub trait HasCompatMain<Root> {}

/// Compiles only in a crate that has called that `main!`.
pub const fn needs_main<Root>()
where
    Binary: HasCompatMain<Root>,
{
}

/// `main!` defines two tests of these names. Where the built-in attribute has dropped one, its
/// namesake here is called instead, at compile time.
pub mod probes {
    /// Fails the build if `#[test]` is still the built-in attribute.
    pub const fn __procession_probe_bare() {
        panic!(
            "`#[test]` is still the built-in attribute, whose tests would vanish: write `#[cfg(test)] #[macro_use(test)] extern crate procession_compat as core;` in the target's root file"
        );
    }

    /// Fails the build if `#[::core::prelude::v1::test]` is still the built-in attribute.
    pub const fn __procession_probe_path() {
        panic!(
            "`procession_compat` does not stand in for `core`, so tests that macros write would vanish: write `#[cfg(test)] #[macro_use(test)] extern crate procession_compat as core;` in the target's root file"
        );
    }
}

/// What the `main!` of `procession-compat` calls.
pub fn main(binary: Binary) -> ExitCode {
    let binary = Binary {
        is_compat: true,
        ..binary
    };
    crate::harness::main(binary)
}

/// Registers `fn $name()`. The namesake, which rustc drops, is where an editor puts Run and Debug.
#[doc(hidden)]
#[macro_export]
macro_rules! __libtest_test {
    ($name:ident $id:tt $line:tt $column:tt) => {
        $crate::__register! {
            #[cfg(test)]
            $crate::private::compat::needs_main();
            $crate::private::Registration::Test(&$crate::private::FreeDef::from_libtest(
                $crate::private::core::module_path!(),
                $id,
                $line,
                $column,
                $name,
            ))
        }
        #[$crate::private::core::prelude::v1::test]
        #[$crate::private::namesake($crate::private)]
        fn $name() {}
    };
}

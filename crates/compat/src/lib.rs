//! Runs tests that were written for Rust's built-in harness, unchanged, under `procession`.
//!
//! Set `harness = false` for the target:
//!
//! ```toml
//! [dev-dependencies]
//! procession-compat = "0.1"
//!
//! [lib]
//! harness = false
//! ```
//!
//! and add this to its root file:
//!
//! ```
//! #[cfg(test)]
//! #[macro_use(test)]
//! extern crate procession_compat as core;
//! #[cfg(test)]
//! procession_compat::main!();
//! # fn main() {}
//! ```
//!
//! Every `#[test]` of the target then runs as a free test, those that `#[tokio::test]`, rstest or
//! proptest write too. `docs/moving.md` in the package `procession` lists what differs.
//!
//! # This crate stands in for `core`
//!
//! Such macros expand to `#[::core::prelude::v1::test]`, and under `harness = false` the compiler
//! drops a function with that attribute. So in a test build the line above makes the name `core`
//! mean this crate. It re-exports all of the real `core`, and replaces one item: the `test` of the
//! preludes. Other builds, other crates and doctests never see it.
//!
//! [`main!`] checks that both `#[test]` and `#[::core::prelude::v1::test]` mean this crate's
//! attribute. If a later compiler resolves either in another way, the build fails.

#[doc(hidden)]
pub use ::core::*;

#[doc(hidden)]
pub use procession::{self as __procession, __libtest_test};

/// The built-in `#[test]`, for `procession`. It also takes every option of a free test, as in
/// `#[test(timeout = "5s")]`.
pub use procession::private::compat::test;

// Written out, since Rust 1.89 lets no import from a macro shadow a glob's `test`.
#[doc(hidden)]
pub mod prelude {
    pub mod v1 {
        pub use crate::test;
        pub use ::core::prelude::v1::*;
    }
    pub mod rust_2015 {
        pub use crate::test;
        pub use ::core::prelude::rust_2015::*;
    }
    pub mod rust_2018 {
        pub use crate::test;
        pub use ::core::prelude::rust_2018::*;
    }
    pub mod rust_2021 {
        pub use crate::test;
        pub use ::core::prelude::rust_2021::*;
    }
    pub mod rust_2024 {
        pub use crate::test;
        pub use ::core::prelude::rust_2024::*;
    }
}

/// Starts the harness in a `harness = false` target. Call it once, in the root file.
///
/// On Linux with glibc, a `[[bin]]` keeps its own `main` as it is. Elsewhere, put
/// `#[cfg(not(test))]` on that `main`.
#[macro_export]
macro_rules! main {
    () => {
        $crate::__procession::__has_main!();
        $crate::__procession::__start_with!(__procession_main);

        mod __procession_main {
            use $crate::__procession::private;
            use $crate::__procession::private::compat::probes::*;

            #[test]
            const fn __procession_probe_bare() {}
            #[::core::prelude::v1::test]
            const fn __procession_probe_path() {}

            const _: () = {
                pub(crate) struct Root;
                impl private::compat::HasCompatMain<Root> for private::Binary {}
                private::compat::needs_main::<Root>();
                __procession_probe_bare();
                __procession_probe_path();
            };

            #[$crate::__procession::private::core::prelude::v1::test]
            fn __guard() {
                private::libtest_is_in_charge!();
            }

            pub(crate) fn main() -> private::ExitCode {
                private::compat::main($crate::__procession::__binary!())
            }
        }
    };
}

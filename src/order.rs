//! Orderers: what decides the order of a class's tests, and of classes.
//!
//! Name one on a class with `method_order = …` or `class_order = …`, or for the whole run with
//! `--order NAME`. To write your own, implement [`Orderer`].
//!
//! ```no_run
//! use procession::order::{MethodName, Random};
//!
//! #[derive(Default)]
//! struct Api;
//!
//! #[procession::class(method_order = MethodName, class_order = Random::seeded(7))]
//! impl Api {
//!     #[test]
//!     fn runs_second() {}
//!
//!     #[test]
//!     fn runs_first() {}
//! }
//! ```

pub use procession_engine::order::{
    ClassName, DisplayName, FailedFirst, Item, MethodName, OrderAnnotation, Orderer, Random,
    RunDefault, Scope, Source,
};

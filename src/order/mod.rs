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

mod builtin;
mod item;
pub(crate) mod named;

pub(crate) use builtin::rank;
pub use builtin::{
    ClassName, DisplayName, FailedFirst, MethodName, OrderAnnotation, Random, RunDefault, Source,
};
pub use item::{Item, Scope};
pub(crate) use named::{AnyOrderer, Kind, NamedOrderer, find};

/// Puts sibling tests, or sibling classes, in order.
///
/// ```
/// use procession::order::{Item, Orderer, Scope};
///
/// struct DeprecatedLast;
///
/// impl Orderer for DeprecatedLast {
///     fn order(&self, items: &mut [Item], _scope: &Scope) {
///         items.sort_by_key(|item| item.has_tag("deprecated"));
///     }
/// }
///
/// // Only needed to name it in `--order` or in `harness.toml`.
/// procession::register_orderer!("deprecated-last", DeprecatedLast);
/// ```
pub trait Orderer {
    /// Rearranges `items`, which arrive in source order and unfiltered.
    ///
    /// An order can only be replayed if it depends on nothing but the items and the scope, so take
    /// any randomness from [`Scope::seed`].
    fn order(&self, items: &mut [Item], scope: &Scope);
}

impl<T: Orderer + ?Sized> Orderer for Box<T> {
    fn order(&self, items: &mut [Item], scope: &Scope) {
        (**self).order(items, scope);
    }
}

//! Orderers, and the names by which settings choose them. `procession::order` has the public part.

mod builtin;
mod item;
pub(crate) mod named;

pub use builtin::rank;
pub use builtin::{
    ClassName, DisplayName, FailedFirst, MethodName, OrderAnnotation, Random, RunDefault, Source,
};
pub use item::{Item, Scope};
pub use named::{AnyOrderer, NamedOrderer, OrdererKind, find};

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

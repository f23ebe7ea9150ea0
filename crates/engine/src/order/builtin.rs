//! The orderers that come with the harness. Every sort here is stable.

use super::{Item, Orderer, Scope};
use crate::base::{seed, sort};

/// By file, then position. This is the default.
#[derive(Clone, Copy, Debug, Default)]
pub struct Source;

impl Orderer for Source {
    fn order(&self, items: &mut [Item], _: &Scope) {
        sort::by_key(items, |item| item.position);
    }
}

/// By identifier, code point by code point: `test10` runs before `test2`.
#[derive(Clone, Copy, Debug, Default)]
pub struct MethodName;

impl Orderer for MethodName {
    fn order(&self, items: &mut [Item], _: &Scope) {
        sort::by_key(items, Item::name);
    }
}

/// [`MethodName`], under the name that suits classes.
#[derive(Clone, Copy, Debug, Default)]
pub struct ClassName;

impl Orderer for ClassName {
    fn order(&self, items: &mut [Item], scope: &Scope) {
        MethodName.order(items, scope);
    }
}

/// By display name, code point by code point.
#[derive(Clone, Copy, Debug, Default)]
pub struct DisplayName;

impl Orderer for DisplayName {
    fn order(&self, items: &mut [Item], _: &Scope) {
        sort::by_key(items, Item::display_name);
    }
}

/// By `order = N`, lowest first. An item without one counts as `i32::MAX / 2`.
#[derive(Clone, Copy, Debug, Default)]
pub struct OrderAnnotation;

impl Orderer for OrderAnnotation {
    fn order(&self, items: &mut [Item], _: &Scope) {
        sort::by_key(items, |item| rank(item.order));
    }
}

/// Returns the number by which `order = N` sorts. What has no `order` comes after the usual numbers.
pub fn rank(order: Option<i32>) -> i32 {
    order.unwrap_or(i32::MAX / 2)
}

/// By how each item fared in earlier runs: first what failed, then what was cut off, then what is
/// new, and then the rest. A class counts as its worst test.
///
/// It arranges only what `order = N` and `stepwise` leave free, also where a class names it.
#[derive(Clone, Copy, Debug, Default)]
pub struct FailedFirst;

impl Orderer for FailedFirst {
    fn order(&self, items: &mut [Item], scope: &Scope) {
        scope.wants_history.set(true);
        sort::by_key(items, |item| item.standing);
    }
}

/// Makes a nested class follow the run's default orderer, and not that of a class around it.
///
/// It has that effect as the value of `method_order` or `class_order`. Called by another orderer,
/// it leaves the items as they are.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunDefault;

impl Orderer for RunDefault {
    fn order(&self, _: &mut [Item], _: &Scope) {}
}

/// By a well-mixed key of the run's seed and each item's id.
///
/// A seed gives the same order on any machine and in any later release, and adding an item leaves
/// the relative order of the others alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Random;

impl Random {
    /// The order that `Random` gives under `--order-seed SEED`, whatever the run's seed is.
    #[must_use]
    pub fn seeded(seed: u64) -> impl Orderer + Copy + std::fmt::Debug {
        Seeded(seed)
    }
}

impl Orderer for Random {
    fn order(&self, items: &mut [Item], scope: &Scope) {
        Seeded(scope.seed()).order(items, scope);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Seeded(u64);

impl Orderer for Seeded {
    fn order(&self, items: &mut [Item], _: &Scope) {
        let keys: Vec<u64> = items
            .iter()
            .map(|item| seed::key(self.0, &item.id()))
            .collect();
        sort::by_keys(items, &keys);
    }
}

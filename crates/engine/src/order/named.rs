//! Orderers as values, and by the names that flags and files give them.

use std::any::TypeId;

use super::builtin::Seeded;
use super::{
    ClassName, DisplayName, FailedFirst, MethodName, OrderAnnotation, Orderer, Random, RunDefault,
    Source,
};
use crate::base::{Refusal, refuse, sort, suggest};

/// An orderer of any type.
pub struct AnyOrderer {
    pub(crate) orderer: Box<dyn Orderer>,
    pub(crate) kind: OrdererKind,
}

/// What the planner may assume about an orderer.
#[derive(Clone, Copy, PartialEq)]
pub enum OrdererKind {
    /// It keeps the order of the source.
    Source,
    /// It sorts by `order = N`.
    Annotation,
    /// It follows the run's seed.
    Random,
    /// It follows the history.
    FailedFirst,
    /// It stands for whichever orderer the run has.
    RunDefault,
    /// It is any other built-in orderer, and ignores `order = N`.
    Fixed,
    /// The user has written it.
    Custom,
}

impl AnyOrderer {
    pub(crate) fn new(orderer: Box<dyn Orderer>, type_id: TypeId) -> Self {
        let kinds = [
            (TypeId::of::<Source>(), OrdererKind::Source),
            (TypeId::of::<OrderAnnotation>(), OrdererKind::Annotation),
            (TypeId::of::<Random>(), OrdererKind::Random),
            (TypeId::of::<FailedFirst>(), OrdererKind::FailedFirst),
            (TypeId::of::<RunDefault>(), OrdererKind::RunDefault),
            (TypeId::of::<Seeded>(), OrdererKind::Fixed),
            (TypeId::of::<MethodName>(), OrdererKind::Fixed),
            (TypeId::of::<ClassName>(), OrdererKind::Fixed),
            (TypeId::of::<DisplayName>(), OrdererKind::Fixed),
        ];
        let builtin = kinds.into_iter().find(|(id, _)| *id == type_id);
        let kind = builtin.map_or(OrdererKind::Custom, |(_, kind)| kind);
        Self { orderer, kind }
    }

    /// Boxes an orderer.
    pub fn of<T: Orderer + 'static>(orderer: T) -> Self {
        Self::new(Box::new(orderer), TypeId::of::<T>())
    }
}

/// An orderer that settings can name.
pub struct NamedOrderer {
    /// Matched without regard to case, `-` and `_`.
    pub name: &'static str,
    /// Makes the orderer, by evaluating the expression given to `register_orderer!`.
    pub make: fn() -> AnyOrderer,
}

inventory::collect!(NamedOrderer);

const fn named(name: &'static str, make: fn() -> AnyOrderer) -> NamedOrderer {
    NamedOrderer { name, make }
}

const BUILTIN: &[NamedOrderer] = &[
    named("source", || AnyOrderer::of(Source)),
    named("method-name", || AnyOrderer::of(MethodName)),
    named("class-name", || AnyOrderer::of(ClassName)),
    named("display-name", || AnyOrderer::of(DisplayName)),
    named("order-annotation", || AnyOrderer::of(OrderAnnotation)),
    named("random", || AnyOrderer::of(Random)),
    named("failed-first", || AnyOrderer::of(FailedFirst)),
];

/// The one orderer that is called `name`.
pub fn find(name: &str) -> Result<&'static NamedOrderer, Refusal> {
    let mut custom: Vec<_> = inventory::iter::<NamedOrderer>().collect();
    sort::by_key(&mut custom, |orderer| orderer.name);
    let fold = |name: &str| name.trim().to_lowercase().replace(['-', '_'], "");
    // A program may have registered `failed-first` before it was built in. Its orderer then
    // replaces ours, which is the last of the list.
    let is_taken = custom.iter().any(|it| fold(it.name) == "failedfirst");
    let builtin = &BUILTIN[..BUILTIN.len() - usize::from(is_taken)];
    let all = || builtin.iter().chain(custom.iter().copied());
    let wanted = fold(name);
    let mut found = all().filter(|orderer| fold(orderer.name) == wanted);
    match (found.next(), found.next()) {
        (Some(orderer), None) => Ok(orderer),
        (Some(_), Some(_)) => {
            refuse!("two orderers are called {name:?}: give one `register_orderer!` another name")
        }
        (None, _) => {
            let known: Vec<&str> = all().map(|orderer| orderer.name).collect();
            refuse!(
                "no orderer is called {name:?}{}",
                suggest::hint(name, &known)
            )
        }
    }
}

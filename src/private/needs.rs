//! What a function may ask for, as traits whose failed bounds are the error messages.

use std::any::{Any, TypeId, type_name};
use std::marker::PhantomData;

use crate::api::{ClassTempDir, Context, Share, Shared, TempDir, temp_dir};
use crate::ops::Order;
use crate::suite::defs::{
    ClassDef, Def, FixtureDef, FixtureScope, Hook, HookDef, Need, Options, PLAIN, Registration,
    Site,
};

/// A type with a `#[procession::fixture]` block.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a fixture",
    label = "put `#[procession::fixture]` on an `impl` block of this type"
)]
pub trait Fixture: 'static {
    /// The fixture's table. It holds the tables of the fixtures that it asks for, so a cycle does
    /// not compile.
    const DEF: &'static ClassDef;
}

/// `Self` is nested in `A`. `Path` only keeps the implementations apart, and is inferred.
pub trait Inside<A, Path> {}

/// The functions of `Self` may take a `&T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` is neither a fixture nor an enclosing class",
    label = "the harness has no such value to pass",
    note = "a parameter is a type with a `#[procession::fixture]` block, `Shared<Fixture>`, an enclosing class (`parent = …`), `procession::Context`, or `Order` in a test with `orders = …`"
)]
pub trait Offers<T, Path> {
    /// The fixture that must be built first, if there is one.
    const FIXTURE: Option<&'static ClassDef> = None;
    /// Whether `T` is only the value that this fixture shares.
    const IS_SHARE: bool = false;
}

/// The functions of `Self` may take a `&mut T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` is neither a fixture nor an enclosing class",
    label = "the harness has no such instance to lend mutably",
    note = "give `{T}` a `#[procession::fixture]` block, nest the class with `parent = {T}`, or take the class's own state as `&mut self`",
    note = "`Shared<…>`, `Context` and `Order` are taken as `&`"
)]
pub trait OffersMut<T, Path> {
    /// The fixture that must be built first, if there is one.
    const FIXTURE: Option<&'static ClassDef> = None;
}

/// The path to a parent, and to the context.
pub struct Here;
/// The path to something further out.
pub struct There<Path>(PhantomData<Path>);
/// The path to the order of operations.
pub struct ToOrder;
/// The path to a fixture.
pub struct ToFixture;
/// The path to what a fixture shares.
pub struct ToShare;
/// The owner of a free test.
pub struct NoClass;
/// The owner of a test with `orders`.
pub struct WithOrder<C>(PhantomData<C>);

#[diagnostic::do_not_recommend]
impl<C> Offers<Context, Here> for C {}
#[diagnostic::do_not_recommend]
impl<C: Inside<A, Path>, A, Path> Offers<A, There<Path>> for C {}
#[diagnostic::do_not_recommend]
impl<C: Inside<A, Path>, A, Path> OffersMut<A, There<Path>> for C {}
#[diagnostic::do_not_recommend]
impl<C> Offers<Order, ToOrder> for WithOrder<C> {}
#[diagnostic::do_not_recommend]
impl<C: Inside<A, Path>, A, Path> Inside<A, Path> for WithOrder<C> {}
#[diagnostic::do_not_recommend]
impl<C, F: Fixture> Offers<F, ToFixture> for C {
    const FIXTURE: Option<&'static ClassDef> = Some(F::DEF);
}
#[diagnostic::do_not_recommend]
impl<C, F: Fixture> OffersMut<F, ToFixture> for C {
    const FIXTURE: Option<&'static ClassDef> = Some(F::DEF);
}
#[diagnostic::do_not_recommend]
impl<C, F: Fixture + Share> Offers<Shared<F>, ToShare> for C {
    const FIXTURE: Option<&'static ClassDef> = Some(F::DEF);
    const IS_SHARE: bool = true;
}

/// Describes a `&T` parameter in a function of `C`. The value must last for the scope `asker`.
#[track_caller]
pub const fn borrows<C: Offers<T, Path>, T: Any, Path>(asker: FixtureScope) -> Need {
    need::<T>(C::FIXTURE, asker, Some(false), C::IS_SHARE)
}

/// Describes a `&mut T` parameter, as [`borrows`] does a `&T`.
#[track_caller]
pub const fn borrows_mut<C: OffersMut<T, Path>, T: Any, Path>(asker: FixtureScope) -> Need {
    need::<T>(C::FIXTURE, asker, Some(true), false)
}

/// Describes one fixture of `uses = […]`.
#[track_caller]
pub const fn uses<F: Fixture>(asker: FixtureScope) -> Need {
    need::<F>(Some(F::DEF), asker, None, true)
}

#[track_caller]
const fn need<T: Any>(
    fixture: Option<&'static ClassDef>,
    asker: FixtureScope,
    is_mutable: Option<bool>,
    stays_where_it_is: bool,
) -> Need {
    if let Some(fixture) = fixture {
        check_scopes(fixture.fixture().scope, asker, stays_where_it_is);
    }
    Need {
        fixture,
        type_id: TypeId::of::<T>,
        type_name: type_name::<T>,
        is_mutable,
    }
}

#[track_caller]
const fn check_scopes(asked: FixtureScope, asker: FixtureScope, stays_where_it_is: bool) {
    use FixtureScope::Run;
    assert!(
        asked as u8 >= asker as u8,
        "this fixture has a narrower scope than what asks for it, so it would be gone too soon: widen its `scope`, or ask for it in a test or a class's `*_each` hook. For a `TempDir` that lasts for a class, ask for `ClassTempDir`"
    );
    assert!(
        !matches!(asked, Run) || matches!(asker, Run) || stays_where_it_is,
        "a `run` fixture lives in a process of its own: give it a `#[share]` method, and take `&procession::Shared<…>` here"
    );
}

/// Makes the instance of a `worker` fixture `Send`, since it follows isolated tests from thread to
/// thread.
pub fn to_send<F: Any + Send>(instance: Box<dyn Any>) -> Box<dyn Any + Send> {
    instance
        .downcast::<F>()
        .expect("it is this fixture's instance")
}

/// What tests see of a `#[share]` method that returns `&T`.
pub type Owned<T> = <T as ToOwned>::Owned;

impl Fixture for TempDir {
    const DEF: &'static ClassDef = &ClassDef {
        def: Def {
            name: "TempDir",
            line: line!(),
            column: 1,
            options: &Options {
                fixture: Some(&FixtureDef::PLAIN),
                ..*PLAIN
            },
        },
        site: Site {
            module: "procession",
            file: file!(),
            line: line!(),
            column: 1,
        },
        type_id: TypeId::of::<Self>,
        tests: &[],
        hooks: &[HookDef {
            kind: Hook::New,
            name: "new",
            needs: &[],
        }],
        call: |call| {
            call.constructed::<Self, _>((temp_dir::for_test().map_err(|error| error.to_string()),))
        },
    };
}

impl Fixture for ClassTempDir {
    const DEF: &'static ClassDef = &ClassDef {
        def: Def {
            name: "ClassTempDir",
            line: line!(),
            column: 1,
            options: &Options {
                fixture: Some(&FixtureDef {
                    scope: FixtureScope::Class,
                    ..FixtureDef::PLAIN
                }),
                ..*PLAIN
            },
        },
        site: Site {
            line: line!(),
            ..TempDir::DEF.site
        },
        type_id: TypeId::of::<Self>,
        call: |call| {
            let folder = temp_dir::for_class();
            call.constructed::<Self, _>((folder.map_err(|error| error.to_string()),));
        },
        ..*TempDir::DEF
    };
}

#[allow(unsafe_code, reason = "a registration names a section of the linker")]
const _: () = {
    crate::__register! { Registration::Class(TempDir::DEF) }
    crate::__register! { Registration::Class(ClassTempDir::DEF) }
};

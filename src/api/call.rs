//! One call of one of the user's functions, as the generated shim sees it.
//!
//! The generic methods here are compiled in the user's crate once per class, so they stay tiny.

use std::any::{Any, TypeId, type_name};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::fmt::Debug;
use std::ops::Deref;
use std::pin::Pin;
use std::time::Duration;

use super::signature::{ByDefault, Construct, Finish, Inside, Offers};
use super::{Context, Runtime, patience};
use crate::base::timer::Timer;
use crate::ops::Order;

/// The value of one case.
pub trait Case: Any + Debug {}
impl<T: Any + Debug> Case for T {}

/// A constructed class.
pub(crate) struct Instance {
    /// Kept apart, so that the instance can be passed over while it is borrowed.
    type_id: TypeId,
    value: RefCell<Box<dyn Any>>,
}

#[derive(Default)]
pub(crate) enum Returned {
    #[default]
    Nothing,
    Instance(Instance),
    Error(String),
}

/// What the harness unwinds with when it ends a call itself. Unlike a panic, `should_panic` does
/// not accept it.
#[derive(Clone)]
pub(crate) enum Abandoned {
    Misuse(String),
    TimedOut(Duration),
}

impl Abandoned {
    fn unwind(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }
}

/// Holds a function's arguments and takes its result.
pub struct Call<'a> {
    pub(crate) index: usize,
    /// Outermost first.
    pub(crate) instances: &'a [Instance],
    pub(crate) context: &'a Context,
    pub(crate) runtime: Option<&'a Runtime>,
    pub(crate) timer: Option<Timer>,
    pub(crate) order: Option<&'a Order>,
    pub(crate) case: Cell<Option<Box<dyn Case>>>,
    pub(crate) returned: Cell<Returned>,
}

/// A borrowed argument.
pub struct Shared<'a, T>(Lent<'a>, std::marker::PhantomData<T>);

enum Lent<'a> {
    Instance(Ref<'a, Box<dyn Any>>),
    Plain(&'a dyn Any),
}

impl<T: Any> Deref for Shared<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        let value = match &self.0 {
            Lent::Instance(instance) => &***instance,
            Lent::Plain(value) => *value,
        };
        value.downcast_ref().expect(FOUND_BY_TYPE)
    }
}

const FOUND_BY_TYPE: &str = "it was found by its type";

impl Call<'_> {
    /// Which member of the class to call: its tests are counted first, then its hooks.
    pub fn index(&self) -> usize {
        self.index
    }

    /// Calls a method that takes nothing but `&mut self`.
    pub fn method<C: Any>(&self, method: fn(&mut C)) {
        let mut instance = self.instance_mut(TypeId::of::<C>(), type_name::<C>());
        match instance.downcast_mut() {
            Some(instance) => method(instance),
            None => unreachable!("{FOUND_BY_TYPE}"),
        }
    }

    /// The instance for `self`.
    pub fn this<C: Any>(&self) -> RefMut<'_, C> {
        let instance = self.instance_mut(TypeId::of::<C>(), type_name::<C>());
        RefMut::map(instance, |any| any.downcast_mut().expect(FOUND_BY_TYPE))
    }

    /// The argument for a `&mut A` in a function of `C`.
    #[expect(
        clippy::extra_unused_type_parameters,
        reason = "its bound is the check"
    )]
    pub fn mutable<C: Inside<A, Path>, A: Any, Path>(&self) -> RefMut<'_, A> {
        self.this()
    }

    /// The argument for a `&T` in a function of `C`.
    pub fn shared<C: Offers<T, Path>, T: Any, Path>(&self) -> Shared<'_, T> {
        Shared(
            self.lend(TypeId::of::<T>(), type_name::<T>()),
            std::marker::PhantomData,
        )
    }

    /// The argument for the `#[case]` parameter.
    pub fn case<T: Any>(&self) -> T {
        let case: Box<dyn Any> = self.case.take().expect("a test with cases is given one");
        *case.downcast().expect("the list has the parameter's type")
    }

    /// Takes the result of a test or a hook.
    pub fn returned<R: Finish>(&self, (value,): (R,)) {
        if let Some(error) = value.error() {
            self.returned.set(Returned::Error(error));
        }
    }

    /// Takes the result of a constructor.
    pub fn constructed<C: Any, R: Construct<C>>(&self, (value,): (R,)) {
        match value.instance() {
            Ok(instance) => self.keep(Box::new(instance)),
            Err(error) => self.returned.set(Returned::Error(error)),
        }
    }

    /// Constructs a class that has no constructor.
    pub fn constructed_by_default<C: ByDefault + Any>(&self) {
        self.keep(Box::new(C::construct()));
    }

    /// Runs an `async fn` to its end.
    pub fn block_on<T>(&self, future: Pin<Box<dyn Future<Output = T> + '_>>) -> T {
        let runtime = self
            .runtime
            .expect("a unit with an `async fn` has a runtime");
        match (
            runtime.block_on(patience::within(self.timer, future)),
            self.timer,
        ) {
            (Some(value), _) => value,
            (None, timer) => {
                Abandoned::TimedOut(timer.map_or(Duration::ZERO, |it| it.timeout)).unwind()
            }
        }
    }

    /// Keeps a future out of the stack frame that all shims of a class share, where the sizes of
    /// all its futures would add up.
    pub fn in_own_frame(&self, shim: &dyn Fn()) {
        shim();
    }

    fn keep(&self, value: Box<dyn Any>) {
        self.returned.set(Returned::Instance(Instance {
            type_id: (*value).type_id(),
            value: RefCell::new(value),
        }));
    }

    fn lend(&self, type_id: TypeId, name: &str) -> Lent<'_> {
        match self.order {
            Some(order) if type_id == TypeId::of::<Order>() => Lent::Plain(order),
            _ if type_id == TypeId::of::<Context>() => Lent::Plain(self.context),
            _ => Lent::Instance(
                self.instance(type_id, name)
                    .try_borrow()
                    .unwrap_or_else(|_| borrowed_twice(name)),
            ),
        }
    }

    fn instance_mut(&self, type_id: TypeId, name: &str) -> RefMut<'_, Box<dyn Any>> {
        let instance = self.instance(type_id, name).try_borrow_mut();
        instance.unwrap_or_else(|_| borrowed_twice(name))
    }

    fn instance(&self, type_id: TypeId, name: &str) -> &RefCell<Box<dyn Any>> {
        let mut rest = self.instances;
        while let [outer @ .., innermost] = rest {
            if innermost.type_id == type_id {
                return &innermost.value;
            }
            rest = outer;
        }
        Abandoned::Misuse(format!(
            "`{name}` is a `per_method` class, so it has no instance while this hook runs: \
             remove the parameter, or make one of the two classes `per_class`"
        ))
        .unwind()
    }
}

/// The macros see this where both parameters spell the type alike.
fn borrowed_twice(name: &str) -> ! {
    Abandoned::Misuse(format!(
        "`{name}` is borrowed twice, once mutably: remove one parameter"
    ))
    .unwind()
}

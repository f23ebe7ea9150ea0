//! One call of one of the user's functions, as the generated shim sees it.
//!
//! The generic methods here are compiled in the user's crate once per class, so they stay tiny.

use std::any::{Any, TypeId, type_name};
use std::cell::{Cell, Ref, RefCell, RefMut};
use std::fmt::Debug;
use std::mem::needs_drop;
use std::ops::Deref;
use std::pin::Pin;
use std::time::Duration;

use super::signature::{ByDefault, Construct, Finish};
use super::{Context, Env, Runtime, Share, patience};
use crate::api::Timer;
use crate::ops::Order;

/// The value of one case.
pub trait Case: Any + Debug {}
impl<T: Any + Debug> Case for T {}

/// A constructed class or fixture.
pub(crate) struct Instance {
    pub(crate) class: usize,
    /// Whether dropping it may run the user's code.
    pub(crate) needs_drop: bool,
    /// The value's type is stored here, so that a search by type need not borrow the value.
    type_id: TypeId,
    value: RefCell<Box<dyn Any>>,
}

impl Instance {
    pub(crate) fn new(class: usize, needs_drop: bool, value: Box<dyn Any>) -> Self {
        Self {
            class,
            needs_drop,
            type_id: (*value).type_id(),
            value: RefCell::new(value),
        }
    }

    pub(crate) fn value(&mut self) -> &dyn Any {
        &**self.value.get_mut()
    }

    pub(crate) fn into_value(self) -> Box<dyn Any> {
        self.value.into_inner()
    }
}

/// What the user's function returned.
#[derive(Default)]
pub(crate) enum Returned {
    #[default]
    Nothing,
    /// A constructed value, and whether dropping it may run the user's code.
    Instance(Box<dyn Any>, bool),
    /// The text that a `#[share]` method returned.
    Text(String),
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
    /// The instances of the open classes, outermost first.
    pub(crate) instances: &'a [Instance],
    pub(crate) fixtures: &'a [Instance],
    pub(crate) context: &'a Context,
    /// The environment variables that a setup sets.
    pub(crate) env: RefCell<Env>,
    pub(crate) runtime: Option<&'a Runtime>,
    pub(crate) timer: Option<Timer>,
    pub(crate) order: Option<&'a Order>,
    pub(crate) case: Cell<Option<Box<dyn Case>>>,
    pub(crate) returned: Cell<Returned>,
}

/// A borrowed argument.
pub struct Borrowed<'a, T>(Lent<'a>, std::marker::PhantomData<T>);

enum Lent<'a> {
    Instance(Ref<'a, Box<dyn Any>>),
    Plain(&'a dyn Any),
}

impl<T: Any> Deref for Borrowed<'_, T> {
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

    /// The instance for `self`, or for a `&mut C`.
    pub fn this<C: Any>(&self) -> RefMut<'_, C> {
        let instance = self.instance_mut(TypeId::of::<C>(), type_name::<C>());
        RefMut::map(instance, |any| any.downcast_mut().expect(FOUND_BY_TYPE))
    }

    /// The argument for a `&T`.
    pub fn shared<T: Any>(&self) -> Borrowed<'_, T> {
        Borrowed(
            self.lend(TypeId::of::<T>(), type_name::<T>()),
            std::marker::PhantomData,
        )
    }

    /// The argument for the `#[case]` parameter.
    pub fn case<T: Any>(&self) -> T {
        let case: Box<dyn Any> = self.case.take().unwrap_or_else(|| no_case());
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
            Ok(instance) => self.return_instance(Box::new(instance), needs_drop::<C>()),
            Err(error) => self.returned.set(Returned::Error(error)),
        }
    }

    /// The argument of a setup.
    pub fn env(&self) -> RefMut<'_, Env> {
        self.env.borrow_mut()
    }

    /// Takes the result of a setup.
    pub fn guarded<G: Any, E: Debug>(&self, result: Result<G, E>) {
        self.constructed::<G, _>((result,));
    }

    /// Takes the result of a `#[share]` method.
    pub fn shares<F: Share>(&self, value: &F::Value) {
        let text = (F::codec().write)(value);
        (self.returned).set(text.map_or_else(Returned::Error, Returned::Text));
    }

    /// Constructs a class that has no constructor.
    pub fn constructed_by_default<C: ByDefault + Any>(&self) {
        self.return_instance(Box::new(C::construct()), needs_drop::<C>());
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

    fn return_instance(&self, value: Box<dyn Any>, needs_drop: bool) {
        self.returned.set(Returned::Instance(value, needs_drop));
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
        if let Some(instance) = find(self.instances, type_id) {
            return instance;
        } else if let Some(fixture) = find(self.fixtures, type_id) {
            return fixture;
        }
        Abandoned::Misuse(format!(
            "`{name}` is a `per_method` class, so it has no instance while this hook runs: \
             remove the parameter, or make one of the two classes `per_class`"
        ))
        .unwind()
    }
}

/// Returns the innermost instance of this type.
fn find(instances: &[Instance], type_id: TypeId) -> Option<&RefCell<Box<dyn Any>>> {
    let instance = instances.iter().rfind(|it| it.type_id == type_id)?;
    Some(&instance.value)
}

fn no_case() -> ! {
    let why = "its list of cases panicked at start-up, was empty, or has two of one name";
    Abandoned::Misuse(why.to_owned()).unwind()
}

/// Planning refuses two parameters that clash, so here one of the two borrows is `self`.
fn borrowed_twice(name: &str) -> ! {
    Abandoned::Misuse(format!(
        "`{name}` is borrowed twice, once mutably: remove one parameter"
    ))
    .unwind()
}

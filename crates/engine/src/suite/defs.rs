//! The static tables that the macros emit.

#![expect(
    missing_docs,
    reason = "most fields are the attribute option of the same name"
)]

use std::any::{Any, TypeId};
use std::ops::Range;
use std::time::Duration;

use crate::api::{Body, Call, Case, Flavor, Interceptor};
use crate::ops::Orders;
use crate::order::AnyOrderer;

/// What the macros add to `inventory`'s list.
pub enum Registration {
    /// A class, a fixture or a setup.
    Class(&'static ClassDef),
    /// A free test.
    Test(&'static FreeDef),
}

inventory::collect!(Registration);

/// Where an attribute stands, or the outermost macro call that produced it.
pub struct Site {
    pub module: &'static str,
    pub file: &'static str,
    pub line: u32,
    pub column: u32,
}

/// A test, a class or a setup: its identifier, where that is written, and its options.
pub struct Def {
    pub name: &'static str,
    pub line: u32,
    pub column: u32,
    pub options: &'static Options,
}

impl Def {
    pub fn display_name(&self) -> &'static str {
        self.options.display_name.unwrap_or(self.name)
    }
}

pub struct ClassDef {
    pub def: Def,
    pub site: Site,
    pub type_id: fn() -> TypeId,
    /// The tests, in source order.
    pub tests: &'static [Def],
    /// The hooks, in source order. Exactly one of them is the constructor.
    pub hooks: &'static [HookDef],
    pub call: fn(&Call<'_>),
}

pub struct FreeDef {
    pub def: Def,
    pub site: Site,
    /// What the test asks for. This is not among its options, so that most tests can share `PLAIN`.
    pub needs: &'static [Need],
    pub body: Body,
}

impl ClassDef {
    /// Returns the fixture's options. A class that is no fixture gets those of a plain `test`
    /// fixture.
    pub const fn fixture(&self) -> &'static FixtureDef {
        match self.def.options.fixture {
            Some(fixture) => fixture,
            None => &FixtureDef::PLAIN,
        }
    }
}

/// How long a fixture lives. The variants go from the narrowest scope to the widest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum FixtureScope {
    Test,
    Class,
    Worker,
    Run,
}

pub struct FixtureDef {
    pub scope: FixtureScope,
    pub is_auto: bool,
    /// A setup is a `run` fixture that nothing can ask for, and without which no test runs.
    pub is_setup: bool,
    /// It is written in a library, and not in a test target, so several binaries can share it.
    pub is_in_library: bool,
    /// Lets the instance move between threads. Only a `worker` fixture has it.
    pub to_send: Option<InstanceToSend>,
    /// Turns the text of a `#[share]` method into the `Shared` that tests get.
    pub parse: Option<ParseShare>,
}

pub type InstanceToSend = fn(Box<dyn Any>) -> Box<dyn Any + Send>;
pub type ParseShare = fn(&str) -> Result<Box<dyn Any>, Option<String>>;

impl FixtureDef {
    pub const PLAIN: Self = Self {
        scope: FixtureScope::Test,
        is_auto: false,
        is_setup: false,
        is_in_library: false,
        to_send: None,
        parse: None,
    };
}

/// A parameter that is a reference, or one of `uses`.
pub struct Need {
    pub fixture: Option<&'static ClassDef>,
    pub type_id: fn() -> TypeId,
    pub type_name: fn() -> &'static str,
    /// Whether the borrow is mutable. It is `None` for one of `uses`, which is not borrowed.
    pub is_mutable: Option<bool>,
}

pub struct HookDef {
    pub kind: Hook,
    pub name: &'static str,
    pub needs: &'static [Need],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Hook {
    New,
    BeforeAll,
    BeforeEach,
    AfterEach,
    AfterAll,
    Share,
    Reset,
}

/// How a test is kept apart from others. The variants go from the weakest to the strongest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Isolation {
    #[default]
    None,
    Thread,
    Process,
}

pub type CaseList = Vec<Box<dyn Case>>;
pub type ToSend = fn(Box<dyn Case>) -> Box<dyn Case + Send>;

#[derive(Clone, Copy)]
pub struct CasesDef {
    /// Evaluates the list, and gives this stretch of it.
    pub values: fn(Range<usize>) -> CaseList,
    /// Lets a value move between threads. It is `None` unless the values are `Send`.
    pub to_send: Option<ToSend>,
    /// Applies `case_name` to a value.
    pub name: Option<fn(&dyn Case) -> String>,
}

/// One class that must have ended before a class or a free test starts.
pub struct EdgeDef {
    pub target: fn() -> TypeId,
    /// It comes from `depends_on`, and not from `after`.
    pub is_required: bool,
}

/// The expression of a `requires = …`.
#[derive(Clone, Copy)]
pub struct Requirement {
    pub holds: fn() -> bool,
    pub text: &'static str,
}

pub type MakeInterceptor = fn() -> Box<dyn Interceptor>;

pub struct Options {
    pub display_name: Option<&'static str>,
    pub order: Option<i32>,
    pub timeout: Option<Duration>,
    pub tags: &'static [&'static str],
    pub intercept: &'static [MakeInterceptor],
    /// The reason given to `#[ignore]`, which may be empty.
    pub ignore: Option<&'static str>,
    /// Whether the function is `async`, or for a class, whether one of its hooks is.
    pub is_async: bool,
    pub runtime: Option<Flavor>,
    pub isolation: Isolation,
    pub stray_panics: bool,
    /// What `uses` and the parameters of a class's test ask for.
    pub needs: &'static [Need],
    pub locks: &'static [&'static str],
    pub read_locks: &'static [&'static str],
    pub exclusive: bool,
    pub retries: Option<u32>,

    pub parent: Option<fn() -> TypeId>,
    pub method_order: Option<fn() -> AnyOrderer>,
    pub class_order: Option<fn() -> AnyOrderer>,
    pub fixture: Option<&'static FixtureDef>,
    /// Which of its `types` this class is for.
    pub for_type: Option<&'static str>,
    /// One of its tests has `cases` or `repeat`, so counting them takes a look at each.
    pub has_lists: bool,
    pub per_method: bool,
    pub stepwise: bool,

    /// The text that `#[should_panic]` expects, which may be empty.
    pub should_panic: Option<&'static str>,
    /// The tests that this one depends on, as indices into the class's tests.
    pub depends_on: &'static [usize],
    /// This too holds indices of tests in the same class.
    pub after: &'static [usize],
    /// The `depends_on` and `after` of a class or a free test.
    pub edges: &'static [EdgeDef],
    pub branch: bool,
    pub parallel: bool,
    pub known_failure: Option<&'static str>,
    pub quarantine: Option<&'static str>,
    pub matching: Option<&'static str>,
    pub requires: Option<Requirement>,
    pub requires_env: &'static [&'static str],
    pub cases: Option<CasesDef>,
    pub repeat: Option<usize>,
    pub orders: Option<fn() -> Orders>,
    /// Whether the test came through `procession-compat`.
    pub is_from_libtest: bool,
}

impl Options {
    /// Whether `cases` or `repeat` makes several tests of this one.
    pub(crate) fn has_list(&self) -> bool {
        self.cases.is_some() || self.repeat.is_some()
    }
}

/// The options of an item that has none written.
pub const PLAIN: &Options = &Options {
    display_name: None,
    order: None,
    timeout: None,
    tags: &[],
    intercept: &[],
    ignore: None,
    is_async: false,
    runtime: None,
    isolation: Isolation::None,
    stray_panics: false,
    read_locks: &[],
    parent: None,
    method_order: None,
    class_order: None,
    needs: &[],
    fixture: None,
    for_type: None,
    has_lists: false,
    per_method: false,
    stepwise: false,
    locks: &[],
    exclusive: false,
    retries: None,
    should_panic: None,
    depends_on: &[],
    after: &[],
    edges: &[],
    branch: false,
    parallel: false,
    known_failure: None,
    quarantine: None,
    matching: None,
    requires: None,
    requires_env: &[],
    cases: None,
    repeat: None,
    orders: None,
    is_from_libtest: false,
};

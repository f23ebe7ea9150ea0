//! Cuts a plan into what is tried as a whole.

use std::ops::Range;

use super::gates::GateWait;
use super::{Claims, Joining, Task};
use crate::api::Flavor;
use crate::suite::defs::{FixtureScope, Isolation, Options};
use crate::suite::{Suite, Test};

/// A top-level class with all that is in it, a free test, a case of one, or a test of a
/// `parallel` class: what a retry repeats.
pub struct Root {
    /// The positions of its tests.
    pub positions: Range<usize>,
    /// The index of its unit.
    pub(super) unit: usize,
    pub(crate) retries: u32,
    /// What it gets to itself.
    pub isolation: Isolation,
    pub(crate) runtime: Option<Flavor>,
    /// The next root takes over its multi-threaded runtime, with the tasks that it has spawned.
    pub(crate) keeps_runtime: bool,
    /// The locks that it holds.
    pub claims: Claims,
    /// The gate that waits for it, if any does.
    pub(crate) gate: Option<usize>,
    /// The gates that must open before it starts.
    pub waits: Vec<GateWait>,
}

/// What the settings give every root.
#[derive(Clone, Copy, Default)]
pub struct Defaults {
    /// For those that declare none.
    pub retries: u32,
    /// For those that declare nothing stronger.
    pub isolation: Isolation,
}

pub(super) fn cut(suite: &Suite, tasks: &[Task], defaults: Defaults) -> Vec<Root> {
    let together = |a: Test, b: Test| match (a.class, b.class) {
        (Some(own), Some(other)) if own == other => !suite.classes[own].options().parallel,
        (Some(_), Some(_)) => {
            suite.root_class(a).is_some() && suite.root_class(a) == suite.root_class(b)
        }
        _ => false,
    };
    let (mut roots, mut start) = (Vec::new(), 0);
    for own in tasks.chunk_by(|a, b| together(a.test, b.test)) {
        roots.push(root(suite, tasks, start..start + own.len(), defaults));
        start += own.len();
    }
    if cfg!(feature = "tokio") {
        add_runtimes(suite, tasks, &mut roots);
    }
    roots
}

/// What the classes with something to run declare holds for the whole root.
fn root(suite: &Suite, tasks: &[Task], positions: Range<usize>, defaults: Defaults) -> Root {
    let (own, mut retries, mut last_class) = (&tasks[positions.clone()], None, None);
    let mut root = Root {
        positions,
        unit: 0,
        retries: defaults.retries,
        isolation: Isolation::None,
        runtime: None,
        keeps_runtime: false,
        claims: Claims::default(),
        gate: None,
        waits: Vec::new(),
    };
    for task in own {
        let test = task.test;
        match test.class {
            _ if !task.runs() => {}
            None => root.add(suite.def(test).options, defaults, &mut retries),
            class if class == last_class => {}
            class => {
                last_class = class;
                for &class in suite.path(test) {
                    root.add(suite.classes[class].options(), defaults, &mut retries);
                }
            }
        }
    }
    root
}

impl Root {
    fn add(&mut self, options: &Options, defaults: Defaults, declared: &mut Option<u32>) {
        if let Some(retries) = options.retries {
            self.retries = retries.max(declared.unwrap_or(0));
            *declared = Some(self.retries);
        }
        self.isolation = (self.isolation.max(defaults.isolation)).max(options.isolation);
        self.claims.exclusive |= options.exclusive;
        for name in options.locks {
            self.claims.add(name, false);
        }
        for name in options.read_locks {
            self.claims.add(name, true);
        }
    }
}

/// What is written counts, selected or not, so that no filter changes whether there is a runtime.
/// That goes for all that `order = N` holds together.
fn add_runtimes(suite: &Suite, tasks: &[Task], roots: &mut [Root]) {
    let is_async = |test: Test| {
        // The wider ones have a runtime of their own.
        let is_async = |&fixture: &usize| {
            suite.classes[fixture].options().is_async
                && matches!(
                    suite.fixture(fixture).scope,
                    FixtureScope::Test | FixtureScope::Class
                )
        };
        suite.def(test).options.is_async || suite.fixtures_of(test).iter().any(is_async)
    };
    let asked = |options: &Options, is_async: bool| {
        options.runtime.or(is_async.then_some(Flavor::MultiThread))
    };
    let of_free = |test: Test| asked(suite.def(test).options, is_async(test));
    let mut of_class = vec![None; suite.classes.len()];
    for (index, class) in suite.classes.iter().enumerate() {
        let mut tests = (0..class.table.tests.len()).map(|test| Test::of(index, test));
        let own = asked(
            class.options(),
            class.options().is_async || tests.any(is_async),
        );
        of_class[class.path[0]] = own.max(of_class[class.path[0]]);
    }
    let is_shared = |flavor: Option<Flavor>| flavor == Some(Flavor::MultiThread);
    let in_free =
        || (0..suite.free.len()).any(|index| is_shared(of_free(Test { class: None, index })));
    let for_all = suite.has_ordered_class()
        && (suite
            .top_level
            .iter()
            .any(|&class| is_shared(of_class[class]))
            || in_free());
    let for_free = for_all || (suite.has_ordered_free_test() && in_free());
    for root in roots {
        let tasks = &tasks[root.positions.start..root.positions.end];
        let (own, is_given) = match suite.path(tasks[0].test) {
            [top_level, ..] => (of_class[*top_level], for_all),
            [] => (of_free(tasks[0].test), for_free),
        };
        let flavor = own.or(is_given.then_some(Flavor::MultiThread));
        root.runtime = flavor.filter(|_| tasks.iter().any(Task::runs));
    }
}

/// Says which roots pass their runtime on to the next: the cases of a free test, and the roots that
/// `order = N` or the run's orderer, as told by `joining`, holds together for the sake of their state.
///
/// A random order, an order file and a search only put tests side by side. Each keeps its own runtime
/// there, or a task that it leaves behind would fail a test that it never meets in another run.
pub(super) fn share_runtimes(suite: &Suite, tasks: &[Task], roots: &mut [Root], joining: Joining) {
    let joins_all =
        suite.has_ordered_class() || matches!(joining, Joining::Everything { shares_state: true });
    let joins_free = suite.has_ordered_free_test()
        || matches!(joining, Joining::FreeTests { shares_state: true });
    for root in roots {
        let own = tasks[root.positions.start].test;
        root.keeps_runtime = tasks.get(root.positions.end).is_some_and(|next| {
            let are_free = own.class.is_none() && next.test.class.is_none();
            joins_all || (are_free && (joins_free || own == next.test))
        });
    }
}

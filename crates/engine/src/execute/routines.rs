//! The constructors, hooks and drops around a test, which a search can leave out to learn which of
//! them pollutes.

use crate::suite::defs::{FixtureScope, Hook};
use crate::suite::{Suite, Test};
use crate::verdict::Code;

pub struct Routine {
    pub code: Code,
    /// It runs once for several tests.
    pub is_shared: bool,
    pub is_constructor: bool,
}

/// Returns the routines around a test, in the order in which they run. `run` fixtures are left out,
/// and so is the end of a `worker` fixture.
pub fn routines(suite: &'static Suite, test: Test) -> Vec<Routine> {
    let used = suite.fixtures_of(test);
    let scoped = |scope| -> Vec<usize> {
        let fixtures = used.iter().copied();
        fixtures
            .filter(|&it| suite.fixture(it).scope == scope)
            .collect()
    };
    let (of_class, of_test) = (scoped(FixtureScope::Class), scoped(FixtureScope::Test));
    let (path, mut all) = (suite.path(test), Vec::new());
    let mut add = |class: usize, kind: Option<Hook>, is_shared| {
        let hooks = suite.classes[class].table.hooks.iter().enumerate();
        let hooks = hooks.filter(|(_, hook)| Some(hook.kind) == kind);
        let mut codes: Vec<Code> = hooks
            .map(|(index, _)| Code::Hook { class, index })
            .collect();
        match kind {
            None => codes.push(Code::Drop { class }),
            Some(Hook::AfterEach | Hook::AfterAll) => codes.reverse(),
            Some(_) => {}
        }
        let is_constructor = kind == Some(Hook::New);
        all.extend(codes.into_iter().map(|code| Routine {
            code,
            is_shared,
            is_constructor,
        }));
    };
    let is_per_method = |class: &&usize| suite.classes[**class].options().per_method;
    let (lasting, fresh) =
        path.split_at(path.len() - path.iter().rev().take_while(is_per_method).count());
    for fixture in [scoped(FixtureScope::Worker), of_class.clone()].concat() {
        add(fixture, Some(Hook::New), true);
    }
    for &class in path {
        if lasting.contains(&class) {
            add(class, Some(Hook::New), true);
        }
        add(class, Some(Hook::BeforeAll), true);
    }
    let (for_test, around) = ([&of_test, fresh].concat(), [&used, path].concat());
    for_test
        .iter()
        .for_each(|&it| add(it, Some(Hook::New), false));
    around
        .iter()
        .for_each(|&it| add(it, Some(Hook::BeforeEach), false));
    around
        .iter()
        .rev()
        .for_each(|&it| add(it, Some(Hook::AfterEach), false));
    for &class in for_test.iter().rev() {
        if of_test.contains(&class) {
            add(class, Some(Hook::AfterAll), false);
        }
        add(class, None, false);
    }
    for &class in path.iter().rev().chain(of_class.iter().rev()) {
        add(class, Some(Hook::AfterAll), true);
        if !fresh.contains(&class) {
            add(class, None, true);
        }
    }
    all
}

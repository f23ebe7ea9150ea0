//! Which fixtures a class or a test uses.
//!
//! A fixture is a class without tests that lies outside the tree, so it is known by its index among
//! the classes. Every list here has each fixture once, after those that it asks for.

use std::any::TypeId;
use std::cmp::Reverse;

use super::defs::{ClassDef, FixtureDef, FixtureScope, Hook, Need};
use super::{Class, Suite, Test, place};
use crate::base::{Refusal, refuse, seed, sort};

#[derive(Default)]
pub struct FixtureIndex {
    by_type: Vec<(TypeId, usize)>,
    /// The fixtures that every test uses.
    auto: Vec<usize>,
    /// The setups, in source order.
    pub setups: Vec<usize>,
}

impl Suite {
    /// Returns the fixture's options. A class that is no fixture gets those of a plain `test`
    /// fixture.
    pub fn fixture(&self, class: usize) -> &'static FixtureDef {
        self.classes[class].table.fixture()
    }

    /// Returns the index of each fixture among the classes.
    pub fn fixture_indices(&self) -> impl Iterator<Item = usize> {
        self.fixtures.by_type.iter().map(|entry| entry.1)
    }

    /// What this test asks for itself.
    pub(crate) fn needs(&self, test: Test) -> &'static [Need] {
        match test.class {
            Some(class) => self.classes[class].table.tests[test.index].options.needs,
            None => self.free[test.index].needs,
        }
    }

    /// All that this test uses, by itself, through its classes, or through other fixtures.
    pub fn fixtures_of(&self, test: Test) -> Vec<usize> {
        let inherited = match test.class {
            Some(class) => &self.classes[class].uses,
            None => &self.fixtures.auto,
        };
        let needs = self.needs(test);
        if inherited.is_empty() && needs.is_empty() {
            return Vec::new();
        }
        let mut used = inherited.clone();
        self.add_needs(needs, &mut used);
        self.widest_first(used)
    }

    /// Sorts by scope, so that fixtures end in the reverse of the order in which they began. No
    /// fixture asks for a narrower one, so each stays after those that it asks for.
    fn widest_first(&self, mut used: Vec<usize>) -> Vec<usize> {
        sort::by_key(&mut used, |&fixture| Reverse(self.fixture(fixture).scope));
        used
    }

    /// Returns whether the test may leave something in a `worker` fixture. A synchronous `auto` one
    /// that nothing asks for, such as a logger, does not count.
    pub(crate) fn reaches_worker_fixture(&self, test: Test) -> bool {
        let (used, mut asked) = (self.fixtures_of(test), Vec::new());
        self.add_needs(self.needs(test), &mut asked);
        for &class in used.iter().chain(self.path(test)) {
            self.add_all_needs(self.classes[class].table, &mut asked);
        }
        used.iter().any(|fixture| {
            self.fixture(*fixture).scope == FixtureScope::Worker
                && (asked.contains(fixture) || self.classes[*fixture].options().is_async)
        })
    }

    /// Returns what tells this `run` fixture from others in all the binaries of a run, if they can
    /// share it. A type has the same id wherever the same build of its library is linked.
    pub fn sharing_key(&self, fixture: usize) -> Option<u64> {
        let def = self.fixture(fixture);
        let key = || seed::key(0, &format!("{:?}", (self.classes[fixture].table.type_id)()));
        (def.scope == FixtureScope::Run && def.is_in_library).then(key)
    }

    /// Returns the fixtures that this one asks for as `&` or `&mut`, and not through `Shared` or `uses`.
    pub fn instances_borrowed_by(&self, fixture: usize) -> Vec<usize> {
        let needs = self.classes[fixture]
            .table
            .hooks
            .iter()
            .flat_map(|hook| hook.needs);
        let index = |need: &Need| {
            self.fixtures
                .by_type
                .iter()
                .find(|it| it.0 == (need.type_id)())
        };
        needs.filter_map(index).map(|&(_, index)| index).collect()
    }

    fn add_needs(&self, needs: &[Need], used: &mut Vec<usize>) {
        for table in needs.iter().filter_map(|need| need.fixture) {
            self.add_fixture(table, used);
        }
    }

    /// Adds the fixture to `used`, after all that it asks for, unless it is there already.
    fn add_fixture(&self, table: &ClassDef, used: &mut Vec<usize>) {
        let type_id = (table.type_id)();
        if let Some(&(_, index)) = self.fixtures.by_type.iter().find(|it| it.0 == type_id)
            && !used.contains(&index)
        {
            self.add_all_needs(table, used);
            used.push(index);
        }
    }

    fn add_all_needs(&self, table: &ClassDef, used: &mut Vec<usize>) {
        self.add_needs(table.def.options.needs, used);
        for hook in table.hooks {
            self.add_needs(hook.needs, used);
        }
    }

    pub(super) fn connect_fixtures(&mut self, fixtures: &[usize]) -> Result<(), Refusal> {
        for &index in fixtures {
            let table = self.classes[index].table;
            if table.fixture().is_setup {
                self.fixtures.setups.push(index);
            } else {
                self.fixtures.by_type.push(((table.type_id)(), index));
            }
        }
        let mut auto = Vec::new();
        for &index in fixtures.iter().filter(|&&it| self.fixture(it).is_auto) {
            self.add_fixture(self.classes[index].table, &mut auto);
        }
        self.fixtures.auto = auto;
        for index in 0..self.classes.len() {
            let uses = self.fixtures_of_class(&self.classes[index]);
            if !uses.is_empty() {
                self.refuse_early_need(index)?;
            }
            self.classes.built[index].uses = uses;
        }
        Ok(())
    }

    /// Returns the fixtures that all tests of the class use. Those of its parent must be known.
    pub(super) fn fixtures_of_class(&self, class: &Class) -> Vec<usize> {
        let mut uses = match class.path[..] {
            [.., parent, _] => self.classes[parent].uses.clone(),
            _ if class.options().fixture.is_some() => Vec::new(),
            _ => self.fixtures.auto.clone(),
        };
        self.add_all_needs(class.table, &mut uses);
        self.widest_first(uses)
    }

    /// A `per_method` class is constructed once more for each `per_class` one in it, outside any
    /// test. The macros see only one class at a time.
    fn refuse_early_need(&self, inner: usize) -> Result<(), Refusal> {
        let inner = &self.classes[inner];
        let outers = inner.path.iter().rev().skip(1).map(|&it| &self.classes[it]);
        for outer in outers.take_while(|it| it.options().per_method && !inner.options().per_method)
        {
            let constructors = outer.table.hooks.iter().filter(|it| it.kind == Hook::New);
            let mut asked = constructors
                .flat_map(|it| it.needs)
                .filter_map(|it| it.fixture);
            if let Some(asked) = asked.find(|it| it.fixture().scope == FixtureScope::Test) {
                refuse!(
                    place(&inner.table.site, inner.def) => "{} is `per_class`, so {} is constructed outside any test, and cannot have the `test` fixture {}\n  write `lifecycle = per_method` here, or widen the fixture's `scope`",
                    inner.id, outer.id, asked.def.name,
                );
            }
        }
        Ok(())
    }
}

//! The registered classes and tests, as one tree.

mod build;
mod cases;
pub(crate) mod class_cases;
mod classes;
pub mod defs;
mod edges;
mod fixtures;
mod free;
mod leak;
mod namesakes;
mod scenario;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::time::Duration;

pub(crate) use cases::{CaseLists, CaseRef, MANUAL, MOST_CASES};
pub use class_cases::ClassCases;
pub(crate) use classes::ClassRef;
use classes::Classes;
use defs::{ClassDef, Def, FreeDef, Options, Site};
pub(crate) use edges::Edge;
pub(crate) use scenario::Expectation;

use crate::base::{Tags, join_id, sort};

/// Workers are forked after the suite is built. An ordinary map would draw the thread's random seeds,
/// which the maps of all those workers would then share.
type UnseededMap<K, V> = HashMap<K, V, BuildHasherDefault<DefaultHasher>>;

/// All classes, fixtures and tests of a binary. Indices into a suite are the same in every process
/// that runs that binary.
pub struct Suite {
    /// The fixtures and then the classes, each in source order. A class comes before those that are
    /// nested in it.
    pub classes: Classes,
    /// The registered classes and fixtures, in source order.
    pub tables: Vec<&'static ClassDef>,
    /// The classes without a parent, in source order.
    pub(crate) top_level: Vec<usize>,
    /// The free tests in the order of registration. Only a plan that selects several sorts them.
    pub free: Box<[&'static FreeDef]>,
    /// The id of each free test's module, at the same index as the test.
    free_modules: Box<[&'static str]>,
    /// Which of the classes are fixtures and setups.
    pub fixtures: fixtures::FixtureIndex,
    /// What `depends_on` and `after` say between classes.
    pub edges: edges::Edges,
    /// Whether ids are spelt as libtest spells them, which keeps the `r#` of a raw name.
    pub(crate) has_libtest_ids: bool,
}

/// A class, with what it inherits from those around it.
pub struct Class {
    /// What the macro has written for the class.
    pub table: &'static ClassDef,
    /// The place of that table in [`Suite::tables`].
    table_index: usize,
    /// The table's `def`, or a copy that is named for one of the class's types or cases.
    def: &'static Def,
    pub(crate) case: Option<&'static CaseRef>,
    /// The id of the module in which the class is written.
    pub(crate) module: &'static str,
    /// The class's id, with its type or its case.
    pub id: String,
    /// The classes from the top level down to this one, itself included.
    pub path: Vec<usize>,
    /// The classes that are nested directly in this one, in source order.
    pub nested: Vec<usize>,
    pub(crate) tags: Vec<&'static str>,
    pub(crate) ignore: Option<&'static str>,
    quarantine: Option<&'static str>,
    pub(crate) timeout: Option<Duration>,
    /// The fixtures that all its tests use. For a fixture, those that it asks for.
    pub uses: Vec<usize>,
}

impl Class {
    /// Returns the class's name and options.
    pub fn def(&self) -> &'static Def {
        self.def
    }

    /// Returns the options that are written on the class.
    pub fn options(&self) -> &'static Options {
        self.def.options
    }

    /// The id without the class's own name.
    pub fn prefix(&'static self) -> &'static str {
        let outer = &self.id[..self.id.len() - self.def().name.len()];
        outer.strip_suffix("::").unwrap_or(outer)
    }

    /// The length of the id without its type or case.
    pub(crate) fn written_length(&self) -> usize {
        self.id.len() - self.def.name.len() + self.table.def.name.len()
    }

    /// Returns the id without its case, which is what an edge names.
    pub(crate) fn written_id(&self) -> &str {
        let mut case = String::new();
        self.case.inspect(|it| it.push_name(&mut case));
        &self.id[..self.id.len() - case.len()]
    }

    /// Returns the index of the class that this one is nested in.
    pub fn parent(&self) -> Option<usize> {
        self.path.iter().rev().nth(1).copied()
    }

    /// Returns whether its tests run only when they are asked for, since it is ignored or `manual`.
    fn runs_on_request(&self) -> bool {
        self.ignore.is_some() || self.tags.contains(&MANUAL)
    }

    /// Returns the class's own tags together with those of the classes around it.
    pub fn all_tags(&'static self) -> Tags {
        Tags {
            own: &[],
            inherited: &self.tags,
        }
    }
}

/// A test function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Test {
    /// The index of its class, or `None` for a free test.
    pub class: Option<usize>,
    /// Its place among the class's tests, or among the free tests.
    pub index: usize,
}

impl Test {
    /// Returns the test at this index of this class.
    pub fn of(class: usize, index: usize) -> Self {
        let class = Some(class);
        Self { class, index }
    }
}

impl Suite {
    /// Returns the test's name and options.
    pub fn def(&self, test: Test) -> &'static Def {
        match test.class {
            Some(class) => &self.classes[class].table.tests[test.index],
            None => &self.free[test.index].def,
        }
    }

    /// Returns where the test's attribute, or that of its class, stands.
    pub fn site(&self, test: Test) -> &'static Site {
        match test.class {
            Some(class) => &self.classes[class].table.site,
            None => &self.free[test.index].site,
        }
    }

    /// The id of the module in which the test is written.
    pub(crate) fn module_id(&self, test: Test) -> &'static str {
        match test.class {
            Some(class) => self.classes[class].module,
            None => self.free_modules[test.index],
        }
    }

    /// The id of the class or module that holds the test.
    pub fn prefix(&'static self, test: Test) -> &'static str {
        match test.class {
            Some(class) => &self.classes[class].id,
            None => self.free_modules[test.index],
        }
    }

    /// Returns the id of the test function, without any case.
    pub fn id(&'static self, test: Test) -> String {
        join_id(self.prefix(test), self.def(test).name)
    }

    /// The classes around the test, outermost first.
    pub fn path(&self, test: Test) -> &[usize] {
        match test.class {
            Some(class) => &self.classes[class].path,
            None => &[],
        }
    }

    /// Returns the test's own tags and those of its classes.
    pub fn tags(&'static self, test: Test) -> Tags {
        let inherited: &[&str] = match test.class {
            Some(class) => &self.classes[class].tags,
            None => &[],
        };
        Tags {
            own: self.def(test).options.tags,
            inherited,
        }
    }

    /// Why the test, or a class around it, is ignored; the reason may be empty.
    pub fn ignore(&self, test: Test) -> Option<&'static str> {
        match (self.def(test).options.ignore, test.class) {
            (None, Some(class)) => self.classes[class].ignore,
            (own, _) => own,
        }
    }

    pub(crate) fn has_ordered_class(&self) -> bool {
        let mut classes = self.top_level.iter().map(|&class| &self.classes[class]);
        classes.any(|class| class.options().order.is_some())
    }

    pub(crate) fn has_ordered_free_test(&self) -> bool {
        self.free.iter().any(|it| it.def.options.order.is_some())
    }

    /// Returns the test's `file:line`.
    pub(crate) fn place(&self, test: Test) -> String {
        place(self.site(test), self.def(test))
    }

    /// Calls `visit` with every test: first the free ones, and then those of each class.
    pub fn for_each_test(&self, visit: &mut dyn FnMut(Test, &'static Options)) {
        for (index, free) in self.free.iter().enumerate() {
            visit(Test { class: None, index }, free.def.options);
        }
        for (class, entry) in self.classes.iter().enumerate() {
            for (index, def) in entry.table.tests.iter().enumerate() {
                visit(Test::of(class, index), def.options);
            }
        }
    }
}

/// Returns `file:line`.
pub(crate) fn place(site: &Site, def: &Def) -> String {
    format!("{}:{}", site.file, def.line)
}

/// Returns the indices `0..len`, sorted by where each item stands in the source.
pub(crate) fn source_order(
    len: usize,
    item: &dyn Fn(usize) -> (&'static Site, &'static Def),
) -> Vec<usize> {
    let items: Box<[_]> = (0..len).map(item).collect();
    sort::indices(len, &mut |a, b| by_source(items[a], items[b]))
}

/// Compares by file and line. Tests written for libtest come first, in its order.
///
/// Items from one macro call differ in where their names stand, or failing that in their modules,
/// so the order of registration never shows.
fn by_source(a: (&Site, &Def), b: (&Site, &Def)) -> Ordering {
    match (a.1.options.is_from_libtest, b.1.options.is_from_libtest) {
        (false, false) => {}
        (true, true) => return free::by_id(a, b),
        (a, b) => return b.cmp(&a),
    }
    let key = |(site, def): (&Site, &Def)| {
        let place = (site.file, site.line, site.column, def.line, def.column);
        (place, site.module, def.name)
    };
    key(a).cmp(&key(b))
}

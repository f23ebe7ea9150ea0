//! Builds a suite from registrations, which may come in any order.

use super::UnseededMap;
use super::defs::{ClassDef, Def, FreeDef, Options, Registration, Site};
use super::edges::Edges;
use super::leak::leak;
use super::{CaseRef, Class, ClassCases, Classes, Suite, by_source, fixtures, namesakes, place};
use crate::base::{Refusal, join_id, refuse, sort};

/// Gives the cases of a class with `cases`, and is told whether that class runs only on request.
pub(crate) type ListCases<'a> =
    &'a mut dyn FnMut(&'static ClassDef, bool) -> Result<ClassCases, Refusal>;

impl Suite {
    /// Builds the suite of everything that is registered in this binary, as far as that needs none of the
    /// user's code. Every process starts with this suite, and forked workers inherit it.
    ///
    /// It is whole unless a class has `cases`. Then [`Self::with_cases`] gives the whole suite, and a
    /// worker that only runs what it is sent adds classes with `receive`.
    pub fn without_cases(has_libtest_ids: bool) -> Result<&'static Self, Refusal> {
        let registrations = inventory::iter::<Registration>;
        let mut suite = Self::assemble(registrations, has_libtest_ids, &mut |_, _| Ok(Vec::new()))?;
        let Some(first) = suite.classes.first_with_cases else {
            return suite.finish();
        };
        let built = std::mem::take(&mut suite.classes.built);
        suite.classes.built = built.into_iter().take(first).collect();
        suite.top_level.retain(|&class| class < first);
        Ok(leak(suite))
    }

    /// Returns the whole suite, which has a class for each case of a class.
    pub fn with_cases(&'static self, list_cases: ListCases<'_>) -> Result<&'static Self, Refusal> {
        match self.classes.first_with_cases {
            None => Ok(self),
            Some(_) => Self::build(
                inventory::iter::<Registration>,
                self.has_libtest_ids,
                list_cases,
            ),
        }
    }

    pub(crate) fn build(
        registrations: impl IntoIterator<Item = &'static Registration>,
        has_libtest_ids: bool,
        list_cases: ListCases<'_>,
    ) -> Result<&'static Self, Refusal> {
        Self::assemble(registrations, has_libtest_ids, list_cases)?.finish()
    }

    /// Does what needs all of the classes.
    fn finish(mut self) -> Result<&'static Self, Refusal> {
        self.refuse_parallel_clashes()?;
        self.edges = Edges::new(&self)?;
        Ok(leak(self))
    }

    fn assemble(
        registrations: impl IntoIterator<Item = &'static Registration>,
        has_libtest_ids: bool,
        list_cases: ListCases<'_>,
    ) -> Result<Self, Refusal> {
        let (mut tables, mut free) = (Vec::new(), Vec::new());
        for registration in registrations {
            match *registration {
                Registration::Class(class) => tables.push(class),
                Registration::Test(test) => free.push(test),
            }
        }
        if has_libtest_ids {
            namesakes::number(&mut free);
        }
        sort::by(&mut tables, |a, b| {
            by_source((&a.site, &a.def), (&b.site, &b.def))
        });
        let mut builder = SuiteBuilder {
            nested: nested(&tables)?,
            cases: vec![None; tables.len()],
            classes: Vec::with_capacity(tables.len()),
            tables: &tables,
            has_libtest_ids,
            list_cases,
        };
        let (mut top_level, mut fixtures) = (Vec::new(), Vec::new());
        // The fixtures come first, so that their indices depend on no list of cases.
        for (index, table) in tables.iter().enumerate() {
            if table.def.options.fixture.is_some() {
                builder.add(index, None, &mut fixtures)?;
            }
        }
        for (index, table) in tables.iter().enumerate() {
            if table.def.options.fixture.is_none() && table.def.options.parent.is_none() {
                builder.add(index, None, &mut top_level)?;
            }
        }
        let mut suite = Self {
            classes: Classes::new(builder.classes),
            tables,
            top_level,
            free_modules: module_ids(&free, has_libtest_ids).into(),
            free: free.into(),
            has_libtest_ids,
            fixtures: fixtures::FixtureIndex::default(),
            edges: Edges::default(),
        };
        suite.connect_fixtures(&fixtures)?;
        Ok(suite)
    }
}

struct SuiteBuilder<'a, 'l> {
    tables: &'a [&'static ClassDef],
    /// For each table, the tables that name it as their parent. It is empty if no class is nested.
    nested: Vec<Vec<usize>>,
    /// For each table, its cases, once they have been listed.
    cases: Vec<Option<&'static ClassCases>>,
    has_libtest_ids: bool,
    list_cases: ListCases<'l>,
    classes: Vec<Class>,
}

impl SuiteBuilder<'_, '_> {
    /// Adds a class for the table, or one for each of its cases, with all that is nested in it.
    fn add(
        &mut self,
        index: usize,
        parent: Option<usize>,
        siblings: &mut Vec<usize>,
    ) -> Result<(), Refusal> {
        let table = self.tables[index];
        let mut cases: &[CaseRef] = &[];
        if table.def.options.cases.is_some() {
            if self.cases[index].is_none() {
                let runs_on_request = self.class(index, parent, None).runs_on_request();
                self.cases[index] = Some(leak((self.list_cases)(table, runs_on_request)?));
            }
            cases = self.cases[index].map_or(cases, |cases| cases);
        }
        for case in 0..cases.len().max(1) {
            let own = self.classes.len();
            self.classes
                .push(self.class(index, parent, cases.get(case)));
            siblings.push(own);
            if let Some(tables) = self.nested.get(index).cloned() {
                let mut nested = Vec::new();
                for table in tables {
                    self.add(table, Some(own), &mut nested)?;
                }
                self.classes[own].nested = nested;
            }
        }
        Ok(())
    }

    fn class(&self, table: usize, parent: Option<usize>, case: Option<&'static CaseRef>) -> Class {
        let parent = parent.map(|parent| &self.classes[parent]);
        Class::new(
            self.classes.len(),
            table,
            self.tables[table],
            parent,
            case,
            self.has_libtest_ids,
        )
    }
}

impl Class {
    /// Makes the class at `index` of its suite, without its nested classes and its fixtures.
    pub(super) fn new(
        index: usize,
        table_index: usize,
        table: &'static ClassDef,
        parent: Option<&Self>,
        case: Option<&'static CaseRef>,
        has_libtest_ids: bool,
    ) -> Self {
        let options = table.def.options;
        let mut class = Self {
            table,
            table_index,
            def: &table.def,
            case,
            module: module_id(&table.site, has_libtest_ids),
            id: String::new(),
            path: Vec::new(),
            nested: Vec::new(),
            tags: Vec::new(),
            ignore: options.ignore,
            quarantine: options.quarantine,
            timeout: options.timeout,
            uses: Vec::new(),
        };
        let (mut prefix, mut for_type) = (class.module, options.for_type);
        if let Some(parent) = parent {
            (class.path, class.tags, prefix) =
                (parent.path.clone(), parent.tags.clone(), &parent.id);
            class.ignore = class.ignore.or(parent.ignore);
            class.quarantine = class.quarantine.or(parent.quarantine);
            class.timeout = class.timeout.or(parent.timeout);
            for_type = for_type.filter(|_| for_type != parent.options().for_type);
        }
        if for_type.is_some() || case.is_some() {
            class.def = variant(&table.def, for_type, case);
        }
        class.id = join_id(prefix, class.def.name);
        class.path.push(index);
        class.tags.extend_from_slice(options.tags);
        class
    }
}

/// Returns the module's path without the crate, and without any `r#` unless ids are libtest's.
fn module_id(site: &Site, has_libtest_ids: bool) -> &'static str {
    let path = site.module.split_once("::").map_or("", |(_, path)| path);
    if !has_libtest_ids && path.contains('#') {
        leak(path.replace("r#", ""))
    } else {
        path
    }
}

/// Returns the [`module_id`] of each test. Neighbours mostly share their module, and so its id.
fn module_ids(tests: &[&FreeDef], has_libtest_ids: bool) -> Vec<&'static str> {
    let mut ids = Vec::with_capacity(tests.len());
    for neighbours in tests.chunk_by(|a, b| a.site.module == b.site.module) {
        let id = module_id(&neighbours[0].site, has_libtest_ids);
        ids.resize(ids.len() + neighbours.len(), id);
    }
    ids
}

/// Returns a copy of the class's `def`, with the names that it has for one type or case.
fn variant(def: &Def, for_type: Option<&str>, case: Option<&CaseRef>) -> &'static Def {
    let (mut name, mut shown) = (def.name.to_owned(), Vec::new());
    if let Some(for_type) = for_type {
        name = join_id(&name, for_type);
        shown.push(for_type.into());
    }
    if let Some(case) = case {
        case.push_name(&mut name);
        shown.push(case.text.chars().take(160).collect::<String>());
    }
    let display_name = format!("{} ({})", def.display_name(), shown.join(", "));
    let options = leak(Options {
        display_name: Some(leak(display_name)),
        ..*def.options
    });
    let name = leak(name);
    leak(Def {
        name,
        options,
        ..*def
    })
}

/// For each table, those that name it as their parent.
fn nested(tables: &[&'static ClassDef]) -> Result<Vec<Vec<usize>>, Refusal> {
    if tables.iter().all(|it| it.def.options.parent.is_none()) {
        return Ok(Vec::new());
    }
    let by_type: UnseededMap<_, _> = tables.iter().map(|it| (it.type_id)()).zip(0..).collect();
    // The compiler has checked that every parent is a class.
    let parent = |class: usize| tables[class].def.options.parent.map(|id| by_type[&id()]);
    let mut nested = vec![Vec::new(); tables.len()];
    for class in 0..tables.len() {
        let mut path = vec![class];
        while let Some(outer) = parent(path[path.len() - 1]) {
            if let Some(start) = path.iter().position(|&inner| inner == outer) {
                let cycle = path[start..].iter().chain([&outer]);
                let names: Vec<&str> = cycle.map(|&class| tables[class].def.name).collect();
                refuse!(
                    place(&tables[outer].site, &tables[outer].def) => "these classes are each other's parents, in a cycle: {}\n  remove one `parent = …`",
                    names.join(" -> "),
                );
            }
            path.push(outer);
        }
        if let Some(&parent) = path.get(1) {
            nested[parent].push(class);
        }
    }
    Ok(nested)
}

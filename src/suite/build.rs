//! Registrations, in any order, to a suite.

use std::collections::HashMap;

use super::defs::{ClassDef, ENTRIES, Entry};
use super::{Class, Suite, by_source, module_id, place, plain};
use crate::base::{Refusal, join_id, keep, refuse, sort};

impl Suite {
    /// Everything that is linked into this binary.
    pub(crate) fn collect() -> Result<&'static Self, Refusal> {
        Self::build(ENTRIES.iter())
    }

    pub(crate) fn build(
        entries: impl IntoIterator<Item = &'static Entry>,
    ) -> Result<&'static Self, Refusal> {
        let (mut tables, mut free, mut setups) = (Vec::new(), Vec::new(), Vec::new());
        // These come first, since each finds its body by its index.
        for test in plain::all() {
            free.push(&test.free);
        }
        for entry in entries {
            match *entry {
                Entry::Class(class) => tables.push(class),
                Entry::Test(test) => free.push(test),
                Entry::Setup(setup) => setups.push(setup),
            }
        }
        sort::by(&mut tables, |a, b| {
            by_source((&a.site, &a.def), (&b.site, &b.def))
        });
        sort::by(&mut setups, |a, b| {
            by_source((&a.site, &a.def), (&b.site, &b.def))
        });

        let parents = parents(&tables);
        let mut classes = Vec::with_capacity(tables.len());
        for index in 0..tables.len() {
            classes.push(class(&tables, path(index, &parents, &tables)?));
        }
        let mut top_level = Vec::new();
        for (index, parent) in parents.into_iter().enumerate() {
            match parent {
                Some(parent) => classes[parent].nested.push(index),
                None => top_level.push(index),
            }
        }
        Ok(keep(Self {
            classes,
            top_level,
            free,
            setups,
        }))
    }
}

fn parents(tables: &[&'static ClassDef]) -> Vec<Option<usize>> {
    if tables
        .iter()
        .all(|class| class.def.options.parent.is_none())
    {
        return vec![None; tables.len()];
    }
    let by_type: HashMap<_, _> = tables
        .iter()
        .map(|class| (class.type_id)())
        .zip(0..)
        .collect();
    // The compiler has checked that every parent is a class.
    let parent = |class: &&ClassDef| class.def.options.parent.map(|id| by_type[&id()]);
    tables.iter().map(parent).collect()
}

fn path(
    class: usize,
    parents: &[Option<usize>],
    tables: &[&ClassDef],
) -> Result<Vec<usize>, Refusal> {
    let mut path = vec![class];
    while let Some(parent) = parents[path[path.len() - 1]] {
        if let Some(start) = path.iter().position(|&inner| inner == parent) {
            let cycle = path[start..].iter().chain([&parent]);
            let names: Vec<&str> = cycle.map(|&class| tables[class].def.name).collect();
            refuse!(
                place(&tables[parent].site, &tables[parent].def) => "these classes are each other's parents, in a cycle: {}\n  remove one `parent = …`",
                names.join(" -> "),
            );
        }
        path.push(parent);
    }
    path.reverse();
    Ok(path)
}

fn class(tables: &[&'static ClassDef], path: Vec<usize>) -> Class {
    let mut id = module_id(&tables[path[0]].site).to_owned();
    let (mut tags, mut ignore, mut timeout) = (Vec::new(), None, None);
    for &outer in &path {
        let def = &tables[outer].def;
        id = join_id(&id, def.name);
        tags.extend_from_slice(def.options.tags);
        ignore = def.options.ignore.or(ignore);
        timeout = def.options.timeout.or(timeout);
    }
    let table = tables[path[path.len() - 1]];
    Class {
        table,
        id,
        path,
        nested: Vec::new(),
        tags,
        ignore,
        timeout,
    }
}

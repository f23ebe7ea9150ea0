//! Arranges the results under their binaries, modules and classes.

use std::collections::HashMap;
use std::hash::Hash;

use procession_report::{BinaryResults, Entry, EntryKind, Name, Stage, Subject, TestResult};
use serde::{Serialize, Serializer};

use super::data::micros;
use crate::wording::{ShownVerdict, readable};

#[derive(Default, Serialize)]
pub(super) struct PageTree<'a> {
    /// A node comes after its parent, and siblings are in the order of the run.
    nodes: Vec<PageNode>,
    files: Interned<&'a str>,
    tags: Interned<&'a [Name]>,
    /// Each result, with the index of its node and the name of its binary.
    #[serde(skip)]
    pub(super) results: Vec<(usize, &'a str, &'a TestResult)>,
    #[serde(skip)]
    by_id: HashMap<(&'a str, String), usize>,
}

struct PageNode {
    parent: Option<usize>,
    kind: NodeKind,
    name: String,
    id: String,
    /// The indices of its tags and its file, and its line.
    source: Option<(usize, usize, u32)>,
    /// Its verdict, and the time of all its tries.
    outcome: Option<(ShownVerdict, u64)>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum NodeKind {
    Binary,
    Module,
    Class,
    Cases,
    Test,
    Hook,
    Fixture,
    Process,
}

/// Values that many nodes share, each of which is stored once.
#[derive(Default, Serialize)]
#[serde(transparent)]
struct Interned<T> {
    values: Vec<T>,
    #[serde(skip)]
    indices: HashMap<T, usize>,
}

impl<'a> PageTree<'a> {
    pub(super) fn new(binaries: &'a [BinaryResults]) -> Self {
        let mut tree = Self::default();
        for binary in binaries.iter().filter(|it| !it.results.is_empty()) {
            tree.add_binary(binary);
        }
        tree
    }

    /// Returns the index of the test, the hook or the class with this id.
    pub(super) fn find(&self, binary: &'a str, id: &str) -> Option<usize> {
        self.by_id.get(&(binary, id.to_owned())).copied()
    }

    fn add_binary(&mut self, binary: &'a BinaryResults) {
        let catalogue = &binary.catalogue;
        // A class that holds no test is a fixture.
        let mut has_tests = vec![false; catalogue.groups.len()];
        for group in (catalogue.tests.iter()).flat_map(|it| catalogue.path(it.parent)) {
            has_tests[group] = true;
        }
        let mut branches = Branches {
            binary,
            root: self.add(None, NodeKind::Binary, &binary.name, "", None),
            modules: HashMap::new(),
            groups: HashMap::new(),
        };
        for result in &binary.results {
            let id = result.subject.id(catalogue);
            let node = match result.subject {
                Subject::Test(position) => {
                    let test = &catalogue.tests[position];
                    let parent = Some(branches.parent_of(test, self));
                    self.add(parent, NodeKind::Test, &test.display_name, &id, Some(test))
                }
                Subject::Class { class, stage, .. } => {
                    let (kind, name) = match (has_tests[class], stage) {
                        (true, Stage::BeforeAll) => (NodeKind::Hook, "before_all"),
                        (true, Stage::AfterAll) => (NodeKind::Hook, "after_all"),
                        (true, Stage::Drop) => (NodeKind::Hook, "drop"),
                        (false, Stage::BeforeAll) => (NodeKind::Fixture, "set-up"),
                        (false, Stage::AfterAll) => (NodeKind::Fixture, "after_all"),
                        (false, Stage::Drop) => (NodeKind::Fixture, "drop"),
                    };
                    let parent = Some(branches.group(class, self));
                    self.add(parent, kind, name, &id, Some(&catalogue.groups[class]))
                }
                Subject::Setup | Subject::Teardown => {
                    self.add(Some(branches.root), NodeKind::Fixture, &id, &id, None)
                }
                Subject::Process | Subject::Dropped => {
                    self.add(Some(branches.root), NodeKind::Process, &id, &id, None)
                }
            };
            let time = micros(result.total_duration());
            self.nodes[node].outcome = Some((ShownVerdict::of(result), time));
            self.results.push((node, &binary.name, result));
            // A fixture may be built many times, and what names it means the time that it failed.
            let known = self.by_id.entry((&binary.name, id)).or_insert(node);
            if result.is_failed() {
                *known = node;
            }
        }
    }

    fn add(
        &mut self,
        parent: Option<usize>,
        kind: NodeKind,
        name: &str,
        id: &str,
        entry: Option<&'a Entry>,
    ) -> usize {
        let source = entry.map(|it| {
            let file = self.files.index(&it.place.file);
            (self.tags.index(&it.tags), file, it.place.line)
        });
        self.nodes.push(PageNode {
            parent,
            kind,
            name: readable(name),
            id: readable(id),
            source,
            outcome: None,
        });
        self.nodes.len() - 1
    }
}

/// The nodes of one binary that hold others. Each is made when its first result needs it.
struct Branches<'a> {
    binary: &'a BinaryResults,
    root: usize,
    modules: HashMap<&'a str, usize>,
    groups: HashMap<usize, usize>,
}

impl<'a> Branches<'a> {
    fn parent_of(&mut self, entry: &'a Entry, tree: &mut PageTree<'a>) -> usize {
        match (entry.parent, entry.prefix.trim_end_matches("::")) {
            (Some(group), _) => self.group(group, tree),
            (None, "") => self.root,
            (None, module) => *(self.modules.entry(module)).or_insert_with(|| {
                tree.add(Some(self.root), NodeKind::Module, module, module, None)
            }),
        }
    }

    fn group(&mut self, index: usize, tree: &mut PageTree<'a>) -> usize {
        if let Some(&node) = self.groups.get(&index) {
            return node;
        }
        let entry = &self.binary.catalogue.groups[index];
        let kind = match entry.kind {
            EntryKind::Cases => NodeKind::Cases,
            _ => NodeKind::Class,
        };
        let parent = Some(self.parent_of(entry, tree));
        let node = tree.add(parent, kind, &entry.display_name, &entry.id, Some(entry));
        (tree.by_id).insert((&self.binary.name, entry.id.clone()), node);
        self.groups.insert(index, node);
        node
    }
}

impl Serialize for PageNode {
    /// A list is half as long as an object with keys.
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (name, id) = (&self.name, &self.id);
        (self.parent, self.kind, name, id, self.source, self.outcome).serialize(serializer)
    }
}

impl<T: Copy + Eq + Hash> Interned<T> {
    fn index(&mut self, value: T) -> usize {
        *self.indices.entry(value).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }
}

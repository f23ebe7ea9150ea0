//! `depends_on` and `after` between classes.
//!
//! A class with cases is several classes of the suite, and an edge to it means all of them. So both
//! ends of an edge are *declarations*: the index of the first class that comes from one `impl` block.

use super::UnseededMap;
use super::defs::EdgeDef;
use super::{Suite, Test, place};
use crate::base::{Refusal, refuse};

#[derive(Clone, Copy)]
pub struct Edge {
    /// The declaration that must have ended.
    pub target: usize,
    /// It must also have passed, and is selected with what needs it.
    pub(crate) is_required: bool,
}

/// All of this is empty in a suite that has no edge.
#[derive(Default)]
pub struct Edges {
    /// The declaration of each class.
    declarations: Vec<usize>,
    of_declarations: UnseededMap<usize, Vec<Edge>>,
    of_free_tests: UnseededMap<usize, Vec<Edge>>,
    /// For each top-level declaration with an edge at either end: the first of all that edges
    /// connect it with.
    leaders: UnseededMap<usize, usize>,
}

impl Edges {
    /// Resolves every edge, and refuses those that could not hold.
    pub(super) fn new(suite: &Suite) -> Result<Self, Refusal> {
        let mut edges = Self::default();
        let options = suite.classes.iter().map(|it| it.options());
        if (options.chain(suite.free.iter().map(|it| it.def.options))).all(|it| it.edges.is_empty())
        {
            return Ok(edges);
        }
        let mut by_type = UnseededMap::default();
        for (index, class) in suite.classes.iter().enumerate() {
            let key = (class.parent(), (class.table.type_id)());
            edges
                .declarations
                .push(*by_type.entry(key).or_insert(index));
        }
        let resolve = |defs: &[EdgeDef], parent: Option<usize>, place: String, id: &str| {
            let edge = |def: &EdgeDef| match by_type.get(&(parent, (def.target)())) {
                None => Err(out_of_reach(suite, def, parent, id).at(&place)),
                Some(&target) if !has_tests(suite, target) => {
                    let name = suite.classes[target].written_id();
                    refuse!(&place => "{id} waits for {name}, which has no test and so never runs\n  give it a test, or put its work in a fixture with `scope = run`")
                }
                Some(&target) => Ok(Edge {
                    target,
                    is_required: def.is_required,
                }),
            };
            defs.iter().map(edge).collect::<Result<Vec<_>, _>>()
        };
        for (index, class) in suite.classes.iter().enumerate() {
            if let (defs @ [_, ..], true) =
                (class.options().edges, edges.declarations[index] == index)
            {
                let place = place(&class.table.site, class.def());
                (edges.of_declarations).insert(
                    index,
                    resolve(defs, class.parent(), place, class.written_id())?,
                );
            }
        }
        for (index, free) in suite.free.iter().enumerate() {
            if let defs @ [_, ..] = free.def.options.edges {
                let place = place(&free.site, &free.def);
                (edges.of_free_tests).insert(index, resolve(defs, None, place, free.def.name)?);
            }
        }
        edges.leaders = edges.connect(suite);
        Ok(edges)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.declarations.is_empty()
    }

    pub(crate) fn has_free_tests(&self) -> bool {
        !self.of_free_tests.is_empty()
    }

    pub fn declaration(&self, class: usize) -> usize {
        self.declarations.get(class).copied().unwrap_or(class)
    }

    pub fn of_class(&self, class: usize) -> &[Edge] {
        (self.of_declarations.get(&self.declaration(class))).map_or(&[], |edges| edges)
    }

    pub fn of_free_test(&self, index: usize) -> &[Edge] {
        self.of_free_tests.get(&index).map_or(&[], |edges| edges)
    }

    /// Returns the first top-level declaration of those that edges connect this one with.
    pub(crate) fn leader(&self, class: usize) -> Option<usize> {
        self.leaders.get(&self.declaration(class)).copied()
    }

    /// A free test connects all the classes that it waits for.
    fn connect(&self, suite: &Suite) -> UnseededMap<usize, usize> {
        let mut neighbours: UnseededMap<usize, Vec<usize>> = UnseededMap::default();
        let of_classes = suite
            .top_level
            .iter()
            .map(|&class| (class, self.of_declarations.get(&class)));
        let of_classes = of_classes.filter_map(|(class, edges)| Some((class, edges?)));
        for (from, edges) in
            of_classes.chain(self.of_free_tests.values().map(|it| (it[0].target, it)))
        {
            for edge in edges {
                neighbours.entry(from).or_default().push(edge.target);
                neighbours.entry(edge.target).or_default().push(from);
            }
        }
        let mut leaders = UnseededMap::default();
        for &first in &suite.top_level {
            let mut reached = vec![first];
            while let Some(class) = reached.pop() {
                if let Some(next) = neighbours.remove(&class) {
                    leaders.insert(class, first);
                    reached.extend(next);
                }
            }
        }
        leaders
    }
}

impl Suite {
    /// Returns the edges of this test's top-level class, or those of the free test itself.
    pub(crate) fn top_level_edges(&self, test: Test) -> &[Edge] {
        match self.path(test) {
            [top_level, ..] => self.edges.of_class(*top_level),
            [] => self.edges.of_free_test(test.index),
        }
    }
}

fn has_tests(suite: &Suite, class: usize) -> bool {
    let class = &suite.classes[class];
    !class.table.tests.is_empty() || class.nested.iter().any(|&it| has_tests(suite, it))
}

fn out_of_reach(suite: &Suite, edge: &EdgeDef, parent: Option<usize>, id: &str) -> Refusal {
    let target = (suite.classes.iter()).find(|it| (it.table.type_id)() == (edge.target)());
    let name = target.map_or("a class that is not linked", |it| it.written_id());
    Refusal::new(match parent {
        None => format!(
            "{id} waits for {name}, which is nested in another class\n  name its top-level class instead"
        ),
        Some(_) => format!(
            "{id} waits for {name}, and a nested class can wait only for its siblings\n  put the option on the top-level class instead"
        ),
    })
}

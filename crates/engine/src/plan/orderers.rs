//! Puts siblings in order: which orderer decides, and what it is shown.

use std::panic::catch_unwind;

use super::{HistoryEffect, Request, past};
use crate::choice::{DefaultOrderer, Ordering};
use crate::ops::seam;
use crate::order::{self, AnyOrderer, Item, OrderAnnotation, Orderer, OrdererKind, Scope, Source};
use crate::suite::{Suite, Test, source_order};

/// A list that one orderer arranges: what a class holds, or the binary's top level.
#[derive(Clone, Copy)]
pub(crate) enum Siblings {
    Tests(Option<usize>),
    Classes(Option<usize>),
}

impl Siblings {
    fn parent(self) -> Option<usize> {
        let (Self::Tests(parent) | Self::Classes(parent)) = self;
        parent
    }

    /// The orderer that decides alone, and the class that names it. `FailedFirst` is none, since
    /// any order that `order = N` allows may come of it.
    pub(crate) fn own_orderer(self, suite: &Suite) -> Option<(AnyOrderer, usize)> {
        self.named_orderer(suite)
            .filter(|(named, _)| named.kind != OrdererKind::FailedFirst)
    }

    /// The orderer that takes the place of the run's default, and the class that names it. A
    /// stepwise class takes none from outside: its order is `order`, then source.
    fn named_orderer(self, suite: &Suite) -> Option<(AnyOrderer, usize)> {
        let parent = self.parent()?;
        for &class in suite.classes[parent].path.iter().rev() {
            let options = suite.classes[class].options();
            let make = match self {
                Self::Tests(_) => options.method_order,
                Self::Classes(_) => options.class_order,
            };
            let named = make.map(|make| make());
            match named.as_ref().map(|named| named.kind) {
                None | Some(OrdererKind::FailedFirst | OrdererKind::RunDefault)
                    if options.stepwise && class == parent =>
                {
                    return Some((AnyOrderer::of(OrderAnnotation), class));
                }
                None => {}
                Some(OrdererKind::RunDefault) => return None,
                Some(_) => return named.map(|named| (named, class)),
            }
        }
        None
    }
}

pub(super) struct Arranger<'a> {
    request: Request<'a>,
    suite: &'static Suite,
    pub(super) ordering: Ordering,
    pub(super) methods: AnyOrderer,
    pub(super) classes: AnyOrderer,
    scope: Scope,
    pub(super) warnings: Vec<String>,
    pub(super) past: HistoryEffect,
}

impl<'a> Arranger<'a> {
    pub(super) fn new(request: Request<'a>) -> Self {
        let mut ordering = request.ordering.clone();
        let is_open = !ordering.methods.is_explicit || !ordering.classes.is_explicit;
        if ordering.seed_is_explicit
            && is_open
            && !Self::with(request, ordering.clone()).would_use_seed()
        {
            for default in [&mut ordering.methods, &mut ordering.classes] {
                if !default.is_explicit {
                    default.named = order::find("random").ok();
                }
            }
        }
        Self::with(request, ordering)
    }

    fn with(request: Request<'a>, ordering: Ordering) -> Self {
        let make = |default: DefaultOrderer| {
            default
                .named
                .map_or_else(|| AnyOrderer::of(Source), |named| (named.make)())
        };
        let (methods, classes) = (make(ordering.methods), make(ordering.classes));
        let is_random = methods.kind == OrdererKind::Random || classes.kind == OrdererKind::Random;
        let scope = Scope {
            parent_id: None,
            params: request.params.clone(),
            seed: ordering.seed,
            seed_was_read: is_random.into(),
            wants_history: false.into(),
        };
        let past = HistoryEffect {
            starts_failed_first: (
                methods.kind == OrdererKind::FailedFirst,
                classes.kind == OrdererKind::FailedFirst,
            ),
            ..HistoryEffect::default()
        };
        Self {
            request,
            past,
            suite: request.suite,
            ordering,
            methods,
            classes,
            scope,
            warnings: Vec::new(),
        }
    }

    pub(super) fn seed_was_read(&self) -> bool {
        self.scope.seed_was_read.get()
    }

    /// Whether the test draws orders of operations from the run's seed.
    pub(super) fn samples(&self, test: Test) -> bool {
        // An expression that panics does so again in its test, which then fails.
        let (orders, params) = (self.suite.def(test).options.orders, &self.scope.params);
        orders
            .is_some_and(|make| catch_unwind(|| seam::uses_seed(&make(), params)).unwrap_or(false))
    }

    /// Looks at the whole binary, so that the answer does not depend on a filter.
    fn would_use_seed(mut self) -> bool {
        let parents = (0..self.suite.classes.len()).map(Some).chain([None]);
        for siblings in
            parents.flat_map(|parent| [Siblings::Tests(parent), Siblings::Classes(parent)])
        {
            let own = siblings.named_orderer(self.suite);
            let kind = own.map_or(self.default_for(siblings).kind, |(own, _)| own.kind);
            if matches!(kind, OrdererKind::Random | OrdererKind::Custom) {
                self.arrange(siblings, false);
            }
        }
        let mut samples = false;
        self.suite
            .for_each_test(&mut |test, _| samples = samples || self.samples(test));
        samples || self.seed_was_read()
    }

    fn default_for(&self, siblings: Siblings) -> &AnyOrderer {
        match siblings {
            Siblings::Tests(_) => &self.methods,
            Siblings::Classes(_) => &self.classes,
        }
    }

    /// All the siblings in run order, as indices of tests or of classes, and whether `order = N`
    /// was binding. `has_rivals` says that more than one may run, so that the history can matter.
    pub(super) fn arrange(&mut self, siblings: Siblings, has_rivals: bool) -> (Vec<usize>, bool) {
        let suite = self.suite;
        let members = self.in_source_order(siblings);
        let has_order = members.iter().any(|&index| match siblings {
            Siblings::Tests(class) => suite.def(Test { class, index }).options.order.is_some(),
            Siblings::Classes(_) => suite.classes[index].options().order.is_some(),
        });
        let named = siblings.named_orderer(suite);
        if named.is_none() && !has_order && self.default_for(siblings).kind == OrdererKind::Source {
            return (members, true);
        }
        let own = named
            .as_ref()
            .filter(|it| it.0.kind != OrdererKind::FailedFirst);
        let mut items: Vec<Item> = (0..members.len())
            .map(|at| self.item(siblings, members[at], at))
            .collect();
        self.scope.parent_id = siblings.parent().map(|parent| &*suite.classes[parent].id);
        if let Some((own, named_by)) = own
            && has_order
            && !matches!(own.kind, OrdererKind::Annotation | OrdererKind::Custom)
        {
            self.warnings
                .push(idle_orders(&items, siblings, &suite.classes[*named_by].id));
        }
        let orderer = (named.as_ref()).map_or(self.default_for(siblings), |named| &named.0);
        self.request
            .has_custom_orderer
            .update(|so_far| so_far || orderer.kind == OrdererKind::Custom);
        let sorted = |items: &mut [Item]| -> Vec<usize> {
            orderer.orderer.order(items, &self.scope);
            if has_order && own.is_none() {
                OrderAnnotation.order(items, &self.scope);
            }
            items.iter().map(|item| members[item.position]).collect()
        };
        let mut order = sorted(&mut items);
        if self.scope.wants_history.take() && has_rivals {
            Source.order(&mut items, &self.scope);
            for item in &mut items {
                item.standing =
                    past::standing(self.request, siblings, members[item.position]) as u8;
            }
            let plain = std::mem::replace(&mut order, sorted(&mut items));
            self.scope.wants_history.set(false);
            self.past.is_consulted = true;
            if order != plain {
                let parent = siblings.parent().map(|parent| &suite.classes[parent]);
                self.past.note_change(parent.map_or(&[], |it| &it.path));
            }
        }
        (
            order,
            own.is_none_or(|(own, _)| own.kind == OrdererKind::Annotation),
        )
    }

    fn in_source_order(&self, siblings: Siblings) -> Vec<usize> {
        let suite = self.suite;
        match siblings {
            Siblings::Classes(None) => suite.top_level.clone(),
            Siblings::Classes(Some(class)) => suite.classes[class].nested.clone(),
            Siblings::Tests(Some(class)) => (0..suite.classes[class].table.tests.len()).collect(),
            Siblings::Tests(None) => {
                let free = &*suite.free;
                source_order(free.len(), &|at| (&free[at].site, &free[at].def))
            }
        }
    }

    fn item(&self, siblings: Siblings, index: usize, position: usize) -> Item {
        let suite = self.suite;
        let (def, site, prefix, tags);
        if let Siblings::Tests(class) = siblings {
            let test = Test { class, index };
            (def, site) = (suite.def(test), suite.site(test));
            (prefix, tags) = (suite.prefix(test), suite.tags(test));
        } else {
            let class = &suite.classes[index];
            (def, site) = (class.def(), &class.table.site);
            (prefix, tags) = (class.prefix(), class.all_tags());
        }
        Item {
            position,
            prefix,
            name: def.name,
            display_name: def.display_name(),
            order: def.options.order,
            tags,
            file: site.file,
            line: def.line,
            column: def.column,
            standing: 0,
        }
    }
}

fn idle_orders(items: &[Item], siblings: Siblings, named_by: &str) -> String {
    let option = match siblings {
        Siblings::Tests(_) => "method_order",
        Siblings::Classes(_) => "class_order",
    };
    let idle: Vec<&Item> = items.iter().filter(|item| item.order.is_some()).collect();
    let ids: Vec<String> = idle.iter().map(|item| item.id()).collect();
    format!(
        "{}:{}: `order` is idle on {}: the `{option}` of {named_by} decides alone",
        idle[0].file,
        idle[0].line,
        ids.join(", "),
    )
}

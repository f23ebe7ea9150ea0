//! What the history says of a plan's tests, and what it has done to the plan.

use std::ops::Range;

use super::{Plan, Request, Siblings, Task};
use crate::history::{History, Keys, Memory, Standing, Store};
use crate::suite::{CaseLists, MANUAL, Test};

#[derive(Default)]
pub(crate) struct Past {
    /// Where the run is to be recorded.
    pub(crate) store: Option<&'static Store>,
    /// By position, if there is a store.
    pub(crate) keys: Box<[u64]>,
    /// By position, or empty if nothing has a use for them.
    pub(crate) memories: Box<[Memory]>,
    /// The length and the names of each list of cases in the suite, sorted by test.
    pub(crate) lists: Vec<(Test, usize, Vec<String>)>,
    /// Another history might have given another plan.
    pub(crate) is_consulted: bool,
    /// Without a history the plan would differ.
    pub(crate) has_changed_plan: bool,
    /// The top-level classes inside which it would.
    pub(super) changed_classes: Vec<usize>,
    /// Whether `failed-first` is the default of free tests, and of top-level classes.
    pub(crate) starts_failed_first: (bool, bool),
}

impl Past {
    /// `path` is that of the class in which something was moved or left out.
    pub(super) fn note_change(&mut self, path: &[usize]) {
        self.has_changed_plan = true;
        if path.first() != self.changed_classes.last() {
            self.changed_classes.extend(path.first());
        }
    }
}

impl Task {
    pub(super) fn key(&self, keys: &mut Keys) -> u64 {
        let mut key = keys.of(self.test);
        if let Some(case) = &self.case {
            key = Keys::of_case(key, case.index, case.name.as_ref());
        }
        match self.run {
            None => key,
            Some(run) => Keys::of_run(key, run),
        }
    }

    /// `stored` is what the history has under its key.
    pub(super) fn memory(&self, stored: Memory) -> Memory {
        match &self.case {
            None => stored,
            Some(case) => stored.if_of_case(&case.text),
        }
    }
}

impl Plan {
    /// Readies the plan for being recorded.
    pub(crate) fn keep_history(&mut self, store: &'static Store, cases: &CaseLists) {
        let (mut keys, tasks) = (Keys::new(self.suite), &*self.tasks);
        let (mut all, mut at): (Box<[u64]>, _) = (vec![0; tasks.len()].into(), 0);
        while at < tasks.len() {
            all[at] = tasks[at].key(&mut keys);
            at += 1;
        }
        (self.past.store, self.past.keys) = (Some(store), all);
        for (test, list) in cases.all() {
            let names = list.names.clone();
            self.past.lists.push((*test, list.values.len(), names));
        }
    }

    /// Looks up the plan's tests. Call it after [`Self::keep_history`].
    pub(crate) fn recall(&mut self, history: &History) {
        let (records, keys, tasks) = (history.records(), &*self.past.keys, &*self.tasks);
        let (mut all, mut at): (Box<[Memory]>, _) = (vec![Memory::NONE; keys.len()].into(), 0);
        while at < keys.len() {
            all[at] = match &tasks[at] {
                Task {
                    ignored: Some(_), ..
                } => Memory::NONE,
                task => task.memory(records.get(keys[at])),
            };
            at += 1;
        }
        self.past.memories = all;
    }

    /// How long these tests took last time, as far as that is known.
    pub(crate) fn expected_micros(&self, positions: Range<usize>) -> u64 {
        let (memories, mut at, mut sum) = (&*self.past.memories, positions.start, 0);
        while at < positions.end && at < memories.len() {
            sum += memories[at].micros();
            at += 1;
        }
        sum
    }

    pub(crate) fn starts_failed_first(&self) -> bool {
        self.past.starts_failed_first != (false, false)
    }

    /// That of the worst of a root's tests, if `failed-first` decides when it starts.
    pub(crate) fn standing(&self, positions: Range<usize>) -> Standing {
        let (free_tests, classes) = self.past.starts_failed_first;
        let is_asked = (self.tasks[positions.start].test.class).map_or(free_tests, |_| classes);
        let running = positions.filter(|&at| is_asked && self.tasks[at].runs());
        let standings = running.filter_map(|at| Some(self.past.memories.get(at)?.standing()));
        standings.min().unwrap_or(Standing::Fine)
    }

    /// Whether the id of this root, without a history, would run other tests or another order.
    pub(crate) fn is_changed_by_history(&self, root: usize) -> bool {
        let task = &self.tasks[self.roots[root].positions.start];
        match self.suite.path(task.test) {
            [top_level, ..] => self.past.changed_classes.contains(top_level),
            [] => self.past.has_changed_plan && (task.case.is_some() || task.run.is_some()),
        }
    }
}

/// That of the worst test in one of these siblings, selected or not.
pub(super) fn standing(request: Request<'_>, siblings: Siblings, index: usize) -> Standing {
    let suite = request.suite;
    let class = match siblings {
        Siblings::Classes(_) => &suite.classes[index],
        Siblings::Tests(class) => return of_test(request, Test { class, index }),
    };
    let own = (0..class.table.tests.len()).map(|test| of_test(request, Test::of(index, test)));
    let nested = (class.nested.iter()).map(|&nested| standing(request, siblings, nested));
    own.chain(nested).min().unwrap_or(Standing::Fine)
}

fn of_test(request: Request<'_>, test: Test) -> Standing {
    let (suite, records, mut worst) = (request.suite, request.history.records(), Standing::Fine);
    let cases = request
        .cases
        .of(test)
        .map(|list| (list.values.len(), &*list.names));
    Keys::new(suite).each(test, cases, &mut |key| {
        worst = worst.min(records.get(key).standing());
    });
    // What runs only on request would stay new for ever.
    if worst == Standing::New && (suite.ignore(test).is_some() || suite.tags(test).has(MANUAL)) {
        return Standing::Fine;
    }
    worst
}

//! What the history says of a plan's tests, and what it has done to the plan.

use std::ops::Range;

use super::{Plan, Request, Siblings, Task};
use crate::history::{History, Keys, Memory, Standing};
use crate::suite::{MANUAL, Test};

/// What the history has done to the order and the selection.
#[derive(Clone, Default)]
pub struct HistoryEffect {
    /// Another history might have given another plan.
    pub is_consulted: bool,
    /// Without a history the plan would differ.
    pub has_changed_plan: bool,
    /// The top-level classes inside which it would.
    pub(crate) changed_classes: Vec<usize>,
    /// Whether `failed-first` is the default of free tests, and of top-level classes.
    pub starts_failed_first: (bool, bool),
}

impl HistoryEffect {
    /// `path` is that of the class in which something was moved or left out.
    pub(super) fn note_change(&mut self, path: &[usize]) {
        self.has_changed_plan = true;
        if path.first() != self.changed_classes.last() {
            self.changed_classes.extend(path.first());
        }
    }
}

impl Task {
    /// Returns the key under which the history has this task.
    pub fn key(&self, keys: &mut Keys) -> u64 {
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

/// Looks the plan's tests up in the history.
pub fn recall(plan: &mut Plan, history: &History) {
    let (memories, mut keys) = (history.memories(), Keys::new(plan.suite));
    let memory = |task: &Task| match task.runs() {
        true => task.memory(memories.get(task.key(&mut keys))),
        false => Memory::NONE,
    };
    plan.memories = plan.tasks.iter().map(memory).collect();
}

/// Returns how long these tests took last time, as far as that is known.
pub fn expected_micros(plan: &Plan, positions: Range<usize>) -> u64 {
    let memories = plan.memories.get(positions).unwrap_or_default();
    memories.iter().map(|memory| memory.micros()).sum()
}

/// Returns how the worst of a unit's tests fared, if `failed-first` decides when that unit starts.
pub(crate) fn worst_standing(plan: &Plan, positions: Range<usize>) -> Standing {
    let (free_tests, classes) = plan.history.starts_failed_first;
    if !(plan.tasks[positions.start].test.class).map_or(free_tests, |_| classes) {
        return Standing::Fine;
    }
    let running = positions.filter(|&at| plan.tasks[at].runs());
    let standings = running.filter_map(|at| Some(plan.memories.get(at)?.standing()));
    standings.min().unwrap_or(Standing::Fine)
}

/// Returns whether the id of this root, without a history, would run other tests or another order.
pub fn has_changed_root(plan: &Plan, root: usize) -> bool {
    let task = &plan.tasks[plan.roots[root].positions.start];
    match plan.suite.path(task.test) {
        [top_level, ..] => plan.history.changed_classes.contains(top_level),
        [] => plan.history.has_changed_plan && (task.case.is_some() || task.run.is_some()),
    }
}

/// Returns how the worst test in one of these siblings fared, whether it is selected or not.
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
    let (suite, memories, mut worst) = (request.suite, request.history.memories(), Standing::Fine);
    let cases = request
        .cases
        .of(test)
        .map(|list| (list.values.len(), &*list.names));
    Keys::new(suite).each(test, cases, &mut |key| {
        worst = worst.min(memories.get(key).standing());
    });
    // What runs only on request would stay new for ever.
    if worst == Standing::New && (suite.ignore(test).is_some() || suite.tags(test).has(MANUAL)) {
        return Standing::Fine;
    }
    worst
}

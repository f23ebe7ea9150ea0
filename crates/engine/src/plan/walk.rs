//! The walk over the tree that lists the selected tests in run order.
//!
//! An orderer always sees all siblings, so a filter cannot change their relative order. A class
//! in which nothing is selected is not ordered at all.

use std::collections::HashMap;

use super::orderers::{Arranger, Siblings};
use super::select::Selector;
use super::{Joining, Request, Task, edges};
use crate::base::Refusal;
use crate::suite::{Edge, Test};

/// The tasks, and a note for each class in which more runs than was selected.
pub(super) fn tasks(
    request: Request<'_>,
    selector: &Selector<'_>,
    arranger: &mut Arranger<'_>,
) -> Result<(Vec<Task>, Vec<String>), Refusal> {
    let mut planner = Planner {
        request,
        selector,
        arranger,
        notes: Vec::new(),
        added: 0,
    };
    // A free test that waits for a class comes after the classes. If an order holds the free tests
    // together, they all do.
    let suite = request.suite;
    let are_all_late =
        suite.edges.has_free_tests() && Joining::holds_free_tests(suite, planner.arranger);
    let mut tasks = planner.free_tests();
    let mut late = Vec::new();
    if suite.edges.has_free_tests() {
        let is_late = |task: &Task| are_all_late || !suite.top_level_edges(task.test).is_empty();
        (late, tasks) = tasks.into_iter().partition(is_late);
    }
    let mut needed = Needed::new();
    for task in late.iter().filter(|task| task.runs()) {
        need(&mut needed, suite.top_level_edges(task.test), &|| {
            suite.id(task.test)
        });
    }
    tasks.append(&mut planner.classes(None, needed, false)?);
    tasks.append(&mut late);
    Ok((tasks, planner.notes))
}

struct Planner<'a, 'b> {
    request: Request<'a>,
    selector: &'a Selector<'a>,
    arranger: &'a mut Arranger<'b>,
    notes: Vec<String>,
    /// How many tasks run only because something depends on their class.
    added: usize,
}

/// The declarations of the classes that something selected depends on, each with the id of the
/// last such dependent.
type Needed = HashMap<usize, String>;

fn need(needed: &mut Needed, edges: &[Edge], dependent: &dyn Fn() -> String) {
    for edge in edges.iter().filter(|edge| edge.is_required) {
        needed.entry(edge.target).or_insert_with(dependent);
    }
}

impl Planner<'_, '_> {
    fn free_tests(&mut self) -> Vec<Task> {
        let mut tasks = Vec::new();
        let mut module = "";
        let mut names = self.selector.names("", None);
        for (index, free) in self.request.suite.free.iter().enumerate() {
            if free.site.module != module {
                module = free.site.module;
                let id = self.request.suite.module_id(Test { class: None, index });
                names = self.selector.names(id, None);
            }
            self.selector
                .select(Test { class: None, index }, &free.def, &names, &mut tasks);
        }
        if tasks.first().map(|task| task.test) == tasks.last().map(|task| task.test) {
            return tasks;
        }
        let (order, _) = self.arranger.arrange(Siblings::Tests(None), true);
        in_order(tasks, &order)
    }

    /// Returns the tasks of the classes in this parent. `is_whole` selects all that is in them.
    fn classes(
        &mut self,
        parent: Option<usize>,
        needed: Needed,
        is_whole: bool,
    ) -> Result<Vec<Task>, Refusal> {
        let suite = self.request.suite;
        let members = parent.map_or(&suite.top_level, |parent| &suite.classes[parent].nested);
        let has_edges = |&class: &usize| !suite.classes[class].options().edges.is_empty();
        if !needed.is_empty() || members.iter().any(has_edges) {
            return self.classes_with_edges(parent, needed, is_whole);
        }
        let mut selected = Vec::new();
        for &class in members {
            let own = self.class(class, is_whole)?;
            if !own.is_empty() {
                selected.push((class, own));
            }
        }
        if selected.is_empty() {
            return Ok(Vec::new());
        }
        let mut tasks = Vec::with_capacity(selected.iter().map(|(_, own)| own.len()).sum());
        let (order, _) = self
            .arranger
            .arrange(Siblings::Classes(parent), selected.len() > 1);
        for class in order {
            // Classes are numbered in source order, so `selected` is sorted.
            if let Ok(at) = selected.binary_search_by_key(&class, |&(class, _)| class) {
                tasks.append(&mut selected[at].1);
            }
        }
        Ok(tasks)
    }

    /// What a class depends on lies before it in the order, so one pass from the end finds all of that.
    fn classes_with_edges(
        &mut self,
        parent: Option<usize>,
        mut needed: Needed,
        is_whole: bool,
    ) -> Result<Vec<Task>, Refusal> {
        let (suite, siblings) = (self.request.suite, Siblings::Classes(parent));
        let (order, ranks_bind) = self.arranger.arrange(siblings, true);
        let (mut selected, notes_before) = (Vec::new(), self.notes.len());
        for class in edges::place(suite, siblings, order, ranks_bind)?
            .into_iter()
            .rev()
        {
            let (entry, declaration) = (&suite.classes[class], suite.edges.declaration(class));
            let dependent = needed
                .get(&declaration)
                .filter(|_| !self.request.selection.no_deps);
            let added_before = self.added;
            let own = self.class(class, is_whole || dependent.is_some())?;
            if let Some(dependent) = dependent.filter(|_| self.added > added_before) {
                let note = format!(
                    "also running {}, because {dependent} depends on it",
                    entry.written_id()
                );
                self.notes
                    .extend((self.notes.last() != Some(&note)).then_some(note));
            }
            if own.iter().any(Task::runs) {
                need(&mut needed, suite.edges.of_class(class), &|| {
                    entry.written_id().to_owned()
                });
            }
            selected.push(own);
        }
        self.notes[notes_before..].reverse();
        Ok(selected.into_iter().rev().flatten().collect())
    }

    fn class(&mut self, class: usize, is_whole: bool) -> Result<Vec<Task>, Refusal> {
        let suite = self.request.suite;
        let entry = &suite.classes[class];
        let mut tasks = Vec::new();
        let names = self.selector.names(&entry.id, Some(class));
        if is_whole || !names.excludes_all() {
            for (index, def) in entry.table.tests.iter().enumerate() {
                let (test, before) = (Test::of(class, index), tasks.len());
                self.selector.select(test, def, &names, &mut tasks);
                if is_whole {
                    self.added += self.selector.select_the_rest(test, before, &mut tasks);
                }
            }
        }
        let mut nested = self.classes(Some(class), Needed::new(), is_whole)?;
        // A branch builds on the tests around it, as whatever is nested in a stepwise class does.
        let builds_on_tests =
            |task: &Task| entry.options().stepwise || suite.is_in_branch_of(task.test, class);
        if tasks.is_empty() && !nested.iter().any(builds_on_tests) {
            return Ok(nested);
        }
        let siblings = Siblings::Tests(Some(class));
        let (order, ranks_bind) = self.arranger.arrange(siblings, true);
        let order = edges::place(suite, siblings, order, ranks_bind)?;
        if entry.options().stepwise {
            self.request
                .requirements
                .skip_later_steps(class, &order, &mut tasks, &mut nested);
        }
        if !self.request.selection.no_deps {
            let builder = nested
                .iter()
                .find(|task| task.runs() && builds_on_tests(task));
            self.add_needed(class, &order, &mut tasks, builder);
        }
        let mut tasks = in_order(tasks, &order);
        tasks.append(&mut nested);
        Ok(tasks)
    }

    /// Adds the earlier steps and the dependencies of what will run. Both lie before their test in
    /// `order`, so one pass from the end finds them all. `nested` is a nested test that builds on all
    /// of this class's own.
    fn add_needed(
        &mut self,
        class: usize,
        order: &[usize],
        tasks: &mut Vec<Task>,
        nested: Option<&Task>,
    ) {
        let suite = self.request.suite;
        let entry = &suite.classes[class];
        let (tests, stepwise) = (entry.table.tests, entry.options().stepwise);
        if !stepwise
            && nested.is_none()
            && tests.iter().all(|def| def.options.depends_on.is_empty())
        {
            return;
        }
        let mut selected = vec![Vec::new(); tests.len()];
        for task in tasks.drain(..) {
            selected[task.test.index].push(task);
        }
        let mut later_step = nested.map(|task| task.test);
        let why_earlier = if stepwise {
            "needs the steps before it"
        } else {
            "is in a branch that builds on it"
        };
        let mut dependent = vec![None; tests.len()];
        let mut notes = Vec::new();
        for &index in order.iter().rev() {
            let test = Test::of(class, index);
            let own = &mut selected[index];
            let was_selected = own.iter().any(Task::runs);
            let need = dependent[index]
                .map(|by| (by, "depends on it"))
                .or(later_step.map(|by| (by, why_earlier)));
            if let Some((by, why)) = need {
                let is_ignored = |by: Test| suite.def(by).options.ignore.is_some();
                let is_asked_for = was_selected || dependent[index].is_some_and(is_ignored);
                let all = self.selector.needed(test, is_asked_for);
                let runs = all.iter().any(Task::runs);
                if all.len() > own.len() && runs {
                    notes.push(format!(
                        "also running {}, because {} {why}",
                        suite.id(test),
                        suite.id(by)
                    ));
                }
                // An ignored dependency is planned too, so that its dependent is skipped.
                if runs || dependent[index].is_some() {
                    *own = all;
                }
            }
            if own.iter().any(Task::runs) {
                for &dependency in tests[index].options.depends_on {
                    dependent[dependency] = Some(test);
                }
            }
            if stepwise && was_selected {
                later_step = Some(test);
            }
        }
        self.notes.extend(notes.into_iter().rev());
        tasks.extend(selected.into_iter().flatten());
    }
}

/// The tasks, which come sorted by test index, in the order of their tests.
fn in_order(tasks: Vec<Task>, order: &[usize]) -> Vec<Task> {
    if order.is_sorted() {
        return tasks;
    }
    let mut positions = vec![0..0; order.len()];
    for (position, task) in tasks.iter().enumerate() {
        let range = &mut positions[task.test.index];
        *range = if range.end == 0 {
            position
        } else {
            range.start
        }..position + 1;
    }
    let mut ordered = Vec::with_capacity(tasks.len());
    for &index in order {
        ordered.extend_from_slice(&tasks[positions[index].clone()]);
    }
    ordered
}

//! The walk over the tree that lists the selected tests in run order.
//!
//! An orderer always sees all siblings, so a filter cannot change their relative order. A class
//! in which nothing is selected is not ordered at all.

use super::orderers::{Arranger, Siblings};
use super::select::Selector;
use super::{Request, Task, needs};
use crate::base::Refusal;
use crate::suite::Test;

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
    };
    let free = planner.free_tests();
    let tasks = planner.classes(None, free)?;
    Ok((tasks, planner.notes))
}

struct Planner<'a, 'b> {
    request: Request<'a>,
    selector: &'a Selector<'a>,
    arranger: &'a mut Arranger<'b>,
    notes: Vec<String>,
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

    /// Adds theirs to `tasks`.
    fn classes(
        &mut self,
        parent: Option<usize>,
        mut tasks: Vec<Task>,
    ) -> Result<Vec<Task>, Refusal> {
        let suite = self.request.suite;
        let members = parent.map_or(&suite.top_level, |parent| &suite.classes[parent].nested);
        let (mut selected, mut count) = (Vec::new(), 0);
        for &class in members {
            let own = self.class(class)?;
            if !own.is_empty() {
                count += own.len();
                selected.push((class, own));
            }
        }
        if selected.is_empty() {
            return Ok(tasks);
        }
        tasks.reserve_exact(count);
        let has_rivals = selected.len() > 1;
        for class in self
            .arranger
            .arrange(Siblings::Classes(parent), has_rivals)
            .0
        {
            // Classes are numbered in source order, so `selected` is sorted.
            if let Ok(at) = selected.binary_search_by_key(&class, |&(class, _)| class) {
                tasks.append(&mut selected[at].1);
            }
        }
        Ok(tasks)
    }

    fn class(&mut self, class: usize) -> Result<Vec<Task>, Refusal> {
        let suite = self.request.suite;
        let entry = &suite.classes[class];
        let mut tasks = Vec::new();
        let names = self.selector.names(&entry.id, Some(class));
        if !names.excludes_all() {
            for (index, def) in entry.table.tests.iter().enumerate() {
                self.selector
                    .select(Test::of(class, index), def, &names, &mut tasks);
            }
        }
        let mut nested = self.classes(Some(class), Vec::new())?;
        if tasks.is_empty() && (nested.is_empty() || !entry.options().stepwise) {
            return Ok(nested);
        }
        let (order, ranks_bind) = self.arranger.arrange(Siblings::Tests(Some(class)), true);
        let order = needs::place(suite, class, order, ranks_bind)?;
        if !self.request.selection.no_deps {
            self.add_needed(
                class,
                &order,
                &mut tasks,
                nested.iter().find(|task| task.runs()),
            );
        }
        let mut tasks = in_order(tasks, &order);
        tasks.append(&mut nested);
        Ok(tasks)
    }

    /// Adds the earlier steps and the dependencies of what will run. Both lie before their test in
    /// `order`, so one pass from the end finds them all.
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
        if !stepwise && tests.iter().all(|def| def.options.depends_on.is_empty()) {
            return;
        }
        let mut selected = vec![Vec::new(); tests.len()];
        for task in tasks.drain(..) {
            selected[task.test.index].push(task);
        }
        let mut later_step = nested.filter(|_| stepwise).map(|task| task.test);
        let mut dependent = vec![None; tests.len()];
        let mut notes = Vec::new();
        for &index in order.iter().rev() {
            let test = Test::of(class, index);
            let own = &mut selected[index];
            let was_selected = own.iter().any(Task::runs);
            let need = dependent[index]
                .map(|by| (by, "depends on it"))
                .or(later_step.map(|by| (by, "needs the steps before it")));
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

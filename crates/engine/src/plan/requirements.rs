//! `requires` and `requires_env`. Each is evaluated once, and only if a selected test has it.

use std::cell::RefCell;
use std::collections::HashMap;

use super::Task;
use crate::base::Refusal;
use crate::suite::defs::{Def, Options, Site};
use crate::suite::{Suite, Test, place};

/// Calls the expression of a `requires`, given the place and the name of its owner. It returns `None`
/// if that panics.
type Evaluate<'a> = &'a dyn Fn(String, &str, fn() -> bool) -> Option<bool>;

pub(crate) struct Requirements<'a> {
    suite: &'static Suite,
    /// It is `None` if requirements are taken to hold, since another plan evaluates them.
    call: Option<Evaluate<'a>>,
    found: RefCell<Evaluated>,
}

#[derive(Default)]
struct Evaluated {
    /// Why each requirement does not hold, if it does not. The key is the address of its options,
    /// which the cases of a class share.
    reasons: HashMap<*const Options, Option<String>>,
    unset_variables: Vec<String>,
    refusal: Option<Refusal>,
}

impl<'a> Requirements<'a> {
    pub(crate) fn new(suite: &'static Suite, call: Option<Evaluate<'a>>) -> Self {
        Self {
            suite,
            call,
            found: RefCell::default(),
        }
    }

    /// Returns the variables that were required and not set, unless a `requires` has panicked.
    pub(crate) fn finish(self) -> Result<Vec<String>, Refusal> {
        let found = self.found.into_inner();
        found.refusal.map_or(Ok(found.unset_variables), Err)
    }

    /// Skips these tasks, which are of one test, if they were to run and lack what they require.
    pub(super) fn apply(&self, tasks: &mut [Task]) {
        if let Some(first) = tasks.first()
            && first.runs()
            && let Some(reason) = self.unmet(first.test)
        {
            tasks
                .iter_mut()
                .for_each(|task| task.skip_as_unmet(&reason));
        }
    }

    /// Does the same for the tasks of an order file, where the steps are those that it lists.
    pub(super) fn apply_to_list(&self, tasks: &mut [Task]) {
        // Why the rest of each stepwise class is skipped.
        let mut stopped: HashMap<usize, String> = HashMap::new();
        for own in tasks.chunk_by_mut(|a, b| a.test == b.test) {
            let test = own[0].test;
            let of_step = self.suite.path(test).iter().find_map(|it| stopped.get(it));
            let Some(reason) = self.unmet(test).or(of_step.cloned()) else {
                continue;
            };
            own.iter_mut().for_each(|task| task.skip_as_unmet(&reason));
            if let Some(class) = test
                .class
                .filter(|&it| self.suite.classes[it].options().stepwise)
            {
                let reason = || format!("the step {} {reason}", self.suite.id(test));
                stopped.entry(class).or_insert_with(reason);
            }
        }
    }

    /// Skips all that follows the first step of this class that lacks what it requires, whether that
    /// step is selected or not. `order` has the indices of the steps.
    pub(super) fn skip_later_steps(
        &self,
        class: usize,
        order: &[usize],
        own: &mut [Task],
        nested: &mut [Task],
    ) {
        let mut is_running = vec![false; order.len()];
        own.iter()
            .for_each(|task| is_running[task.test.index] |= task.runs());
        let end = match nested.iter().any(Task::runs) {
            true => order.len(),
            false => order
                .iter()
                .rposition(|&index| is_running[index])
                .unwrap_or(0),
        };
        // A step that is ignored stops nothing.
        let unmet = order[..end].iter().enumerate().find_map(|(at, &index)| {
            let step =
                Some(Test::of(class, index)).filter(|&it| self.suite.ignore(it).is_none())?;
            Some((
                at,
                format!("the step {} {}", self.suite.id(step), self.unmet(step)?),
            ))
        });
        let Some((at, reason)) = unmet else {
            return;
        };
        order[..at]
            .iter()
            .for_each(|&earlier| is_running[earlier] = false);
        let later = own.iter_mut().filter(|task| is_running[task.test.index]);
        later
            .chain(nested)
            .filter(|task| task.runs())
            .for_each(|task| task.skip_as_unmet(&reason));
    }

    /// The classes come first, since a test's own expression may rely on what they require.
    fn unmet(&self, test: Test) -> Option<String> {
        for &class in self.suite.path(test) {
            let table = self.suite.classes[class].table;
            if let Some(reason) = self.of(&table.site, &table.def) {
                return Some(reason);
            }
        }
        self.of(self.suite.site(test), self.suite.def(test))
    }

    fn of(&self, site: &Site, def: &Def) -> Option<String> {
        let options = def.options;
        if options.requires.is_none() && options.requires_env.is_empty() {
            return None;
        } else if let Some(known) = self.found.borrow().reasons.get(&(&raw const *options)) {
            return known.clone();
        }
        let reason = self.evaluate(site, def, self.call?);
        (self.found.borrow_mut().reasons).insert(options, reason.clone());
        reason
    }

    fn evaluate(&self, site: &Site, def: &Def, call: Evaluate<'_>) -> Option<String> {
        let is_unset = |name: &&&str| std::env::var_os(name).is_none_or(|value| value.is_empty());
        if let Some(name) = def.options.requires_env.iter().find(is_unset) {
            self.found
                .borrow_mut()
                .unset_variables
                .push((*name).to_owned());
            return Some(format!("requires the variable {name}"));
        }
        let requirement = def.options.requires?;
        match call(place(site, def), def.name, requirement.holds) {
            Some(true) => return None,
            Some(false) => {}
            None => {
                let refusal = Refusal::new(format!("the `requires` of {} panicked", def.name));
                (self.found.borrow_mut().refusal).get_or_insert(refusal.at(place(site, def)));
            }
        }
        // The compiler breaks a long expression into lines.
        let words: Vec<&str> = requirement.text.split_whitespace().collect();
        Some(format!("requires `{}`", words.join(" ")))
    }
}

//! The values of cases.
//!
//! A value cannot cross to a worker, and a test uses it up. So a list may be evaluated again, and
//! may then come out differently. Each planned case is found again by its `Debug` text, and if the
//! lists do not match, the test's cases fail.

use std::collections::HashMap;

use crate::api::Case;
use crate::event::Verdict;
use crate::plan::{CaseRef, Task};
use crate::run::guard::{attribute, guarded};
use crate::suite::defs::CaseList;
use crate::suite::{CaseLists, Suite, Test};

/// The spare values of one test, by the planned case's index.
type Shelf = Vec<CaseList>;

pub(super) struct Cases {
    /// What the plan was made from, if that was in this process.
    original: CaseLists,
    /// The job's tests so far. The current one is nearly always the last.
    shelves: Vec<(Test, Result<Shelf, Verdict>)>,
}

impl Cases {
    pub(super) fn new(original: CaseLists) -> Self {
        Self {
            original,
            shelves: Vec::new(),
        }
    }

    pub(super) fn end_job(&mut self) {
        self.shelves.clear();
    }

    /// Whether [`Self::take`] would run the user's code.
    pub(super) fn must_evaluate(&mut self, test: Test, case: &CaseRef) -> bool {
        matches!(self.shelf(test, case), Ok(shelf) if shelf[case.index].is_empty())
    }

    fn shelf(&mut self, test: Test, case: &CaseRef) -> &mut Result<Shelf, Verdict> {
        let known = self.shelves.iter().rposition(|shelf| shelf.0 == test);
        let at = known.unwrap_or(self.shelves.len());
        if known.is_none() {
            let original = self.original.take(test);
            let mut shelf: Shelf = original.into_iter().map(|value| vec![value]).collect();
            shelf.resize_with(case.of, Vec::new);
            self.shelves.push((test, Ok(shelf)));
        }
        &mut self.shelves[at].1
    }

    /// `tasks` are the job's.
    pub(super) fn take(
        &mut self,
        suite: &Suite,
        test: Test,
        case: &CaseRef,
        tasks: &[Task],
    ) -> Result<Box<dyn Case>, Verdict> {
        let entry = self.shelf(test, case);
        loop {
            let shelf = entry.as_mut().map_err(|verdict| verdict.clone())?;
            if let Some(value) = shelf[case.index].pop() {
                return Ok(value);
            }
            if let Err(verdict) = restock(shelf, suite, test, tasks) {
                *entry = Err(verdict);
            }
        }
    }
}

/// Evaluates the list, and shelves a value for every planned case.
fn restock(shelf: &mut Shelf, suite: &Suite, test: Test, tasks: &[Task]) -> Result<(), Verdict> {
    let options = suite.def(test).options;
    let mut fresh: Vec<(String, Option<Box<dyn Case>>)> = Vec::new();
    guarded(&mut || {
        let values = options.cases.iter().flat_map(|make| make());
        fresh = values
            .map(|value| (format!("{value:?}"), Some(value)))
            .collect();
    })
    .map_err(|unwound| attribute(unwound.into_verdict(), &|| "evaluating `cases`".to_owned()))?;
    if fresh.len() != shelf.len() {
        return Err(changed(&format!(
            "it had {} cases, and now has {}",
            shelf.len(),
            fresh.len()
        )));
    }
    let mut planned = vec![None; shelf.len()];
    for task in tasks.iter().filter(|task| task.test == test) {
        if let Some(case) = &task.case {
            planned[case.index] = Some(case);
        }
    }
    let planned: Vec<&CaseRef> = planned.into_iter().flatten().collect();
    let places = find(&planned, &fresh)?;
    for (case, place) in planned.into_iter().zip(places) {
        if shelf[case.index].len() < options.repeat.unwrap_or(1) {
            shelf[case.index].extend(fresh[place].1.take());
        }
    }
    Ok(())
}

/// Where each planned case is in the fresh list.
fn find<T>(planned: &[&CaseRef], fresh: &[(String, T)]) -> Result<Vec<usize>, Verdict> {
    if planned.iter().all(|case| fresh[case.index].0 == case.text) {
        return Ok(planned.iter().map(|case| case.index).collect());
    }
    let mut places: HashMap<&str, Vec<usize>> = HashMap::new();
    for (place, (text, _)) in fresh.iter().enumerate().rev() {
        places.entry(text).or_default().push(place);
    }
    let find = |case: &&CaseRef| {
        let place = places.get_mut(&*case.text).and_then(Vec::pop);
        place.ok_or_else(|| changed(&format!("the case {} is gone", case.text)))
    };
    planned.iter().map(find).collect()
}

fn changed(how: &str) -> Verdict {
    Verdict::failed(format!(
        "not run: the list of cases has changed since start-up: {how}. \
         Make `cases` give the same values, with the same `Debug` text, each time"
    ))
}

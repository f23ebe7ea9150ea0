//! The values of cases.
//!
//! A value cannot cross to a worker, and a test uses it up. So a list may be evaluated again, and
//! may then come out differently. Each planned case is found again by its `Debug` text, and if the
//! lists do not match, the test's cases fail.

use std::collections::HashMap;

use super::guard::guarded;
use crate::api::Case;
use crate::event::{Code, NotRun, Verdict};
use crate::plan::{CaseRef, Task};
use crate::suite::defs::CaseList;
use crate::suite::{CaseLists, Suite, Test};

/// The spare values of one test, by the planned case's index.
type Spares = Vec<CaseList>;

pub(super) struct Cases {
    /// What the plan was made from, if that was in this process.
    original: CaseLists,
    /// The attempt's tests so far. The current one is nearly always the last.
    spares: Vec<(Test, Result<Spares, Verdict>)>,
}

impl Cases {
    pub(super) fn new(original: CaseLists) -> Self {
        Self {
            original,
            spares: Vec::new(),
        }
    }

    pub(super) fn end_attempt(&mut self) {
        self.spares.clear();
    }

    /// Whether [`Self::take`] would run the user's code.
    pub(super) fn must_evaluate(&mut self, test: Test, case: &CaseRef) -> bool {
        matches!(self.spares(test, case), Ok(spares) if spares[case.index].is_empty())
    }

    fn spares(&mut self, test: Test, case: &CaseRef) -> &mut Result<Spares, Verdict> {
        let known = self.spares.iter().rposition(|spares| spares.0 == test);
        let at = known.unwrap_or(self.spares.len());
        if known.is_none() {
            let original = self.original.take(test);
            let mut spares: Spares = original.into_iter().map(|value| vec![value]).collect();
            spares.resize_with(case.of, Vec::new);
            self.spares.push((test, Ok(spares)));
        }
        &mut self.spares[at].1
    }

    /// `tasks` are the attempt's.
    pub(super) fn take(
        &mut self,
        suite: &Suite,
        test: Test,
        case: &CaseRef,
        tasks: &[Task],
    ) -> Result<Box<dyn Case>, Verdict> {
        let entry = self.spares(test, case);
        loop {
            let spares = entry.as_mut().map_err(|verdict| verdict.clone())?;
            if let Some(value) = spares[case.index].pop() {
                return Ok(value);
            }
            if let Err(verdict) = restock(spares, suite, test, tasks) {
                *entry = Err(verdict);
            }
        }
    }
}

/// Evaluates the list, and keeps a value for every planned case.
fn restock(spares: &mut Spares, suite: &Suite, test: Test, tasks: &[Task]) -> Result<(), Verdict> {
    let options = suite.def(test).options;
    let mut fresh: Vec<(String, Option<Box<dyn Case>>)> = Vec::new();
    guarded(&mut || {
        let values = options
            .cases
            .iter()
            .flat_map(|make| (make.values)(0..crate::suite::MOST_CASES + 1));
        fresh = values
            .map(|value| (format!("{value:?}"), Some(value)))
            .collect();
    })
    .map_err(|unwound| unwound.into_verdict(Code::Cases))?;
    if fresh.len() != spares.len() {
        let (was, is) = (spares.len(), fresh.len());
        return Err(NotRun::CaseCount { was, is }.into());
    }
    let mut planned = vec![None; spares.len()];
    for task in tasks.iter().filter(|task| task.test == test) {
        if let Some(case) = &task.case {
            planned[case.index] = Some(case);
        }
    }
    let planned: Vec<&CaseRef> = planned.into_iter().flatten().collect();
    let places = find(&planned, &fresh)?;
    for (case, place) in planned.into_iter().zip(places) {
        if spares[case.index].len() < options.repeat.unwrap_or(1) {
            spares[case.index].extend(fresh[place].1.take());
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
        place.ok_or_else(|| NotRun::CaseGone(case.text.clone()).into())
    };
    planned.iter().map(find).collect()
}

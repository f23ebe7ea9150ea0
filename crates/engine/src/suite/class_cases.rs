//! The values of a class's `cases = …`, as they are at start-up.

use super::cases::{IS_EMPTY, list};
use super::defs::ClassDef;
use super::{CaseRef, Suite, Test, place};
use crate::base::Refusal;

/// The cases of a class. There are none if its list is empty, or if the list of an ignored or
/// `manual` class could not be made.
pub type ClassCases = Vec<CaseRef>;

pub(crate) fn evaluate(table: &ClassDef, runs_on_request: bool) -> Result<ClassCases, Refusal> {
    let describe = || {
        let list = list(table.def.options.cases?, runs_on_request);
        Some(list.map(|list| {
            (0..list.values.len())
                .map(|index| list.case(index))
                .collect()
        }))
    };
    let described = std::panic::catch_unwind(std::panic::AssertUnwindSafe(describe));
    let panicked = || Some(Err("has a case whose `Debug` panicked".to_owned()));
    match described.unwrap_or_else(|_| panicked()) {
        Some(Ok(cases)) => Ok(cases),
        Some(Err(why)) if !runs_on_request && why != IS_EMPTY => {
            Err(Refusal::new(format!("{} {why}", table.def.name))
                .at(place(&table.site, &table.def)))
        }
        _ => Ok(Vec::new()),
    }
}

/// Refuses to run a test that lies in a class whose list is empty. An ignored or `manual` class
/// fails in its constructor instead.
pub(crate) fn refuse_empty(suite: &Suite, test: Test) -> Result<(), Refusal> {
    for class in suite.path(test).iter().map(|&class| &suite.classes[class]) {
        if class.options().cases.is_some() && class.case.is_none() && !class.runs_on_request() {
            let table = class.table;
            return Err(Refusal::new(format!("{} {IS_EMPTY}", table.def.name))
                .at(place(&table.site, &table.def)));
        }
    }
    Ok(())
}

//! `--list`.

use std::collections::HashMap;

use super::Replay;
use crate::choice::Ignored;
use crate::plan::{IGNORED_SUFFIX, Plan};
use crate::report::{self, Out};
use crate::settings::{Mode, Settings};

/// Prints the list, and returns whether it was delivered.
pub(crate) fn list(plan: &Plan, settings: &Settings, out: Out) -> bool {
    if settings.mode == Mode::ListUnits {
        let names = units(plan, settings);
        return report::list::names(&names, out);
    }
    report::list::preamble(&plan.notes, Replay::new(plan, settings).seed().as_ref());
    let catalogue = super::catalogue(plan, settings);
    report::list::tests(&catalogue, settings.reporting.options.format, out)
}

/// nextest runs each unit as one test. It asks for all, and then for the ignored among them. The
/// ignored tests of a unit that has others too get an entry of their own, or nothing could ask for
/// them.
fn units(plan: &Plan, settings: &Settings) -> Vec<String> {
    // Each name with the number of its tests that are ignored, and whether any other is to run.
    let (mut listed, mut places) = (Vec::<(String, usize, bool)>::new(), HashMap::new());
    for unit in &plan.units {
        let name = plan.unit_name(unit);
        let at = *places.entry(name.clone()).or_insert(listed.len());
        listed.extend((at == listed.len()).then_some((name, 0, false)));
        for task in &plan.tasks[plan.unit_positions(unit)] {
            let is_ignored = plan.suite.ignore(task.test).is_some();
            listed[at].1 += usize::from(is_ignored);
            listed[at].2 |= !is_ignored && (!task.is_unmet || settings.running.deny.skipped);
        }
    }
    let mut names = Vec::new();
    for (name, ignored, runs) in listed {
        if !runs || settings.selection.ignored != Ignored::Only {
            names.push(name.clone());
        }
        if runs && ignored > 0 {
            names.push(name + IGNORED_SUFFIX);
        }
    }
    names
}

//! `--list`.

use super::Replay;
use crate::plan::{self, IGNORED_SUFFIX, Plan};
use crate::report::{self, Out};
use crate::settings::{Ignored, Mode, Settings};

/// Prints the list, and returns whether it was delivered.
pub(crate) fn list(plan: &Plan, settings: &Settings, out: Out) -> bool {
    if settings.mode == Mode::ListUnits {
        let names = units(plan, settings.selection.ignored == Ignored::Only);
        return report::list::names(&names, out);
    }
    report::list::preamble(&plan.notes, Replay::new(plan, settings).seed().as_ref());
    let catalogue = plan::catalogue(plan, settings);
    report::list::tests(&catalogue, settings.reporting.options.format, out)
}

/// nextest runs each unit as one test. It asks for all, and then for the ignored among them. The
/// ignored tests of a unit that has others too get an entry of their own, or nothing could ask for
/// them.
fn units(plan: &Plan, ignored_only: bool) -> Vec<String> {
    let mut names = Vec::new();
    for unit in &plan.units {
        let tasks = &plan.tasks[plan.unit_positions(unit)];
        let ignored = tasks
            .iter()
            .filter(|task| plan.suite.ignore(task.test).is_some())
            .count();
        if !ignored_only || ignored == tasks.len() {
            names.push(plan.unit_name(unit));
        }
        if 0 < ignored && ignored < tasks.len() {
            names.push(plan.unit_name(unit) + IGNORED_SUFFIX);
        }
    }
    names
}

//! `--list`.

use super::json::Object;
use super::{Out, Replay};
use crate::base::exit;
use crate::base::phrase::counted;
use crate::plan::{IGNORED_SUFFIX, Plan};
use crate::settings::{Format, Ignored, Mode, Settings};

/// Prints the list, and says whether it was delivered.
pub(crate) fn list(plan: &'static Plan, settings: &'static Settings, mut out: Out) -> bool {
    if settings.mode == Mode::ListUnits {
        lines(
            &units(plan, settings.selection.ignored == Ignored::Only),
            &mut out.text,
        );
        return out.flush();
    }
    super::say_notes(plan);
    Replay::new(plan, settings)
        .seed_line()
        .into_iter()
        .for_each(exit::say);
    match settings.reporting.format {
        Format::Json => discovery(plan, &mut out.text),
        Format::Terse => lines(&plan.ids, &mut out.text),
        _ => {
            lines(&plan.ids, &mut out.text);
            let gap = if plan.ids.is_empty() { "" } else { "\n" };
            out.text += &format!("{gap}{}, 0 benchmarks\n", counted(plan.ids.len(), "test"));
        }
    }
    out.flush()
}

fn lines(names: &[String], out: &mut String) {
    for name in names {
        out.push_str(name);
        out.push_str(": test\n");
    }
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

fn discovery(plan: &Plan, out: &mut String) {
    let (suite, mut ignored) = (plan.suite, 0);
    Object::new("suite", out).text("event", "discovery");
    for (task, id) in plan.tasks.iter().zip(&plan.ids) {
        let (def, ignore) = (suite.def(task.test), suite.ignore(task.test));
        ignored += usize::from(ignore.is_some());
        Object::new("test", out)
            .text("event", "discovered")
            .text("name", id)
            .plain("ignore", ignore.is_some())
            .text("ignore_message", ignore.unwrap_or(""))
            .text("source_path", suite.site(task.test).file)
            .plain("start_line", def.line)
            .plain("start_col", def.column)
            .plain("end_line", def.line)
            .plain("end_col", def.column as usize + def.name.chars().count());
    }
    Object::new("suite", out)
        .text("event", "completed")
        .plain("tests", plan.ids.len())
        .plain("benchmarks", 0)
        .plain("total", plan.ids.len())
        .plain("ignored", ignored);
}

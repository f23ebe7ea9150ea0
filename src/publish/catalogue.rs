//! A plan as the reports see it.

use crate::base::Tags;
use crate::plan::{Plan, Task, editor_path, is_by_editor};
use crate::report::{Catalogue, Entry, EntryKind, Name, Place, UnitSpan, shortened};
use crate::settings::{Mode, Settings};
use crate::suite::defs::{Def, Site};
use crate::suite::{Class, Suite, Test};

/// The value of a case may be of any size, and CI servers keep only 255 characters of a name.
const LONGEST_LABEL: usize = 160;

/// The catalogue's first groups are the suite's classes, so that both know a class by one index.
pub(crate) fn catalogue(plan: &Plan, settings: &Settings) -> Catalogue {
    let (suite, is_for_editor) = (plan.suite, is_by_editor(&settings.selection, plan.suite));
    let mut groups: Vec<Entry> = suite.classes.iter().map(of_class).collect();
    let (mut tests, mut open_cases) = (Vec::with_capacity(plan.tasks.len()), None);
    for (task, id) in plan.tasks.iter().zip(&plan.ids) {
        let kind = kind(suite, task, id, is_for_editor);
        let mut entry = of_test(suite, task.test, id.clone(), kind);
        if let Some(label) = task.label() {
            if open_cases.replace(task.test) != Some(task.test) {
                groups.push(of_test(
                    suite,
                    task.test,
                    suite.id(task.test),
                    EntryKind::Cases,
                ));
            }
            entry.parent = Some(groups.len() - 1);
            entry.display_name = shortened(&label, LONGEST_LABEL).into_owned().into();
        } else {
            open_cases = None;
        }
        tests.push(entry);
    }
    let span = |unit| UnitSpan {
        name: plan.unit_name(unit),
        end: plan.unit_positions(unit).end,
    };
    // A search does not time them.
    let has_units = settings.reporting.record.is_some() && settings.mode == Mode::Run;
    let units = plan.units.iter().filter(|_| has_units);
    Catalogue {
        units: units.map(span).collect(),
        division: plan.division,
        denies_empty: settings.running.deny.empty && plan.in_other_shards == 0,
        target: settings.launch.binary.name.into(),
        groups,
        tests,
        filtered_out: plan.filtered_out,
    }
}

fn kind(suite: &'static Suite, task: &Task, id: &str, is_for_editor: bool) -> EntryKind {
    let case = || &id[suite.id(task.test).len()..];
    EntryKind::Test {
        expects_panic: suite.def(task.test).options.should_panic.is_some() && task.runs(),
        ignore: match task.is_unmet {
            true => task.ignored.clone().map(Name::Owned),
            false => suite.ignore(task.test).map(Name::Borrowed),
        },
        editor_path: is_for_editor.then(|| editor_path(suite, task.test) + case()),
    }
}

fn of_class(class: &'static Class) -> Entry {
    Entry {
        id: class.id.clone(),
        name: Name::Borrowed(class.def().name),
        display_name: Name::Borrowed(class.def().display_name()),
        prefix: Name::Borrowed(class.prefix()),
        place: place(&class.table.site, class.def()),
        parent: class.parent(),
        tags: tags(class.all_tags()),
        kind: EntryKind::Class,
    }
}

fn of_test(suite: &'static Suite, test: Test, id: String, kind: EntryKind) -> Entry {
    let def = suite.def(test);
    Entry {
        id,
        name: Name::Borrowed(def.name),
        display_name: Name::Borrowed(def.display_name()),
        prefix: Name::Borrowed(suite.prefix(test)),
        place: place(suite.site(test), def),
        parent: test.class,
        tags: tags(suite.tags(test)),
        kind,
    }
}

fn place(site: &Site, def: &Def) -> Place {
    Place {
        file: Name::Borrowed(site.file),
        line: def.line,
        column: def.column,
    }
}

fn tags(tags: Tags) -> Vec<Name> {
    let mut names = Vec::new();
    for &tag in tags.inherited.iter().chain(tags.own) {
        names.push(Name::Borrowed(tag));
    }
    names
}

//! What editors call the tests of a class.

use crate::base::join_id;
use crate::choice::Selection;
use crate::suite::{Class, Suite, Test};

/// What rust-analyzer calls a class: `module::Class__`, where the module is the one in which the
/// class is written.
fn class_path(class: &Class) -> String {
    join_id(class.module, class.table.def.name) + "__"
}

/// What rust-analyzer calls a test.
pub fn editor_path(suite: &'static Suite, test: Test) -> String {
    match test.class {
        Some(class) => join_id(&class_path(&suite.classes[class]), suite.def(test).name),
        None => suite.id(test),
    }
}

/// The ids behind such a path of a class or of a test in it: one for each type or case.
pub(super) fn ids_of_path(filter: &str, suite: &Suite) -> Vec<String> {
    if !filter.contains("__") {
        return Vec::new();
    }
    let filter = filter.replace("r#", "");
    let id = |class: &Class| {
        let rest = filter.strip_prefix(&class_path(class))?;
        (rest.is_empty() || rest.starts_with("::")).then(|| format!("{}{rest}", class.id))
    };
    suite.classes.iter().filter_map(id).collect()
}

/// Whether the filters are rust-analyzer's.
pub fn is_by_editor(selection: &Selection, suite: &Suite) -> bool {
    let mut filters = selection.filters.iter();
    !selection.names_units && filters.any(|filter| !ids_of_path(filter, suite).is_empty())
}

/// IntelliJ runs a test of a class as `module::test --exact`. If that is the one filter and no id,
/// these are the ids that it may stand for.
pub(super) fn ids_of_bare_name(selection: &Selection, suite: &'static Suite) -> Vec<String> {
    let ([filter], true, false) = (&*selection.filters, selection.exact, selection.names_units)
    else {
        return Vec::new();
    };
    let filter = filter.replace("r#", "");
    let (module, name) = filter.rsplit_once("::").unwrap_or(("", &filter));
    let (mut ids, mut is_id) = (Vec::new(), false);
    suite.for_each_test(&mut |test, _| {
        if suite.def(test).name == name {
            is_id |= suite.prefix(test) == module;
            if suite.module_id(test) == module {
                ids.push(suite.id(test));
            }
        }
    });
    if is_id || suite.classes.iter().any(|class| class.id == filter) {
        ids.clear();
    }
    ids
}

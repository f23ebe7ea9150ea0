//! The folder for a run's attachments, and the removal of those that the run replaces.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::base::join_id;
use crate::clues::attachments::{folder_name, remove_earlier};
use crate::plan::{self, Plan};
use crate::settings::Settings;

/// Returns the absolute path of the folder, which exists only once something has been attached.
pub(super) fn folder(settings: &Settings) -> PathBuf {
    let launch = &settings.launch;
    let mut folder = (launch.scratch_dir.join("attachments")).join(launch.build_name());
    // nextest's processes each build the same fixtures, and must not remove each other's files.
    if let (Some(_), [unit]) = (&launch.nextest_run, &settings.selection.filters[..]) {
        folder.extend(["nextest", &folder_name(unit)]);
    }
    std::path::absolute(&folder).unwrap_or(folder)
}

/// Removes what earlier runs have attached for the tests that are to run, and for their classes
/// and fixtures.
pub(super) fn clear(folder: &Path, plan: &Plan) {
    remove_earlier(folder, &|| {
        let (suite, mut owners) = (plan.suite, HashSet::new());
        let mut classes: HashSet<usize> = plan::run_fixtures(plan)
            .iter()
            .map(|it| it.fixture)
            .collect();
        for (task, id) in plan.tasks.iter().zip(&plan.ids).filter(|it| it.0.runs()) {
            owners.insert(id.clone());
            classes.extend(suite.path(task.test));
            classes.extend(suite.fixtures_of(task.test));
        }
        for class in classes.into_iter().map(|class| &suite.classes[class]) {
            owners.insert(join_id(class.prefix(), class.def().name));
        }
        owners
    });
}

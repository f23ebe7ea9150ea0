//! Where report files go, and the removal of an earlier run's.

use std::io;
use std::path::{Path, PathBuf};

use std::time::Duration;

use crate::launch::Launch;
use crate::plan::{IGNORED_SUFFIX, Plan};
use crate::report::{Format, ReportFiles, WholeFile};
use crate::settings::{Ignored, Settings};

/// Returns where the reports that are files go.
pub(super) fn report_files(plan: &Plan, settings: &Settings) -> ReportFiles {
    let junit = junit_of_unit(settings, &|| Some(plan.unit_name(plan.units.first()?)));
    let has_junit = junit.is_some() || settings.reporting.options.format == Format::Junit;
    ReportFiles {
        junit,
        // Finding the name reads the manifest.
        junit_name: if has_junit {
            settings.launch.qualified_name().to_owned()
        } else {
            String::new()
        },
        log: settings.reporting.logfile.clone(),
    }
}

fn junit_of_unit(settings: &Settings, unit: &dyn Fn() -> Option<String>) -> Option<PathBuf> {
    let (target, launch) = (settings.reporting.junit.as_ref()?, &settings.launch);
    let Some(mut unit) = target.is_per_unit.then(unit).flatten() else {
        return Some(of_binary(launch, &target.path, target.is_folder));
    };
    if settings.selection.ignored == Ignored::Only {
        unit += IGNORED_SUFFIX;
    }
    Some(of_unit(launch, &target.path, target.is_folder, &unit))
}

fn of_binary(launch: &Launch, path: &Path, is_folder: bool) -> PathBuf {
    if is_folder {
        path.join(format!("{}.xml", launch.qualified_name()))
    } else {
        path.to_owned()
    }
}

fn of_unit(launch: &Launch, path: &Path, is_folder: bool, unit: &str) -> PathBuf {
    let name = format!(
        "{}.{}.xml",
        launch.qualified_name(),
        unit.replace("::", ".")
    );
    if is_folder {
        path.join(name)
    } else {
        path.with_extension(name)
    }
}

/// Removes an earlier run's files, which would pass for this run's if it were refused or killed.
pub(crate) fn remove_old(settings: &Settings) {
    let unit = || {
        let name = settings.selection.filters.first()?;
        Some(name.strip_suffix(IGNORED_SUFFIX).unwrap_or(name).to_owned())
    };
    let files = [
        junit_of_unit(settings, &|| None),
        junit_of_unit(settings, &unit),
        settings.reporting.logfile.clone(),
    ];
    files.into_iter().flatten().for_each(remove);
}

/// The same for a refused run, given what `--junit` names. If nextest's listing is refused, no unit
/// will start, so then the files of them all go.
pub(crate) fn remove_old_at(launch: &Launch, path: &Path, is_folder: bool) {
    remove(of_binary(launch, path, is_folder));
    if launch.nextest_run.is_none() {
        return;
    }
    if let Ok(unit) = std::env::var("NEXTEST_TEST_NAME") {
        // The other units' files may be of this run.
        for unit in [unit.clone(), unit + IGNORED_SUFFIX] {
            remove(of_unit(launch, path, is_folder, &unit));
        }
        return;
    }
    let pattern = of_unit(launch, path, is_folder, "");
    let whole = pattern.to_string_lossy();
    let start = whole.strip_suffix(".xml").unwrap_or(&whole);
    let entries = pattern.parent().and_then(|folder| folder.read_dir().ok());
    for file in entries.into_iter().flatten().flatten() {
        let file = file.path();
        let name = file.to_string_lossy();
        if name.starts_with(start) && name.ends_with(".xml") {
            remove(file);
        }
    }
}

fn remove(path: PathBuf) {
    drop(WholeFile::new(path));
}

/// Where an order that concerns this id is kept. `purpose` is one word.
pub(super) fn order_file(launch: &Launch, id: &str, purpose: &str) -> PathBuf {
    let is_plain = |character: &char| character.is_alphanumeric() || "._".contains(*character);
    let name: String = (id.replace("::", ".").chars().filter(is_plain).take(48)).collect();
    // The key keeps apart ids that a short name or a case-blind file system would not.
    let key = crate::base::seed::key(0, id) >> 48;
    orders_folder(launch).join(format!("{name}.{key:04x}.{purpose}.txt"))
}

fn orders_folder(launch: &Launch) -> PathBuf {
    launch
        .scratch_dir
        .join("orders")
        .join(launch.qualified_name())
}

/// Saves an order under a name that no other order gets, so that a command that names the file
/// means the same after later runs.
pub(super) fn save_order(
    launch: &Launch,
    name: &str,
    purpose: &str,
    text: &str,
) -> (PathBuf, io::Result<()>) {
    let purpose = format!("{:012x}.{purpose}", crate::base::seed::key(0, text) >> 16);
    let path = order_file(launch, name, &purpose);
    (path.clone(), WholeFile::write(path, text.to_owned()))
}

/// Removes the saved orders that no run has saved again for a month.
pub(super) fn sweep_orders(launch: &Launch) {
    const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);
    let entries = orders_folder(launch).read_dir();
    for entry in entries.into_iter().flatten().flatten() {
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        let name = entry.file_name();
        let key = name.to_str().and_then(|name| name.rsplit('.').nth(2));
        if key.is_some_and(|key| key.len() == 12) && age() > Some(KEPT_FOR) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}

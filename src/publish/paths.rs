//! Where report files go, and the removal of an earlier run's.

use std::env;
use std::path::PathBuf;
use std::sync::OnceLock;

use crate::base::hub::Hub;
use crate::base::seed;
use crate::choice::Ignored;
use crate::launch::Launch;
use crate::os;
use crate::plan::{IGNORED_SUFFIX, Plan};
use crate::report::{Format, JunitShare, ReportFiles, WholeFile};
use crate::settings::{JunitPath, Settings};
use crate::suite::{Suite, Test};

/// A file's name holds 255 bytes, and that of a draft is longer than the report's.
const LONGEST_NAME: usize = 240;

/// Returns where the reports that are files go.
pub(super) fn report_files(plan: &Plan, settings: &Settings) -> ReportFiles {
    let mut files = of_binary(settings);
    if let (Some(target), Some(unit)) = (per_unit(settings), plan.units.first()) {
        let unit = plan.unit_name(unit);
        let [plain, keyed] = of_selected_unit(settings, target, &unit);
        files.junit = Some(if has_twin(plan.suite, &unit) {
            keyed
        } else {
            plain
        });
    }
    files
}

/// Returns what `--junit` names, if nextest makes each unit a process, which then has a file of its own.
fn per_unit(settings: &Settings) -> Option<&JunitPath> {
    let target = settings.reporting.junit.as_ref();
    target.filter(|_| settings.launch.nextest_run.is_some())
}

fn of_binary(settings: &Settings) -> ReportFiles {
    let (launch, reporting) = (&settings.launch, &settings.reporting);
    let mut files = match &reporting.junit {
        Some(target) => junit_of_binary(
            launch,
            settings.membership.as_ref().map(|it| &it.hub),
            target,
        ),
        None => ReportFiles::default(),
    };
    if reporting.options.format == Format::Junit {
        // Finding the name reads the manifest, so only JUnit XML asks for it.
        files.junit_name = launch.qualified_name().to_owned();
    }
    // A copy of the binary that one of its tests starts has no part in the command's report.
    if settings.surroundings.is_own_child
        && let Some(share) = files.junit_share.take()
    {
        files.junit.take_if(|path| share.has_begun(path));
    }
    files.log = reporting.logfile.clone();
    files
}

fn junit_of_binary(launch: &Launch, hub: Option<&Hub>, target: &JunitPath) -> ReportFiles {
    let JunitPath { path, is_folder } = target;
    let name = launch.qualified_name();
    ReportFiles {
        junit: Some(match is_folder {
            true => spellings(path.join(format!("{name}.xml")))[0].clone(),
            false => path.to_owned(),
        }),
        junit_share: (!is_folder).then(|| share(launch, hub)).flatten(),
        junit_name: name.to_owned(),
        log: None,
    }
}

/// Returns this binary's part in a file, if what has started it may start others.
fn share(launch: &Launch, hub: Option<&Hub>) -> Option<JunitShare> {
    let of_hub = hub
        .filter(|_| launch.nextest_run.is_none())
        .map(|hub| hub.settings.run.clone());
    let executable = env::current_exe().unwrap_or_default();
    Some(JunitShare {
        command: of_hub.or_else(|| cargo_command(launch))?,
        binary: format!("{:016x}", seed::key(0, &executable.to_string_lossy())),
        lock: hub.map(Hub::lock_path),
    })
}

/// Returns what tells the cargo command that has started this binary from every other.
pub(super) fn cargo_command(launch: &Launch) -> Option<String> {
    /// cargo ends at once on Ctrl-C, so the answer could change while this process lives.
    static COMMAND: OnceLock<Option<String>> = OnceLock::new();

    if !launch.is_by_cargo || launch.nextest_run.is_some() {
        return None;
    }
    let cargo = PathBuf::from(env::var_os("CARGO").unwrap_or_default());
    let is_cargo = |name: &str| name == "cargo" || cargo.file_name() == Some(name.as_ref());
    COMMAND.get_or_init(|| os::ancestor(&is_cargo)).clone()
}

fn of_selected_unit(settings: &Settings, target: &JunitPath, unit: &str) -> [PathBuf; 2] {
    let suffix = match settings.selection.ignored {
        Ignored::Only => IGNORED_SUFFIX,
        _ => "",
    };
    let unit = format!("{unit}{suffix}");
    spellings(of_unit(&settings.launch, target, &unit))
}

fn of_unit(launch: &Launch, target: &JunitPath, unit: &str) -> PathBuf {
    let name = format!(
        "{}.{}.xml",
        launch.qualified_name(),
        unit.replace("::", ".")
    );
    if target.is_folder {
        target.path.join(name)
    } else {
        target.path.with_extension(name)
    }
}

/// Returns the path of an XML file as it is, and with a hash of its name added. If the name is too
/// long, both are the second, cut short.
fn spellings(path: PathBuf) -> [PathBuf; 2] {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let end = format!(".{:016x}.xml", seed::key(0, &stem));
    let mut lengths = (0..=LONGEST_NAME - end.len()).rev();
    let start = lengths.find_map(|length| stem.get(..length)).unwrap_or("");
    let keyed = path.with_file_name(format!("{start}{end}"));
    if path.file_name().unwrap_or_default().len() > LONGEST_NAME {
        return [keyed.clone(), keyed];
    }
    [path, keyed]
}

/// Returns whether another unit has a name that some file systems cannot tell from this one.
fn has_twin(suite: &'static Suite, unit: &str) -> bool {
    let folded = unit.to_lowercase();
    let is_twin = |id: &str| id != unit && id.to_lowercase() == folded;
    let mut free = (0..suite.free.len()).map(|index| Test { class: None, index });
    (suite.classes.iter()).any(|class| is_twin(&class.id))
        || free.any(|test| is_twin(&suite.id(test)))
}

/// Removes an earlier run's files, which would pass for this run's if it were refused or killed.
pub(crate) fn remove_old(settings: &Settings) {
    of_binary(settings).clear();
    if let (Some(target), Some(name)) = (per_unit(settings), settings.selection.filters.first()) {
        let unit = name.strip_suffix(IGNORED_SUFFIX).unwrap_or(name);
        let files = of_selected_unit(settings, target, unit);
        files.into_iter().for_each(remove);
    }
}

/// The same for a refused run, given what `--junit` names. If nextest's listing is refused, no unit
/// will start, so then the files of them all go.
pub(crate) fn remove_old_at(launch: &Launch, hub: Option<&Hub>, target: &JunitPath) {
    junit_of_binary(launch, hub, target).clear();
    if launch.nextest_run.is_none() {
        return;
    }
    if let Ok(unit) = env::var("NEXTEST_TEST_NAME") {
        // The other units' files may be of this run.
        for unit in [unit.clone(), unit + IGNORED_SUFFIX] {
            let files = spellings(of_unit(launch, target, &unit));
            files.into_iter().for_each(remove);
        }
        return;
    }
    let pattern = of_unit(launch, target, "");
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

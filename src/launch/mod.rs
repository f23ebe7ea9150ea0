//! How this binary was built and started, worked out once.

mod cargo;
mod company;
mod layout;
mod manifest;
mod members;
mod request;
mod surroundings;
mod target;

use std::env;
use std::path::PathBuf;
use std::sync::OnceLock;

pub(crate) use cargo::Launcher;
pub(crate) use surroundings::{STARTED_BY, Surroundings};

use crate::base::folders;
use crate::os;
use layout::TargetLayout;

/// What `main!` knows at compile time. The fields are empty when cargo did not build the binary.
#[derive(Clone, Copy)]
pub struct Binary {
    /// `CARGO_PKG_NAME`.
    pub package: Option<&'static str>,
    /// `CARGO_MANIFEST_DIR`.
    pub manifest_dir: Option<&'static str>,
    /// The target's name, with `_` for `-`.
    pub name: &'static str,
    /// Whether `procession_compat::main!` started it. Its tests then have libtest's ids, and a
    /// thread each.
    pub is_compat: bool,
}

pub(crate) struct Launch {
    pub(crate) binary: Binary,
    /// cargo or nextest started this very binary, or the test that started it.
    pub(crate) is_by_cargo: bool,
    /// nextest moves it when it runs an archive.
    pub(crate) package_dir: PathBuf,
    executable: PathBuf,
    layout: Option<TargetLayout>,
    /// Finding it reads files, so it waits until it is asked for.
    qualified_name: OnceLock<String>,
    /// Where the harness keeps its own files: `procession` in the target folder, or else in the
    /// folder for temporary files.
    pub(crate) scratch_dir: PathBuf,
    /// Under nextest: text that all processes of its run share, and no other run has. Each round
    /// of a stress run counts as a run.
    pub(crate) nextest_run: Option<String>,
    pub(crate) is_debugged: bool,
}

impl Launch {
    pub(crate) fn detect(binary: Binary) -> Self {
        let variable = |name| env::var(name).ok();
        let is_by_cargo =
            binary.package.is_some() && variable("CARGO_PKG_NAME").as_deref() == binary.package;
        let moved = env::var_os("CARGO_MANIFEST_DIR").filter(|_| is_by_cargo);
        let built = binary.manifest_dir.map(PathBuf::from);
        let executable = env::current_exe().unwrap_or_default();
        let layout = TargetLayout::around(&executable);
        let target = layout.as_ref().map(|layout| layout.root.clone());
        Self {
            binary,
            is_by_cargo,
            package_dir: moved
                .map(PathBuf::from)
                .or_else(|| built.filter(|dir| dir.is_dir()))
                .unwrap_or_else(|| env::current_dir().unwrap_or_default()),
            layout,
            qualified_name: OnceLock::new(),
            executable,
            scratch_dir: target.unwrap_or_else(folders::temp_dir).join("procession"),
            nextest_run: (variable("NEXTEST").as_deref() == Some("1")).then(|| {
                let round = variable("NEXTEST_STRESS_CURRENT").filter(|round| round != "none");
                let round = round.map(|round| format!("/{round}"));
                variable("NEXTEST_RUN_ID").unwrap_or_default() + &round.unwrap_or_default()
            }),
            is_debugged: os::is_under_debugger(),
        }
    }
}

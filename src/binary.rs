//! The test binary: where it was built, and where it lies now.

use std::env;
use std::path::{Path, PathBuf};

/// What `main!` knows at compile time. The fields are empty when cargo did not build the binary.
#[derive(Clone, Copy)]
pub struct Binary {
    /// `CARGO_PKG_NAME`.
    pub package: Option<&'static str>,
    /// `CARGO_MANIFEST_DIR`.
    pub manifest_dir: Option<&'static str>,
    /// The target's name, with `_` for `-`.
    pub name: &'static str,
}

impl Binary {
    /// Whether cargo or nextest started this very binary, or the test that started it.
    pub(crate) fn is_run_by_cargo(&self) -> bool {
        self.package.is_some() && env::var("CARGO_PKG_NAME").ok().as_deref() == self.package
    }

    /// The package's folder. nextest moves it when it runs an archive.
    pub(crate) fn package_dir(&self) -> PathBuf {
        let moved = env::var_os("CARGO_MANIFEST_DIR").filter(|_| self.is_run_by_cargo());
        moved
            .map(PathBuf::from)
            .or_else(|| {
                self.manifest_dir
                    .map(PathBuf::from)
                    .filter(|dir| dir.is_dir())
            })
            .unwrap_or_else(|| env::current_dir().unwrap_or_default())
    }

    /// A name that no other test binary of the workspace has.
    pub(crate) fn qualified_name(&self) -> String {
        match self.package {
            Some(package) => format!("{package}.{}", self.name),
            None => self.name.to_owned(),
        }
    }
}

/// The folder of the build profile, such as `target/debug`, if the binary still lies in one.
pub(crate) fn profile_dir() -> Option<PathBuf> {
    let executable = env::current_exe().ok()?;
    let is_profile = |dir: &&Path| dir.join("deps").is_dir();
    executable
        .ancestors()
        .skip(1)
        .take(2)
        .find(is_profile)
        .map(Path::to_owned)
}

/// Where the harness keeps its own files: `procession` in the target folder, or else in the
/// folder for temporary files.
pub(crate) fn scratch_dir() -> PathBuf {
    let target = profile_dir().and_then(|dir| dir.parent().map(Path::to_owned));
    target.unwrap_or_else(env::temp_dir).join("procession")
}

//! Finds `harness.toml`.

use std::path::{Path, PathBuf};

use toml::Value;

const NAME: &str = "harness.toml";

/// The nearest one from the package's folder up to its workspace's root.
pub(super) fn nearest(package: &Path) -> Option<PathBuf> {
    // A dangling link counts, so that it gives an error and not the defaults.
    let folder = package
        .ancestors()
        .find(|folder| folder.join(NAME).symlink_metadata().is_ok())?;
    let is_in_reach = folder == package || folder.starts_with(workspace_root(package)?);
    is_in_reach.then(|| folder.join(NAME))
}

fn workspace_root(package: &Path) -> Option<&Path> {
    package.ancestors().find(|folder| {
        manifest(folder).is_some_and(|manifest| {
            manifest.get("workspace").is_some_and(|workspace| {
                let excluded = workspace.get("exclude").and_then(Value::as_array);
                let mut excluded = excluded.into_iter().flatten().filter_map(Value::as_str);
                !excluded.any(|path| package.starts_with(folder.join(path)))
            })
        })
    })
}

/// The `Cargo.toml` in this folder.
pub(crate) fn manifest(folder: &Path) -> Option<toml::Table> {
    std::fs::read_to_string(folder.join("Cargo.toml"))
        .ok()?
        .parse()
        .ok()
}

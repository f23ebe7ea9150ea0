//! What `Cargo.toml` and `Cargo.lock` say about this binary's package.

use std::fs;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::Launch;

impl Launch {
    /// The workspace's folder, if that is the package's or one above it.
    pub(crate) fn workspace_root(&self) -> Option<&Path> {
        let package = &self.package_dir;
        package.ancestors().find(|folder| {
            let manifest = read(folder).unwrap_or_default();
            manifest.get("workspace").is_some_and(|workspace| {
                let holds_package = |key| {
                    let paths = workspace.get(key).and_then(Value::as_array);
                    let mut paths = paths.into_iter().flatten().filter_map(Value::as_str);
                    paths.any(|path| package.starts_with(folder.join(path)))
                };
                // As in cargo, a member that is named without a glob outranks `exclude`.
                !holds_package("exclude") || holds_package("members")
            })
        })
    }

    /// The flags that select the package, even if a dependency has its name.
    pub(super) fn package_flags(&self, package: &str) -> [String; 2] {
        let lock = fs::read_to_string(self.lock_file()).unwrap_or_default();
        let entry = format!("name = {package:?}");
        let lines = lock.lines().zip(lock.lines().skip(1));
        let versions: Vec<&str> = (lines.filter(|(line, _)| *line == entry))
            .filter_map(|(_, next)| next.split('"').nth(1))
            .collect();
        let own = std::env::var("CARGO_PKG_VERSION").unwrap_or_default();
        if versions.len() < 2 {
            ["-p".to_owned(), package.to_owned()]
        } else if versions.iter().filter(|version| **version == own).count() == 1 {
            ["-p".to_owned(), format!("{package}@{own}")]
        } else {
            let manifest = self.package_dir.join("Cargo.toml");
            ["--manifest-path".to_owned(), manifest.display().to_string()]
        }
    }

    fn lock_file(&self) -> PathBuf {
        let named = read(&self.package_dir).and_then(|manifest| {
            let root = manifest.get("package")?.get("workspace")?.as_str()?;
            Some(self.package_dir.join(root))
        });
        let root = named.as_deref().or_else(|| self.workspace_root());
        root.unwrap_or(&self.package_dir).join("Cargo.lock")
    }
}

pub(super) fn read(folder: &Path) -> Option<Table> {
    let text = fs::read_to_string(folder.join("Cargo.toml"));
    text.ok()?.parse().ok()
}

//! The packages that a workspace's manifest lists.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use toml::{Table, Value};

use super::manifest;
use super::target::Target;
use crate::base::sort;

pub(super) struct Package {
    pub(super) name: String,
    folder: PathBuf,
    manifest: Table,
}

impl Package {
    pub(super) fn at(folder: &Path) -> Option<Self> {
        let manifest = manifest::read(folder)?;
        Some(Self {
            name: manifest.get("package")?.get("name")?.as_str()?.to_owned(),
            folder: folder.to_owned(),
            manifest,
        })
    }

    fn path_dependencies(&self) -> Vec<PathBuf> {
        let keys = ["dependencies", "dev-dependencies", "build-dependencies"];
        let tables = keys.map(|key| self.manifest.get(key).and_then(Value::as_table));
        let entries = tables.into_iter().flatten().flat_map(Table::values);
        let paths = entries.filter_map(|entry| entry.get("path")?.as_str());
        let paths = paths.filter_map(|path| self.folder.join(path).canonicalize().ok());
        paths.collect()
    }

    /// Returns whether the flag that selects `target` would select one of this package's too.
    pub(super) fn has_namesake_of(&self, target: &Target) -> bool {
        let name = &*target.name;
        let has_file = |path: &str| self.folder.join(path).exists();
        let folder = match target.kind {
            "lib" => return self.manifest.contains_key("lib") || has_file("src/lib.rs"),
            "bin" if self.name == name => return true,
            "bin" => "src/bin",
            "bench" => "benches",
            "example" => "examples",
            _ => "tests",
        };
        let tables = self.manifest.get(target.kind).and_then(Value::as_array);
        let mut names = tables.into_iter().flatten().filter_map(|it| it.get("name"));
        names.any(|it| it.as_str() == Some(name))
            || has_file(&format!("{folder}/{name}.rs"))
            || has_file(&format!("{folder}/{name}/main.rs"))
    }
}

/// Returns the packages of the workspace. A path dependency inside its folder is one of them even
/// if no list names it.
pub(super) fn all(root: &Path) -> Vec<Package> {
    let mut members = listed(root, "members").unwrap_or_default();
    members.extend(Package::at(root));
    let inside = root.canonicalize().unwrap_or_default();
    let mut seen: HashSet<String> = members.iter().map(|it| it.name.clone()).collect();
    let mut next = 0;
    while let Some(member) = members.get(next) {
        let paths = member.path_dependencies().into_iter();
        let found = paths.filter(|path| path.starts_with(&inside));
        let found = found.filter_map(|path| Package::at(&path));
        members.extend(found.filter(|it| seen.insert(it.name.clone())));
        next += 1;
    }
    members
}

/// Returns the packages of a list in the `[workspace]` table, or `None` if it has no such list.
pub(super) fn listed(root: &Path, key: &str) -> Option<Vec<Package>> {
    let manifest = manifest::read(root)?;
    let patterns = manifest.get("workspace")?.get(key)?.as_array()?;
    let patterns = patterns.iter().filter_map(Value::as_str);
    let folders = patterns.flat_map(|pattern| expand(root, pattern));
    Some(folders.filter_map(|folder| Package::at(&folder)).collect())
}

/// Returns the paths that a pattern such as `crates/shop-*` stands for.
fn expand(root: &Path, pattern: &str) -> Vec<PathBuf> {
    let mut paths = vec![root.to_owned()];
    for part in pattern.split('/') {
        let (Some((start, _)), Some((_, end))) = (part.split_once('*'), part.rsplit_once('*'))
        else {
            paths.iter_mut().for_each(|path| path.push(part));
            continue;
        };
        let entries = paths
            .iter()
            .flat_map(|it| it.read_dir())
            .flatten()
            .flatten();
        let matching = entries.filter(|entry| {
            let name = entry.file_name().to_string_lossy().into_owned();
            name.starts_with(start) && name.ends_with(end)
        });
        paths = matching.map(|entry| entry.path()).collect();
        sort::ascending(&mut paths);
    }
    paths
}

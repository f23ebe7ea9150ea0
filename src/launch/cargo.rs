//! What cargo's own files say about this binary.

use std::path::Path;

use toml::Value;

use super::Launch;

impl Launch {
    /// How a user starts this binary again, up to its own arguments: through cargo if cargo
    /// started it, else by its path.
    pub(crate) fn command(&self) -> Vec<String> {
        through_cargo(self).unwrap_or_else(|| vec![self.executable.to_string_lossy().into_owned()])
    }

    pub(crate) fn workspace_root(&self) -> Option<&Path> {
        let package = &self.package_dir;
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
}

fn manifest(folder: &Path) -> Option<toml::Table> {
    let text = std::fs::read_to_string(folder.join("Cargo.toml"));
    text.ok()?.parse().ok()
}

fn through_cargo(launch: &Launch) -> Option<Vec<String>> {
    let (binary, profile_dir) = (launch.binary, launch.profile_dir.as_deref()?);
    let package = binary.package.filter(|_| launch.is_by_cargo)?;
    // Only the manifest knows the target's kind, and whether its name has hyphens.
    let manifest = manifest(&launch.package_dir)?;
    let (kind, name) = ["test", "example", "bench"].into_iter().find_map(|kind| {
        let mut names = manifest
            .get(kind)?
            .as_array()?
            .iter()
            .filter_map(|target| target.get("name").and_then(Value::as_str));
        Some((
            kind,
            names.find(|name| name.replace('-', "_") == binary.name)?,
        ))
    })?;
    let mut words = ["cargo", "test", "-p", package, &format!("--{kind}"), name]
        .map(str::to_owned)
        .to_vec();
    match profile_dir.file_name()?.to_str()? {
        "debug" => {}
        "release" => words.push("--release".to_owned()),
        profile => words.push(format!("--profile={profile}")),
    }
    words.extend(features(package, profile_dir, &launch.executable).unwrap_or_default());
    words.push("--".to_owned());
    Some(words)
}

/// The flags that enable what this binary was built with; without them the failed test might not
/// exist. cargo notes the features in a file of no promised format, so this is a best effort.
fn features(package: &str, profile_dir: &Path, executable: &Path) -> Option<Vec<String>> {
    let (_, hash) = executable.file_stem()?.to_str()?.rsplit_once('-')?;
    let mut files = profile_dir
        .join(format!(".fingerprint/{package}-{hash}"))
        .read_dir()
        .ok()?
        .flatten();
    let file = files.find(|file| {
        file.path()
            .extension()
            .is_some_and(|extension| extension == "json")
    })?;
    let text = std::fs::read_to_string(file.path()).ok()?;
    let list = |key: &str| -> Option<Vec<&str>> {
        let (list, _) = text
            .split_once(&format!("\"{key}\":\"["))?
            .1
            .split_once(']')?;
        Some(list.split("\\\"").skip(1).step_by(2).collect())
    };
    let (default, others): (Vec<&str>, Vec<&str>) = list("features")?
        .into_iter()
        .partition(|&name| name == "default");
    let mut words = Vec::new();
    if default.is_empty() && list("declared_features")?.contains(&"default") {
        words.push("--no-default-features".to_owned());
    }
    if !others.is_empty() {
        words.push(format!("--features={}", others.join(",")));
    }
    Some(words)
}

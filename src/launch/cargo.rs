//! The command that starts this binary again.

use std::path::{Path, PathBuf};

use super::{Launch, layout};

impl Launch {
    /// How a user starts this binary again, up to its own arguments: through cargo if cargo
    /// started it, else by its path.
    pub(crate) fn command(&self) -> Vec<String> {
        through_cargo(self).unwrap_or_else(|| vec![self.executable.to_string_lossy().into_owned()])
    }

    pub(super) fn fingerprint(&self) -> Option<PathBuf> {
        (self.layout.as_ref()?).fingerprint(self.binary.package?, &self.executable)
    }
}

fn through_cargo(launch: &Launch) -> Option<Vec<String>> {
    let (layout, target) = (launch.layout.as_ref()?, launch.target()?);
    let package = launch.binary.package.filter(|_| launch.is_by_cargo)?;
    let mut words = vec!["cargo".to_owned(), "test".to_owned()];
    words.extend(launch.package_flags(package));
    words.push(format!("--{}", target.kind));
    match target.kind {
        // This is the program itself, which `cargo test` would build anew with `cfg(test)`.
        "bin" if layout::hash(&launch.executable).is_none() => return None,
        "lib" => {}
        _ => words.push(target.name),
    }
    match layout::name(&layout.profile_dir)? {
        "debug" => {}
        "release" => words.push("--release".to_owned()),
        profile => words.push(format!("--profile={profile}")),
    }
    if let Some(platform) = &layout.platform {
        words.extend(["--target".to_owned(), platform.clone()]);
    }
    words.extend((launch.fingerprint().as_deref().and_then(features)).unwrap_or_default());
    words.push("--".to_owned());
    Some(words)
}

/// The flags that enable what this binary was built with; without them the failed test might not
/// exist.
fn features(fingerprint: &Path) -> Option<Vec<String>> {
    let text = std::fs::read_to_string(fingerprint).ok()?;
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

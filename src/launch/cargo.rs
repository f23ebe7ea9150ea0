//! The command that starts this binary again.

use std::path::{Path, PathBuf};

use super::company::Company;
use super::request::CargoRequest;
use super::{Launch, layout};
use crate::os;

/// How a user starts this binary again, up to its own arguments.
pub(crate) struct Launcher {
    /// It starts no other test binary.
    alone: Vec<String>,
    /// It builds exactly this binary, where `alone` may not, but starts its namesakes in other
    /// packages too.
    with_namesakes: Option<Vec<String>>,
}

impl Launcher {
    /// Returns the whole command that gives the binary these arguments.
    pub(crate) fn with(&self, arguments: &[String]) -> Vec<String> {
        let shared = self.with_namesakes.as_ref();
        let start = shared.filter(|_| suit_any_harness(arguments));
        [start.unwrap_or(&self.alone), arguments].concat()
    }
}

/// Returns whether libtest takes these arguments too, and runs only a few tests for them.
fn suit_any_harness(arguments: &[String]) -> bool {
    const SHARED: [&str; 4] = ["--exact", "--ignored", "--include-ignored", "--nocapture"];
    let (mut words, mut has_filter) = (arguments.iter().map(String::as_str), false);
    while let Some(word) = words.next() {
        match word {
            "--skip" | "--test-threads" => _ = words.next(),
            _ if SHARED.contains(&word) => {}
            _ if word.starts_with('-') => return false,
            _ => has_filter = true,
        }
    }
    has_filter
}

impl Launch {
    /// The command goes through cargo if cargo started this binary, and else names its path.
    pub(crate) fn command(&self) -> Launcher {
        through_cargo(self).unwrap_or_else(|| Launcher {
            alone: vec![self.executable.to_string_lossy().into_owned()],
            with_namesakes: None,
        })
    }

    pub(super) fn fingerprint(&self) -> Option<PathBuf> {
        (self.layout.as_ref()?).fingerprint(self.binary.package?, &self.executable)
    }
}

fn through_cargo(launch: &Launch) -> Option<Launcher> {
    let package = launch.binary.package.filter(|_| launch.is_by_cargo)?;
    let request = os::parent_invocation().and_then(|parent| CargoRequest::of(&parent));
    let company = (request.as_ref()).and_then(|it| Company::of(launch, it, &launch.target()?));
    let request = request.unwrap_or_default();

    let mut start = vec!["cargo".to_owned(), "test".to_owned()];
    let package_flags = launch.package_flags(package);
    if let Some(path) = (request.manifest_path.clone()).filter(|_| package_flags[0] == "-p") {
        start.extend(["--manifest-path".to_owned(), path]);
    }
    start.extend(package_flags);
    start.extend(build_flags(launch)?);
    if let Some(folder) = &request.target_dir {
        start.extend(["--target-dir".to_owned(), folder.clone()]);
    }
    let command = |flags: Vec<String>| [&*start, &flags, &["--".to_owned()]].concat();

    let mut own = (launch.fingerprint().as_deref().and_then(features)).unwrap_or_default();
    let Some(company) = company else {
        // The fingerprint has only the package's own features.
        let of_dependency = |name: &&String| {
            (name.split_once('/')).is_some_and(|(dependency, _)| dependency != package)
        };
        own.extend(feature_flag(request.features.iter().filter(of_dependency)));
        return Some(Launcher {
            alone: command(own),
            with_namesakes: None,
        });
    };
    let mut all = company.flags;
    all.extend(request.feature_switches);
    all.extend(feature_flag(request.features.iter()));
    if !company.has_namesake {
        return Some(Launcher {
            alone: command(all),
            with_namesakes: None,
        });
    }
    // A failure in a namesake must not keep cargo from starting this binary.
    all.push("--no-fail-fast".to_owned());
    Some(Launcher {
        alone: command(own),
        with_namesakes: Some(command(all)),
    })
}

/// The flags for this binary's target, profile and platform.
fn build_flags(launch: &Launch) -> Option<Vec<String>> {
    let (layout, target) = (launch.layout.as_ref()?, launch.target()?);
    let mut words = vec![format!("--{}", target.kind)];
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
    Some(words)
}

fn feature_flag<'a>(names: impl Iterator<Item = &'a String>) -> Option<String> {
    let names: Vec<&str> = names.map(String::as_str).collect();
    (!names.is_empty()).then(|| format!("--features={}", names.join(",")))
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

//! Finds out which harness a test binary has, without starting it.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use cargo_metadata::Artifact;
use procession_base::hub::HUB_VARIABLE;

/// What runs the tests of a binary.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Harness {
    Procession,
    /// A release of procession that cannot join this run. It prints what libtest does.
    OtherRelease,
    Libtest,
    Rustdoc,
    /// Nothing is known of its flags or its output.
    Unknown,
}

impl Harness {
    /// `kind` is that of the binary's target, as cargo's flags spell it.
    pub(super) fn of(executable: &Path, artifact: Option<&Artifact>, kind: &str) -> Self {
        match artifact.is_some_and(|it| uses_libtest(it, kind)) {
            true => Self::Libtest,
            false => harness_in(executable),
        }
    }
}

/// cargo's messages do not say whether a target has `harness = false`, so this reads the manifest.
fn uses_libtest(artifact: &Artifact, kind: &str) -> bool {
    let text = fs::read_to_string(&artifact.manifest_path).unwrap_or_default();
    let manifest: toml::Table = text.parse().unwrap_or_default();
    let table = match manifest.get(kind) {
        Some(toml::Value::Array(tables)) => tables
            .iter()
            .find(|it| it.get("name").and_then(toml::Value::as_str) == Some(&artifact.target.name)),
        other => other,
    };
    table.and_then(|it| it.get("harness")?.as_bool()) != Some(false)
}

/// Tells the harness from the names of variables in the binary. Starting it to ask could run its tests.
fn harness_in(executable: &Path) -> Harness {
    /// Every release of procession has this text.
    const OF_ANY_RELEASE: &str = "PROCESSION_LOCK_DIR";
    /// This many bytes of each piece are kept, so that a name is also found where two pieces meet.
    const OVERLAP: usize = 64;

    let (mut harness, mut bytes) = (Harness::Unknown, Vec::new());
    let Ok(mut file) = File::open(executable) else {
        return harness;
    };
    while (&mut file)
        .take(1 << 18)
        .read_to_end(&mut bytes)
        .is_ok_and(|count| count > 0)
    {
        let has = |text: &str| memchr::memmem::find(&bytes, text.as_bytes()).is_some();
        if has(HUB_VARIABLE) {
            return Harness::Procession;
        } else if has(OF_ANY_RELEASE) {
            harness = Harness::OtherRelease;
        }
        bytes.drain(..bytes.len().saturating_sub(OVERLAP));
    }
    harness
}

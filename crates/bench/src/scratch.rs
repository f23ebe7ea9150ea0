//! The generated crates on disk.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::suite::{BenchHarness, BenchSuite};
use crate::{Result, fixtures, release, source};

/// The floor's dependencies: the five required packages, with the features that procession asks for.
const REQUIRED: &str = r#"inventory = { version = "0.3", default-features = false }
libtest-mimic = { version = "0.8", default-features = false }
rand = { version = "0.10", default-features = false }
serde = { version = "1", default-features = false }
toml = { version = "1.1", default-features = false, features = ["display", "parse", "serde"] }"#;

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .nth(2)
        .expect("this package lies in the workspace's `crates`")
}

pub fn root() -> PathBuf {
    checkout().join("target").join("bench")
}

pub fn folder(suite: BenchSuite) -> PathBuf {
    root().join(suite.name())
}

pub fn generate(suite: BenchSuite) -> Result<()> {
    let folder = folder(suite);
    write(&folder.join("Cargo.toml"), &manifest(suite))?;
    write(&folder.join("src/lib.rs"), "")?;
    write(&folder.join("tests/suite.rs"), &source::of(suite))?;
    if matches!(
        suite.harness(),
        BenchHarness::Procession | BenchHarness::Release | BenchHarness::Compat
    ) {
        // Keeps the checkout's own settings, such as its random order, away from the suite.
        write(&folder.join("harness.toml"), "")?;
    }
    Ok(())
}

pub fn remove_folder(folder: &Path) -> Result<()> {
    match fs::remove_dir_all(folder) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(at(folder)(error)),
        _ => Ok(()),
    }
}

/// For `map_err`: an error that names its file.
pub fn at(path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}

/// The harness is no dev-dependency, so that `cargo build --lib` builds all but the test file.
fn manifest(suite: BenchSuite) -> String {
    let name = suite.name();
    let release = format!(
        r#"procession = {{ path = "../{}" }}"#,
        release::folder_name()
    );
    // The peers are pinned, so that tables from different days compare.
    let (dependency, uses_libtest) = match suite.harness() {
        BenchHarness::Procession => (r#"procession = { path = "../../.." }"#, false),
        BenchHarness::Release => (&*release, false),
        BenchHarness::Compat => (
            r#"procession-compat = { path = "../../../crates/compat" }"#,
            false,
        ),
        BenchHarness::Floor => (REQUIRED, false),
        BenchHarness::Libtest => ("", true),
        BenchHarness::Rstest => (r#"rstest = "=0.29.1""#, true),
        BenchHarness::TestR => (r#"test-r = "=3.0.13""#, false),
    };
    let more = match suite {
        BenchSuite::Postgres(..) => fixtures::POSTGRES_DEPENDENCIES,
        _ => "",
    };
    format!(
        r#"[workspace]

[package]
name = "{name}"
edition = "2024"

[lib]
name = "empty"

[[test]]
name = "{name}"
path = "tests/suite.rs"
harness = {uses_libtest}

[dependencies]
{dependency}
{more}
"#
    )
}

/// Leaves an unchanged file alone, since cargo rebuilds by the time of the last write.
pub fn write(path: &Path, text: &str) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(at(folder))?;
    }
    fs::write(path, text).map_err(at(path))
}

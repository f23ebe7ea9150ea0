//! A scratch copy of a published crate, and the edit that moves it over.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::Published;
use crate::scratch::{self, at};
use crate::{Result, cargo, environment, probe, source};

pub(super) struct PackageCopy(PathBuf);

/// One that has tests.
pub(super) struct TestTarget {
    pub(super) name: String,
    pub(super) root: PathBuf,
    /// The header of its table in the manifest.
    header: &'static str,
    binary: PathBuf,
}

impl PackageCopy {
    pub(super) fn fetch(published: &Published) -> Result<Self> {
        let Published { name, version, .. } = published;
        let fetcher = Self(scratch::root().join("published/fetcher"));
        let manifest = format!(
            "[workspace]\n[package]\nname = \"fetcher\"\nedition = \"2024\"\n[dependencies]\n{name} = \"={version}\"\n"
        );
        scratch::write(&fetcher.0.join("Cargo.toml"), &manifest)?;
        scratch::write(&fetcher.0.join("src/lib.rs"), "")?;
        let metadata = fetcher.cargo(&["metadata", "--format-version=1"])?;
        let mut packages = metadata
            .iter()
            .filter_map(|it| it["packages"].as_array())
            .flatten();
        let original = (packages.find(|it| it["name"] == *name))
            .and_then(|it| Path::new(it["manifest_path"].as_str()?).parent())
            .ok_or("cargo did not say where the crate is")?;

        let copy = Self(scratch::root().join("published").join(name));
        scratch::remove_folder(&copy.0)?;
        copy_folder(original, &copy.0).map_err(at(original))?;
        // With this lock file all the copies share one build of most dependencies.
        let lock = scratch::checkout().join("Cargo.lock");
        fs::copy(&lock, copy.0.join("Cargo.lock")).map_err(at(&lock))?;
        // Keeps the checkout's own settings, such as its random order, away.
        scratch::write(&copy.0.join("harness.toml"), "")?;
        copy.edit_tables(|tables| {
            let is_for = |table: &str, name| table.contains(&format!("dev-dependencies.{name}]"));
            tables.retain(|table| !published.unneeded.iter().any(|name| is_for(table, name)));
            let compat = scratch::checkout().join("crates/compat");
            tables.push(format!(
                "[dev-dependencies.procession-compat]\npath = {compat:?}\n"
            ));
            tables.push("[workspace]\n".to_owned());
        })?;
        Ok(copy)
    }

    pub(super) fn build(&self) -> Result<Vec<TestTarget>> {
        let messages = self.cargo(&[
            "test",
            "--tests",
            "--no-run",
            "--message-format=json-render-diagnostics",
        ])?;
        let target = |message: &Value| {
            let target = &message["target"];
            Some(TestTarget {
                name: target["name"].as_str()?.to_owned(),
                root: target["src_path"].as_str()?.into(),
                header: match target["kind"][0].as_str()? {
                    "test" => "[[test]]",
                    "bin" => "[[bin]]",
                    "example" => "[[example]]",
                    _ => "[lib]",
                },
                binary: message["executable"].as_str()?.into(),
            })
        };
        let tests = messages.iter().filter(|it| it["profile"]["test"] == true);
        Ok(tests.filter_map(target).collect())
    }

    /// Changes nothing but the manifest and the root files.
    pub(super) fn move_over(&self, targets: &[TestTarget]) -> Result<()> {
        for TestTarget {
            name, root, header, ..
        } in targets
        {
            let text = fs::read_to_string(root).map_err(at(root))?;
            scratch::write(root, &(text + source::COMPAT_MAIN))?;
            let key = format!("\nname = {name:?}\n");
            self.edit_tables(|tables| {
                let is_own = |it: &&mut String| {
                    it.starts_with(header) && (*header == "[lib]" || it.contains(&key))
                };
                match tables.iter_mut().find(is_own) {
                    Some(table) => *table += "\nharness = false\n",
                    None => tables.push(format!("{header}{key}harness = false\n")),
                }
            })?;
        }
        Ok(())
    }

    /// Gives the exit code and the standard output, and adds to `time`.
    pub(super) fn run(
        &self,
        target: &TestTarget,
        arguments: &[&str],
        time: &mut Duration,
    ) -> Result<(Option<i32>, String)> {
        let mut command = Command::new(&target.binary);
        environment::clean(&mut command);
        command
            .args(arguments)
            .current_dir(&self.0)
            .stdin(Stdio::null());
        let start = Instant::now();
        let output = command
            .env("CARGO_MANIFEST_DIR", &self.0)
            .output()
            .map_err(at(&target.binary))?;
        *time += start.elapsed();
        Ok((
            output.status.code(),
            String::from_utf8_lossy(&output.stdout).into_owned(),
        ))
    }

    /// cargo writes a published manifest with one header at the start of each table's first line.
    fn edit_tables(&self, edit: impl FnOnce(&mut Vec<String>)) -> Result<()> {
        let path = self.0.join("Cargo.toml");
        let text = fs::read_to_string(&path)
            .map_err(at(&path))?
            .replace("\n[", "\n\0[");
        let mut tables = text.split('\0').map(str::to_owned).collect();
        edit(&mut tables);
        scratch::write(&path, &tables.concat())
    }

    /// Gives its messages for machines.
    fn cargo(&self, arguments: &[&str]) -> Result<Vec<Value>> {
        let mut command = cargo::cargo(&cargo::shared_target());
        let output = command
            .args(arguments)
            .current_dir(&self.0)
            .output()
            .map_err(at(&self.0))?;
        if !output.status.success() {
            return Err(probe::tail(&String::from_utf8_lossy(&output.stderr)));
        }
        let lines = output.stdout.split(|&byte| byte == b'\n');
        Ok(lines
            .filter_map(|line| serde_json::from_slice(line).ok())
            .collect())
    }
}

fn copy_folder(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let copy = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &copy)?;
        } else {
            fs::write(copy, fs::read(entry.path())?)?;
        }
    }
    Ok(())
}

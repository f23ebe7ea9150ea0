//! Has cargo build the tests, and finds out what there is to run.

use std::collections::HashMap;
use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use cargo_metadata::{Artifact, Message};
use procession_os as os;

use super::binary::TestBinary;
use super::cargo_arguments::CargoArguments;
use super::replaced::Replaced;
use super::stand_in::{NOTES_VARIABLE, RUNNER, RUSTDOC_VARIABLE, read_notes};
use crate::session::{POLL, ToolSession};

/// Returns the binaries, or `None` if the build has failed.
pub(super) fn build(
    for_cargo: &[OsString],
    session: &mut ToolSession,
) -> Result<Option<Vec<TestBinary>>> {
    let (notes, log) = (
        session.hub.folder.join("notes"),
        session.hub.folder.join("build.stderr"),
    );
    let (mut command, replaced) = command(for_cargo, &notes)?;
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut cargo = session
        .children
        .start(&mut command, false)
        .context("cannot start cargo")?;
    let (messages, status_lines) = (cargo.child().stdout.take(), cargo.child().stderr.take());
    let log_file = File::create(&log)?;
    let artifacts = std::thread::spawn(|| messages.map(test_artifacts).unwrap_or_default());
    let relay = std::thread::spawn(|| status_lines.map(|lines| relay(lines, log_file)));
    let status = loop {
        cargo.pass_on_interrupts();
        match cargo.status()? {
            Some(status) => break status,
            None => std::thread::sleep(POLL),
        }
    };
    session.children.release(cargo);
    let (mut artifacts, _) = (artifacts.join().unwrap_or_default(), relay.join());
    session
        .own
        .add_exit("the build", None, &Ok(status), Some(&log));
    if !status.success() {
        return Ok(None);
    }

    let (mut binaries, arguments) = (Vec::new(), CargoArguments::new(for_cargo));
    for note in read_notes(&notes) {
        let artifact = note
            .executable()
            .and_then(|it| artifacts.remove(&real(&it)));
        binaries.push(TestBinary::new(
            note,
            artifact.as_ref(),
            &replaced,
            &arguments,
        ));
    }
    if let Some(binary) = artifacts.keys().next() {
        bail!(
            "cargo has built {} and has not handed it over to be run\n  set a runner in .cargo/config.toml or by its variable, and not with --config",
            binary.display()
        );
    }
    TestBinary::tell_namesakes_apart(&mut binaries);
    Ok(Some(binaries))
}

/// Returns a `cargo test` that takes this program for its runner and for rustdoc, and what those were before.
fn command(for_cargo: &[OsString], notes: &Path) -> Result<(Command, Replaced)> {
    let arguments = CargoArguments::new(for_cargo);
    for flag in ["--no-run", "--message-format"] {
        ensure!(
            !arguments.has(flag),
            "`cargo procession run` does not take {flag}\n  use `cargo test` for that"
        );
    }
    let config = cargo_config2::Config::load().context("cannot read cargo's configuration")?;
    let [target] = &*config.build_target_for_config(arguments.targets())? else {
        bail!("`cargo procession run` takes one --target at a time");
    };
    let runner = config
        .runner(target)?
        .into_iter()
        .flat_map(|it| [it.path.into()].into_iter().chain(it.args));
    let rustdoc = config
        .build
        .rustdoc
        .clone()
        .map_or_else(|| "rustdoc".into(), OsString::from);

    let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command
        .args(["test", "--message-format=json-render-diagnostics"])
        .args(for_cargo);
    if !arguments.has("--color")
        && env::var_os("CARGO_TERM_COLOR").is_none()
        && env::var_os("NO_COLOR").is_none()
        && std::io::stderr().is_terminal()
    {
        command.arg("--color=always");
    }
    let (own, triple) = (env::current_exe()?, target.triple());
    command
        .env(NOTES_VARIABLE, notes)
        .env(RUSTDOC_VARIABLE, &rustdoc)
        .env("RUSTDOC", &own);
    let own = own.to_string_lossy();
    if own.contains(char::is_whitespace) {
        // cargo splits the variable at spaces.
        let runner = toml::Value::from(vec![&*own, RUNNER]);
        command.arg(format!("--config=target.{triple:?}.runner={runner}"));
    } else {
        let name = format!(
            "CARGO_TARGET_{}_RUNNER",
            triple.to_uppercase().replace(['-', '.'], "_")
        );
        command.env(name, format!("{own} {RUNNER}"));
    }
    let variables = command
        .get_envs()
        .map(|(name, _)| name.to_owned())
        .collect();
    Ok((
        command,
        Replaced {
            runner: runner.collect(),
            rustdoc,
            variables,
        },
    ))
}

/// Returns the test binaries that cargo's messages name, by their paths.
fn test_artifacts(messages: impl Read) -> HashMap<PathBuf, Artifact> {
    let mut artifacts = HashMap::new();
    for message in Message::parse_stream(BufReader::new(messages)).map_while(Result::ok) {
        if let Message::CompilerArtifact(artifact) = message
            && let (true, Some(path)) = (artifact.profile.test, &artifact.executable)
        {
            artifacts.insert(real(path.as_std_path()), artifact);
        }
    }
    artifacts
}

/// Shows what cargo says and adds it to the log, but for its claims to be running the tests.
fn relay(lines: impl Read, mut log: File) {
    let mut has_finished = false;
    for mut line in BufReader::new(lines).split(b'\n').map_while(Result::ok) {
        line.push(b'\n');
        let plain = String::from_utf8_lossy(&line);
        let plain = procession_report::without_styles(&plain);
        let word = plain.split_whitespace().next().unwrap_or_default();
        has_finished |= word == "Finished";
        if !(has_finished && matches!(word, "Running" | "Doc-tests")) {
            let _ = (os::write_error(&line), log.write_all(plain.as_bytes()));
        }
    }
}

fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

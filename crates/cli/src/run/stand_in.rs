//! Learns from cargo how it would start each test binary, and rustdoc for each package's doctests.
//!
//! The tool has `cargo test` take this program for the runner and for rustdoc. Started in either role,
//! it only notes its arguments, its folder and its variables. So each binary later gets exactly what
//! cargo would give it, whatever build scripts and cargo's configuration add.

use std::env;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use procession_base::wire::{pack, receive};
use procession_os::exit;

/// The variable that names the file for the notes.
pub(super) const NOTES_VARIABLE: &str = "__PROCESSION_NOTES";
/// The variable that names the real rustdoc.
pub(super) const RUSTDOC_VARIABLE: &str = "__PROCESSION_RUSTDOC";
/// The first argument of this program as a runner.
pub(super) const RUNNER: &str = "__runner";

/// How cargo has started this program.
pub(super) struct Note {
    pub(super) is_rustdoc: bool,
    /// A test binary and its arguments, or else rustdoc's arguments.
    pub(super) words: Vec<OsString>,
    pub(super) folder: PathBuf,
    pub(super) variables: Vec<(OsString, OsString)>,
}

impl Note {
    /// Returns the path of the test binary, or `None` for rustdoc.
    pub(super) fn executable(&self) -> Option<PathBuf> {
        let program = self.words.first().filter(|_| !self.is_rustdoc)?;
        Some(self.folder.join(program))
    }
}

procession_base::wire_structs!(Note: is_rustdoc words folder variables;);

/// Leaves a note and returns the exit code, if cargo has started this process in one of the two roles.
pub(crate) fn stand_in() -> Option<Result<u8>> {
    let notes = env::var_os(NOTES_VARIABLE)?;
    let mut words: Vec<OsString> = env::args_os().skip(1).collect();
    let is_rustdoc = words.first().is_none_or(|word| word != RUNNER);
    if !is_rustdoc {
        words.remove(0);
    } else if !words.iter().any(|word| word == "--test") {
        // A build script may call rustdoc for ends of its own.
        let status = Command::new(env::var_os(RUSTDOC_VARIABLE)?)
            .args(words)
            .status();
        return Some(
            status
                .map(|it| exit::code(it.success(), None))
                .context("cannot start rustdoc"),
        );
    }
    let write = || -> Result<u8> {
        let note = Note {
            is_rustdoc,
            words,
            folder: env::current_dir()?,
            variables: env::vars_os().collect(),
        };
        File::options()
            .append(true)
            .create(true)
            .open(&notes)?
            .write_all(&pack(&note))?;
        Ok(exit::PASSED)
    };
    Some(write().context("cannot note how cargo starts a test binary"))
}

/// Returns the notes in this file, which is not there if cargo has started nothing.
pub(super) fn read_notes(path: &Path) -> Vec<Note> {
    let bytes = fs::read(path).unwrap_or_default();
    let mut rest = &*bytes;
    std::iter::from_fn(|| receive(&mut rest)).collect()
}

//! Keeps the caller's variables from changing what is measured.

use std::env;
use std::process::Command;

/// What `cargo run` sets for this package, and what sets up a harness or a build. The variables
/// by which cargo finds its home and its registry stay.
const PREFIXES: &[&str] = &[
    "CARGO_BUILD_",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_INCREMENTAL",
    "CARGO_MAKEFLAGS",
    "CARGO_MANIFEST_",
    "CARGO_PKG_",
    "CARGO_PROFILE_",
    "CARGO_TERM_",
    "CLICOLOR",
    "NEXTEST",
    "PROCESSION_",
    "RUSTFLAGS",
    "RUST_",
];

pub fn clean(command: &mut Command) {
    for (name, _) in env::vars_os() {
        let text = name.to_string_lossy();
        if PREFIXES.iter().any(|prefix| text.starts_with(prefix)) {
            command.env_remove(&name);
        }
    }
    // `cargo run` fills these, and the loader's search through them would pad every short run.
    command
        .env_remove("LD_LIBRARY_PATH")
        .env_remove("DYLD_FALLBACK_LIBRARY_PATH");
}

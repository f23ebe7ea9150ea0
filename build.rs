//! Tells the crate whether this compiler needs the fallback in `src/private/register.rs`.

use std::env;
use std::ops::RangeInclusive;
use std::process::Command;

/// The minor versions of Rust that report an unknown `cfg` in `inventory::submit!` even under
/// `#[allow(unexpected_cfgs)]`.
const IGNORE_THE_ALLOW: RangeInclusive<u32> = 92..=96;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(submit_warns)");
    if minor_version().is_some_and(|minor| IGNORE_THE_ALLOW.contains(&minor)) {
        println!("cargo::rustc-cfg=submit_warns");
    }
}

/// Returns the 95 of `rustc 1.95.0`. Without an answer the crate uses `inventory`'s public macro,
/// which at worst warns.
fn minor_version() -> Option<u32> {
    let mut rustc = Command::new(env::var_os("RUSTC")?);
    let version = String::from_utf8(rustc.arg("--version").output().ok()?.stdout).ok()?;
    version.split('.').nth(1)?.parse().ok()
}

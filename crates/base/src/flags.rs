//! What a test binary and `cargo procession` must read alike in flags and variables.

use std::ffi::OsStr;

/// The flags of a test binary that take no value. The tool must tell a flag's value from a filter.
pub const SWITCHES: &[&str] = &[
    "bench",
    "ensure-time",
    "exact",
    "exclude-should-panic",
    "fail-fast",
    "force-run-in-process",
    "help",
    "ignored",
    "include-ignored",
    "last-failed",
    "list",
    "no-capture",
    "no-deps",
    "no-fork",
    "no-history",
    "nocapture",
    "order-bisect",
    "order-check",
    "quiet",
    "report-time",
    "show-output",
    "shuffle",
    "test",
];

/// libtest's variable for `--nocapture`.
pub const NOCAPTURE_VARIABLE: &str = "RUST_TEST_NOCAPTURE";

/// Returns the name of the variable that stands for this flag, which is given without its dashes.
pub fn variable_of(flag: &str) -> String {
    format!("PROCESSION_{}", flag.to_uppercase().replace('-', "_"))
}

/// Reads the value of one of our switches. Returns `None` if the text is neither on nor off.
pub fn switch(text: &str) -> Option<bool> {
    match &*text.trim().to_lowercase() {
        "1" | "true" | "yes" | "on" => Some(true),
        "0" | "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

/// Reads a variable of libtest's as libtest does, for which any value but `0` turns a switch on.
pub fn is_on_for_libtest(value: Option<impl AsRef<OsStr>>) -> bool {
    value.is_some_and(|value| value.as_ref() != "0")
}

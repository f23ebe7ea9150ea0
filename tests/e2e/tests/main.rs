//! Each test here runs a real test binary, and reads its exit code and its report.

// Gate what needs Unix with `#[cfg(unix)]`: a module here, or one test where it stands. So does
// what runs cargo, which Wine lacks. The helpers that this leaves unused need no gate.
#![cfg_attr(not(unix), allow(dead_code, unused_imports))]

mod support;

mod aftermath;
mod branches;
mod capture;
#[cfg(unix)]
mod cargo_replays;
mod claims;
#[cfg(unix)]
mod constrained;
mod crashes;
mod deaths;
mod edges;
mod expectations;
#[cfg(unix)]
mod first_errors;
mod fixtures;
#[cfg(all(
    target_os = "linux",
    target_env = "gnu",
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
mod forks;
mod hangs;
mod history;
mod isolation;
mod keeper;
mod libtest_flags;
mod lifecycle;
mod lists;
#[cfg(unix)]
mod lost_tests;
#[cfg(unix)]
mod manual;
#[cfg(unix)]
mod moving;
#[cfg(unix)]
mod moving_odd_crates;
mod operations;
mod order_check;
mod order_file;
mod order_leaks;
mod ordering;
mod parallel;
mod promises;
mod repeat;
mod replays;
mod report_files;
mod reports;
mod requirements;
mod resources;
mod runtimes;
mod scenarios;
mod services;
mod settings;
mod settled;
mod stopping;
mod strictness;
#[cfg(unix)]
mod surroundings;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod tools;
#[cfg(unix)]
mod unplannable;
#[cfg(unix)]
mod usage;
#[cfg(windows)]
mod windows;

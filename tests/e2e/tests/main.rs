//! Each test here runs a real test binary, and reads its exit code and its report.

#![cfg(unix)]

mod support;

mod capture;
mod crashes;
mod deaths;
mod isolation;
mod libtest_flags;
mod lifecycle;
mod manual;
mod operations;
mod order_check;
mod order_file;
mod ordering;
mod parallel;
mod replays;
mod reports;
mod resources;
mod scenarios;
mod settings;
mod stopping;
mod strictness;
mod surroundings;
mod terminal;
mod tools;
mod usage;

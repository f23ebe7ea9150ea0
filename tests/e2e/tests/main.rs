//! Each test here runs a real test binary, and reads its exit code and its report.

#![cfg(unix)]

mod support;

mod ordering;

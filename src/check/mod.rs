//! Finds and explains tests that depend on each other by accident.

mod search;

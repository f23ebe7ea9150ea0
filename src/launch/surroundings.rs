//! What started this process, as far as that decides where tests can run.

use std::env;

use crate::os;

/// Tests inherit the path of their binary in this variable.
pub(crate) const STARTED_BY: &str = "__PROCESSION_BINARY";

pub(crate) struct Surroundings {
    /// The program that has this binary in its own process, such as valgrind.
    pub(crate) runner: Option<String>,
    pub(crate) is_traced: bool,
    /// A test of this very binary started it, as rusty-fork's do, and wants to see how it ends.
    pub(crate) is_own_child: bool,
    /// The number that nextest has given this process among those that it runs, or else 0.
    pub(crate) slot: usize,
}

impl Surroundings {
    pub(crate) fn detect() -> Self {
        let is_own = |path| env::current_exe().is_ok_and(|own| own.into_os_string() == path);
        Self {
            runner: os::runner(),
            is_traced: os::is_traced(),
            slot: env::var("NEXTEST_TEST_GLOBAL_SLOT").map_or(0, |slot| slot.parse().unwrap_or(0)),
            is_own_child: env::var_os(STARTED_BY).is_some_and(is_own),
        }
    }

    /// Call it before any test.
    pub(crate) fn mark_tests(&self) {
        let own = env::current_exe().unwrap_or_default();
        os::set_variable(STARTED_BY, Some(own.as_os_str()));
    }
}

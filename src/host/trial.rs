//! One trial of a search.

use std::ffi::OsStr;

use super::Runner;
use super::session::Session;
use super::workers::{self, Terms};
use crate::dispatch::Policy;
use crate::event::{Observer, Summary};
use crate::plan::Plan;
use crate::settings::least_isolation;
use crate::suite::defs::Isolation;

impl Runner {
    /// A search ignores the setting, since isolation would hide what it looks for.
    pub(crate) fn trial_isolation(&self) -> Isolation {
        least_isolation(&self.settings.launch)
    }

    /// Runs the plan on one fresh worker, after the setups, with these variables added.
    pub(crate) fn trial(
        &self,
        plan: &Plan,
        variables: &[(&str, &OsStr)],
        observer: &mut dyn Observer,
    ) -> Summary {
        let lock_dir = &self.settings.running.lock_dir;
        let mut session = Session::open(plan, Policy::default(), lock_dir, observer);
        let terms = Terms {
            variables,
            is_uncaptured: false,
            ..self.terms()
        };
        workers::run(&mut session, &terms, None);
        session.close()
    }
}

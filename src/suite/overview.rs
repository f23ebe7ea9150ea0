//! What is known of a suite without the cost of collecting it.

use super::defs::{ENTRIES, Entry};

#[derive(Clone, Copy, Default)]
pub(crate) struct Overview {
    pub(crate) has_setups: bool,
    pub(crate) has_cases: bool,
}

impl Overview {
    pub(crate) fn of_binary() -> Self {
        let mut overview = Self::default();
        for entry in ENTRIES.iter() {
            match entry {
                Entry::Setup(_) => overview.has_setups = true,
                Entry::Test(test) => overview.has_cases |= test.def.options.cases.is_some(),
                Entry::Class(class) => {
                    let mut rest = class.tests;
                    while let [test, others @ ..] = rest {
                        overview.has_cases |= test.options.cases.is_some();
                        rest = others;
                    }
                }
            }
        }
        overview
    }
}

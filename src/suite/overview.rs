//! What is known of a suite without the cost of collecting it.

use super::defs::{FixtureDef, FixtureScope, Registration};

#[derive(Clone, Copy, Default)]
pub(crate) struct Overview {
    /// A setup is one.
    pub(crate) has_run_fixtures: bool,
    /// Of tests or of classes.
    pub(crate) has_cases: bool,
    pub(crate) has_class_cases: bool,
}

impl Overview {
    pub(crate) fn of_binary() -> Self {
        let mut overview = Self::default();
        for entry in inventory::iter::<Registration> {
            match entry {
                Registration::Test(test) => overview.has_cases |= test.def.options.cases.is_some(),
                Registration::Class(class) => {
                    let options = class.def.options;
                    overview.has_run_fixtures |= matches!(
                        options.fixture,
                        Some(FixtureDef {
                            scope: FixtureScope::Run,
                            ..
                        })
                    );
                    overview.has_class_cases |= options.cases.is_some();
                    let mut rest = if options.has_lists { class.tests } else { &[] };
                    while let [test, others @ ..] = rest {
                        overview.has_cases |= test.options.cases.is_some();
                        rest = others;
                    }
                }
            }
        }
        overview.has_cases |= overview.has_class_cases;
        overview
    }
}

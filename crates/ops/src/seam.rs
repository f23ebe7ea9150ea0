//! What a test runner hands this crate, and takes back. It is no public API.
//!
//! [`Orders::check`] is called from inside any test and is handed nothing, so the runner of a
//! process introduces itself once. Where none does, variables give the seed and the parameters.

use std::sync::OnceLock;

pub use crate::explore::{Answer, Exploration, FailingOrder, explore};
use crate::overrides::Overrides;
use crate::{Order, Orders};
use procession_base::params::Params;
use procession_base::{Refusal, seed};

static RUNNER: OnceLock<Runner> = OnceLock::new();

pub struct Runner {
    /// Called only when orders are really drawn from the seed.
    pub seed: fn() -> u64,
    /// `order`, `max_permutations` and `sampling_strategy` are read.
    pub params: Params,
    /// Called on the thread of a failed check, which then prints no replay command of its own.
    pub on_failure: Option<fn(&Order)>,
}

/// Call it before any test.
pub fn introduce(runner: Runner) {
    RUNNER.get_or_init(|| runner);
}

/// Refuses bad values of the parameters that this crate reads.
pub fn validate(params: &Params) -> Result<(), Refusal> {
    Overrides::parse(params).map(drop)
}

/// Whether exploring these orders, under these parameters, would read the runner's seed.
pub fn uses_seed(orders: &Orders, params: &Params) -> bool {
    Overrides::parse(params)
        .and_then(|overrides| overrides.apply(orders))
        .is_ok_and(|orders| orders.seed.is_none() && orders.is_random())
}

pub(crate) fn runner() -> &'static Runner {
    RUNNER.get_or_init(|| Runner {
        seed: seed_from_environment,
        params: Params::from_environment().unwrap_or_else(|error| panic!("{error}")),
        on_failure: None,
    })
}

fn seed_from_environment() -> u64 {
    const NAME: &str = "PROCESSION_ORDER_SEED";
    static SEED: OnceLock<u64> = OnceLock::new();
    *SEED.get_or_init(|| match std::env::var_os(NAME) {
        Some(value) if !value.is_empty() => seed::parse(&value.to_string_lossy())
            .unwrap_or_else(|error| panic!("{}", error.at(NAME))),
        _ => seed::fresh(),
    })
}

//! What the harness needs of this crate beside its public API. It promises nothing.
//!
//! [`Orders::check`] is called from inside any test and is handed nothing. On a worker of the
//! harness, the seed and the parameters come from the worker's context. Under any other harness
//! they come from variables.

use std::cell::Cell;
use std::sync::OnceLock;

use procession_base::params::Params;
use procession_base::{Refusal, seed, worker};

use crate::Orders;
pub use crate::explore::{Answer, Exploration, FailingOrder, explore};
use crate::overrides::Overrides;

thread_local!(static FAILED_ORDER: Cell<Option<String>> = const { Cell::new(None) });

/// Refuses bad values of the parameters that this crate reads.
pub fn validate(params: &Params) -> Result<(), Refusal> {
    Overrides::parse(params).map(drop)
}

/// Returns whether exploring these orders, under these parameters, would read the run's seed.
pub fn uses_seed(orders: &Orders, params: &Params) -> bool {
    Overrides::parse(params)
        .and_then(|overrides| overrides.apply(orders))
        .is_ok_and(|orders| orders.seed.is_none() && orders.is_random())
}

/// Returns the order under which a check has failed on this thread since the last call.
pub fn take_failed_order() -> Option<String> {
    FAILED_ORDER.take()
}

/// Leaves the order for the harness, which puts it in its own replay command. Returns false if this
/// process has another harness.
pub(crate) fn leave_failed_order(order: String) -> bool {
    // A thread that is ending has no thread-locals left.
    let _ = FAILED_ORDER.try_with(|own| own.set(Some(order)));
    worker::context().is_some()
}

pub(crate) fn params() -> Params {
    match worker::context() {
        Some(context) => context.params.clone(),
        None => Params::from_environment().unwrap_or_else(|error| panic!("{error}")),
    }
}

/// Call it only when orders are really drawn from the seed, since the reports then print the seed.
pub(crate) fn seed() -> u64 {
    const NAME: &str = "PROCESSION_ORDER_SEED";
    static WITHOUT_HARNESS: OnceLock<u64> = OnceLock::new();
    if let Some(context) = worker::context() {
        return context.seed();
    }
    *WITHOUT_HARNESS.get_or_init(|| match std::env::var_os(NAME) {
        Some(value) if !value.is_empty() => seed::parse(&value.to_string_lossy())
            .unwrap_or_else(|error| panic!("{}", error.at(NAME))),
        _ => seed::fresh(),
    })
}

//! What the main process learns from the user's code, and each worker must be told.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::event::Verdict;
use crate::suite::ClassCases;

static HANDOVER: Mutex<Handover> = Mutex::new(Handover {
    class_cases: Vec::new(),
    provisions: Vec::new(),
});

#[derive(Clone)]
pub(crate) struct Handover {
    /// In the order in which building the suite asks for them.
    pub(crate) class_cases: Vec<ClassCases>,
    /// By the index of a `run` fixture.
    pub(crate) provisions: Vec<(usize, Provision)>,
}

#[derive(Clone)]
pub(crate) enum Provision {
    /// With what it shares.
    Built(Option<String>),
    /// With the verdict of each test that needs it.
    Missing(Verdict),
}

pub(crate) fn get() -> MutexGuard<'static, Handover> {
    HANDOVER.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn provision(fixture: usize) -> Option<Provision> {
    let provisions = &get().provisions;
    let found = provisions.iter().find(|entry| entry.0 == fixture);
    found.map(|entry| entry.1.clone())
}

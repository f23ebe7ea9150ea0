//! Which runs read the history, and which add to it.

use std::sync::OnceLock;

use crate::history::{History, Records, Store};
use crate::host::guardian::{self, Entry};
use crate::plan::Plan;
use crate::settings::{Format, Mode, Place, Settings};
use crate::suite::CaseLists;

static HISTORY: OnceLock<History> = OnceLock::new();

pub(super) fn of(settings: &Settings) -> &'static History {
    HISTORY.get_or_init(|| {
        // What a test does with its own binary is that test's business.
        let is_kept = settings.running.keeps_history && !settings.surroundings.is_own_child;
        let launch = &settings.launch;
        History::new(is_kept.then(|| Store::new(&launch.scratch_dir, &launch.build_name())))
    })
}

/// For the guardian, which must plan from what its copy read.
pub(super) fn assume(settings: &Settings, bytes: &[u8]) {
    of(settings).assume(Records::of_bytes(bytes));
}

/// Readies a plan that is about to run.
pub(super) fn attach(plan: &mut Plan, cases: &CaseLists, settings: &Settings) {
    let history = of(settings);
    let (Some(store), Mode::Run) = (&history.store, settings.mode) else {
        return;
    };
    if plan.past.is_consulted && guardian::is_attached() {
        guardian::note(&Entry::History(history.records().bytes().to_vec()));
    }
    plan.keep_history(store, cases);
    let running = &settings.running;
    // Each worker starts at once, so up to one unit for each needs no order.
    let has_queue = running.place == Place::Workers
        && running.workers != Some(1)
        && plan.units.len() > running.workers.unwrap_or(2);
    if has_queue || settings.reporting.format == Format::Tree {
        plan.recall(history);
    }
}

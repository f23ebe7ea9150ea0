//! `--order-check` and `--order-bisect`: finds tests that depend on each other by accident.

mod conclusion;
mod layout;
mod leftovers;
mod outcome;
mod pace;
mod trials;

use std::time::{Instant, SystemTime};

pub(crate) use conclusion::{Conclusion, Names, Teardown};
use layout::Layout;
use procession_search as search;
use search::Limits;
pub(crate) use search::{Diagnosis, Finding, Progress};
use trials::{OnWorkers, Show};

use crate::base::{Refusal, refuse};
use crate::event::{Subject, Verdict};
use crate::execute::Setups;
use crate::host::{Runner, guardian};
use crate::plan::Plan;
use crate::settings::{Mode, Searching, Settings};

/// The setups run once for the whole search. The error is that of one that did not pass.
pub(crate) fn search(
    plan: &'static Plan,
    settings: &Settings,
    runner: &Runner,
    show: Show<'_>,
) -> Result<Conclusion, Refusal> {
    let (start, started_at) = (Instant::now(), SystemTime::now());
    let layout = Layout::new(plan);
    let root = layout.root();
    let (mut setups, verdict) =
        Setups::start(plan, !layout.positions.is_empty(), guardian::announce);
    if !verdict.is_passed() {
        setups.undo();
        let message = verdict.message(plan.suite);
        if let Verdict::Skipped(_) = verdict {
            refuse!("nothing was checked, since a setup skipped the run: {message}");
        }
        refuse!("{message}");
    }
    let (host, searching) = (runner.trials(plan), &settings.searching);
    let deadline = searching.budget.and_then(|time| start.checked_add(time));
    let mut trials = OnWorkers::new(plan, &layout.positions, &host, deadline, show);
    let mut report = match settings.mode {
        Mode::Check => search::check(&root, limits(searching, host.at_once()), &mut trials),
        _ => search::bisect(&root, &mut trials),
    };
    let (undone, mut seen) = (setups.undo(), trials.seen);
    report.trials += seen.own_trials;
    seen.teardowns.extend(undone.is_failed().then(|| Teardown {
        id: Subject::Teardown.id(plan),
        message: undone.message(plan.suite),
        order: vec![0],
    }));
    let is_open = |found: &Finding| found.diagnosis.may_lie_outside();
    let leftovers = match searching.reset.is_none() && report.findings.iter().any(is_open) {
        true => leftovers::changed_since(started_at, settings),
        false => Vec::new(),
    };
    Ok(Conclusion {
        time_for_full_cover: seen.pace.time_for(report.full_cover),
        report,
        names: Names {
            plan,
            positions: layout.positions,
            routines: (seen.codes.take().iter())
                .map(|code| code.id(plan.suite))
                .collect(),
        },
        teardowns: seen.teardowns,
        teardowns_in_overlap: seen.teardowns_in_overlap,
        leftovers,
        obstacle: seen.obstacle,
        duration: start.elapsed(),
    })
}

fn limits(searching: &Searching, at_once: usize) -> Limits {
    let by_default = match searching.budget {
        Some(_) => usize::MAX,
        None => search::DEFAULT_ROUNDS,
    };
    Limits {
        rounds: searching.rounds.unwrap_or(by_default),
        at_once,
        has_budget: searching.budget.is_some(),
    }
}

//! `--order-check` and `--order-bisect`: finds tests that depend on each other by accident.

mod conclusion;
mod lasting;
mod layout;
mod leftovers;
mod outcome;
mod pace;
mod trials;

use std::time::{Instant, SystemTime};

pub(crate) use conclusion::{Conclusion, Names, Teardown};
use layout::SearchLayout;
use procession_search as search;
use search::Limits;
pub(crate) use search::{Diagnosis, Finding, Progress};
use trials::{OnWorkers, Show};

use crate::base::{Refusal, refuse};
use crate::os::exit;
use crate::plan::Plan;
use crate::report;
use crate::settings::{Mode, Searching, Settings};
use crate::supervise::{Keeper, Supervisor, TrialRunner};
use crate::verdict::Verdict;

/// The setups run once for the whole search. The error is that of one that did not pass.
pub(crate) fn search<'a>(
    plan: &'a Plan,
    settings: &Settings,
    supervisor: &mut Supervisor<'_>,
    show: Show<'_>,
) -> Result<Conclusion<'a>, Refusal> {
    let (start, started_at) = (Instant::now(), SystemTime::now());
    let layout = SearchLayout::new(plan);
    let root = layout.root();
    let name_slow = &mut |id: String, is_slow: bool, checkpoint: Option<String>| {
        if is_slow {
            exit::say(report::slow(&id, false, checkpoint.as_deref()));
        }
    };
    let (mut keeper, set_up) = Keeper::build(supervisor, plan, name_slow);
    supervisor.dismiss_first();
    if !set_up.verdict.is_passed() {
        keeper.tear_down(name_slow);
        let message = set_up.verdict.message(plan.suite);
        let _ = crate::os::write_error(set_up.output.read().as_bytes());
        if let Verdict::Skipped(_) = set_up.verdict {
            refuse!("nothing was checked, since a setup skipped the run: {message}");
        }
        refuse!("{message}");
    }
    let (runner, searching) = (TrialRunner::new(supervisor, plan), &settings.searching);
    let deadline = searching.budget.and_then(|time| start.checked_add(time));
    let mut trials = OnWorkers::new(
        plan,
        &layout.positions,
        &runner,
        &mut keeper,
        deadline,
        show,
    );
    let mut report = match settings.mode {
        Mode::Check => search::check(&root, limits(searching, runner.at_once()), &mut trials),
        _ => search::bisect(&root, &mut trials),
    };
    let mut seen = trials.seen;
    report.trials += seen.own_trials;
    let failed = keeper
        .tear_down(name_slow)
        .filter(|it| it.verdict.is_failed());
    seen.teardowns.extend(failed.map(|result| Teardown {
        id: result.subject.id(plan),
        message: result.verdict.message(plan.suite),
        order: lasting::order_for_teardown(&layout, &result),
    }));
    for finding in &mut report.findings {
        lasting::widen(finding, &layout, &root);
    }
    let is_open = |found: &Finding| found.diagnosis.may_lie_outside();
    let has_reset = searching.reset.is_some() || crate::plan::has_reset_hook(plan);
    let leftovers = match !has_reset && report.findings.iter().any(is_open) {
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

//! The guardian's side of a run.

use crate::base::{Refusal, ambient, exit, interrupts, keep};
use crate::dispatch::{self, Remains};
use crate::event::{End, Event, Failure, Observer, Verdict};
use crate::host::guardian::{self, Fate};
use crate::os::Status;
use crate::report::{Out, Reports};
use crate::settings::{Mode, Place, Settings};
use crate::suite::Overview;

/// Whether the user's code will run in the main process, and a copy of it can take that risk.
pub(super) fn is_needed(settings: &Settings, overview: Overview) -> bool {
    let (place, surroundings) = (settings.running.place, &settings.surroundings);
    let may_leave =
        place != Place::InProcess && surroundings.runner.is_none() && !surroundings.is_traced;
    let runs_users_code = match settings.mode {
        Mode::List | Mode::ListUnits => false,
        Mode::Run => overview.has_run_fixtures || place != Place::Workers,
        Mode::Check | Mode::Bisect => overview.has_run_fixtures,
    };
    may_leave && (runs_users_code || overview.has_cases) && !guardian::is_attached()
}

/// The exit code, with the reports finished if the copy has left them unfinished.
pub(super) fn conclude(fate: Fate, mut settings: Settings) -> Result<u8, Refusal> {
    match fate {
        Fate::Done(code) => return Ok(code),
        Fate::Unplanned(owner, end) => say_unplanned(owner, end),
        Fate::Died { remains, .. } if settings.mode != Mode::Run => {
            let failure = Failure::ended(remains.activity.code, remains.end);
            let message = Verdict::from(failure).message(super::collect(&settings)?);
            exit::say(format_args!("error: {message}"));
        }
        Fate::Died {
            seed,
            seed_was_read,
            history,
            remains,
        } => {
            settings.ordering.seed = seed;
            super::history::assume(&settings, &history);
            finish_reports(keep(settings), seed_was_read, remains)?;
        }
    }
    Ok(exit::code(false, interrupts::get().map(|(first, _)| first)))
}

fn say_unplanned(owner: Option<(String, String)>, end: End) {
    let what = match owner {
        Some((place, id)) => &format!("{place}: the list of cases of {id}"),
        None => "an orderer, or the `Debug` of a case,",
    };
    let how = match end {
        End::Status(Status::Exited(_)) => End::Status(Status::Exited(None)),
        other => other,
    };
    exit::say(format_args!(
        "error: {what} {} before the run had ended",
        how.predicate()
    ));
}

/// The same settings, seed and history give the same plan again.
fn finish_reports(
    settings: &'static Settings,
    seed_was_read: bool,
    remains: Remains,
) -> Result<(), Refusal> {
    let out = Out::new(settings.reporting.format.is_for_machines());
    super::install(settings);
    if seed_was_read {
        ambient::seed();
    }
    let (plan, _) = super::plan(settings)?;
    let mut reports = Reports::new(plan, settings, out);
    let mut shown = remains.records.len();
    for event in dispatch::conclude(plan, remains) {
        match event {
            Event::Started => reports.catch_up(&event),
            Event::Result(_) if shown > 0 => {
                shown -= 1;
                reports.catch_up(&event);
            }
            Event::Interrupted => {}
            _ => reports.observe(&event),
        }
    }
    Ok(())
}

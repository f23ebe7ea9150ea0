//! `--order-check` and `--order-bisect`: joins the search to its reports.

use crate::base::{Refusal, refuse};
use crate::check::{self, Progress};
use crate::os::exit;
use crate::plan::Plan;
use crate::publish::{self, SearchPublisher};
use crate::report::record::RecordWriter;
use crate::report::{Out, ProgressLine, SearchProgress};
use crate::settings::Settings;
use crate::supervise::Supervisor;

pub(super) fn run(
    plan: &Plan,
    settings: &Settings,
    supervisor: &mut Supervisor<'_>,
    out: Out,
    record: Option<RecordWriter>,
) -> Result<u8, Refusal> {
    if let Some(runner) = &settings.surroundings.runner {
        refuse!(
            "a search runs its trials on workers, which would escape {runner}: search without it"
        );
    }
    let catalogue = publish::catalogue(plan, settings);
    let findings = SearchPublisher::new(plan, &catalogue, settings, out, record);
    let mut line = ProgressLine::new(settings.reporting.options.is_live);
    let show = &mut |progress: Progress, victim: Option<&str>| {
        line.show(SearchProgress {
            round: progress.round,
            rounds: progress.rounds,
            trials: progress.trials,
            findings: progress.findings,
            explaining: victim.zip(progress.explaining.map(|it| it.candidates)),
        });
    };
    let searched = check::search(plan, settings, supervisor, show);
    line.erase();
    let conclusion = match searched {
        Ok(conclusion) => conclusion,
        Err(why) => {
            exit::say(format_args!("error: {why}"));
            findings.abandon(&why.to_string());
            return Ok(exit::FAILED);
        }
    };
    // What was found before a trial could not run is still worth having.
    let is_empty = conclusion.obstacle.is_some() && conclusion.report.trials == 0;
    let (is_delivered, code) = (
        is_empty || findings.conclude(&conclusion, supervisor.seed_was_read()),
        conclusion.exit_code(),
    );
    match conclusion.obstacle {
        Some(obstacle) => Err(obstacle),
        None if is_delivered => Ok(code),
        None => Ok(exit::FAILED),
    }
}

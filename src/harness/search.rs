//! `--order-check` and `--order-bisect`: joins the search to its reports.

use crate::base::{Refusal, exit, refuse};
use crate::check;
use crate::host::Runner;
use crate::plan::Plan;
use crate::report::{self, Out};
use crate::settings::Settings;

pub(super) fn run(
    plan: &'static Plan,
    settings: &'static Settings,
    runner: &Runner,
    out: Out,
) -> Result<u8, Refusal> {
    if let Some(runner) = &settings.surroundings.runner {
        refuse!(
            "a search runs its trials on workers, which would escape {runner}: search without it"
        );
    }
    let findings = report::Findings::new(plan, settings, out);
    let mut line = report::ProgressLine::new(&settings.reporting);
    let show = &mut |progress, victim: Option<&str>| line.show(progress, victim);
    let searched = check::search(plan, settings, runner, show);
    line.erase();
    let conclusion = match searched {
        Ok(conclusion) => conclusion,
        Err(why) => {
            exit::say(format_args!("error: {why}"));
            findings.abandon(&why);
            return Ok(exit::FAILED);
        }
    };
    // What was found before a trial could not run is still worth having.
    let is_empty = conclusion.obstacle.is_some() && conclusion.report.trials == 0;
    let (is_delivered, code) = (
        is_empty || findings.conclude(&conclusion),
        conclusion.exit_code(),
    );
    match conclusion.obstacle {
        Some(obstacle) => Err(obstacle),
        None if is_delivered => Ok(code),
        None => Ok(exit::FAILED),
    }
}

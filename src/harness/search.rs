//! `--order-check` and `--order-bisect`: joins the search to its reports.

use crate::base::{Refusal, exit, refuse};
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
    if settings.reporting.format == crate::settings::Format::Junit {
        refuse!("findings have no JUnit form: use --format json or --format pretty");
    }
    if settings.reporting.junit.is_some() {
        exit::say("warning: findings have no JUnit form, so no such report is written");
    }
    let findings = report::Findings::new(plan, settings, out);
    let mut line = report::ProgressLine::new(&settings.reporting);
    let searched = crate::check::search(plan, settings, runner, &mut |now| line.show(now));
    line.erase();
    let Ok(conclusion) = searched.inspect_err(|error| exit::say(format_args!("error: {error}")))
    else {
        return Ok(exit::FAILED);
    };
    let is_delivered = findings.conclude(&conclusion);
    let code = is_delivered.then(|| conclusion.exit_code());
    Ok(code.unwrap_or(exit::FAILED))
}

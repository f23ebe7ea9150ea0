//! `main`: settings and the suite to a plan, and the plan to whatever was asked for.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use procession_ops::seam;

use crate::base::ambient::{self, Ambient};
use crate::base::{Refusal, exit, keep, refuse, text_file};
use crate::execute;
use crate::host::{self, Runner, early_exit};
use crate::launch::{Binary, Launch};
use crate::plan::{Defaults, OrderFile, Plan, Request};
use crate::report::{self, Out, Reports};
use crate::settings::{Flags, Ignored, Mode, Selection, Settings};
use crate::suite::{CaseLists, Suite};

/// What `main!` calls.
pub fn main(binary: Binary) -> ExitCode {
    if let Some(code) = host::workers::serve_if_asked() {
        return code.into();
    }
    let flags = match Flags::parse(std::env::args_os()) {
        Ok(flags) => flags,
        Err(message) => {
            let _ = message.print();
            return if message.use_stderr() {
                exit::REFUSED
            } else {
                exit::PASSED
            }
            .into();
        }
    };
    early_exit::forbid();
    let code = Settings::resolve(Launch::detect(binary), flags).and_then(start);
    early_exit::allow();
    code.inspect_err(|refusal| exit::say(format_args!("error: {refusal}")))
        .unwrap_or(exit::REFUSED)
        .into()
}

/// The settings and the plan are needed until the process ends.
fn start(settings: Settings) -> Result<u8, Refusal> {
    let settings = &*keep(settings);
    execute::install(Ambient {
        seed: settings.ordering.seed,
        params: settings.params.clone(),
        on_seed_read: || {},
    });
    let is_listing = matches!(settings.mode, Mode::List | Mode::ListUnits);
    if !is_listing {
        report::remove_old(settings);
    }
    // Before any of the user's code, which may print.
    let out = Out::new(is_listing || settings.reporting.format.is_for_machines());
    let runner = Runner::new(settings);
    let suite = Suite::collect()?;
    let cases = CaseLists::evaluate(suite, &mut |_, evaluate| evaluate())?;
    let planned = catch_unwind(AssertUnwindSafe(|| plan(suite, &cases, settings)));
    let mut plan =
        planned.or_else(|_| refuse!("an orderer, or the `Debug` of a case, panicked"))??;
    plan.refuse_unusable_cases(&cases)?;
    plan.uses_seed |= ambient::seed_was_read();
    let mut tests = plan.tasks.iter().map(|task| suite.def(task.test));
    if tests.any(|test| test.options.orders.is_some()) {
        seam::validate(&settings.params)?;
    }
    let plan = &*keep(plan);
    for warning in settings.warnings.iter().chain(&plan.warnings) {
        exit::say(format_args!("warning: {warning}"));
    }
    match settings.mode {
        Mode::List | Mode::ListUnits => Ok(exit::code(report::list(plan, settings, out), None)),
        Mode::Run => {
            let reports = keep(Reports::new(plan, settings, out));
            Ok(runner.run(plan, cases, reports).exit_code())
        }
        Mode::Check { .. } | Mode::Bisect => search(plan, settings, &runner, out),
    }
}

fn search(
    plan: &'static Plan,
    settings: &'static Settings,
    runner: &Runner,
    out: Out,
) -> Result<u8, Refusal> {
    if settings.reporting.format == crate::settings::Format::Junit {
        refuse!("findings have no JUnit form: use --format json or --format pretty");
    }
    if settings.reporting.junit.is_some() {
        exit::say("warning: findings have no JUnit form, so no such report is written");
    }
    let findings = report::Findings::new(plan, settings, out);
    let mut line = report::ProgressLine::new(&settings.reporting);
    let searched = crate::check::search(plan, settings.mode, runner, &mut |now| line.show(now));
    line.erase();
    let Ok(conclusion) = searched.inspect_err(|error| exit::say(format_args!("error: {error}")))
    else {
        return Ok(exit::FAILED);
    };
    let is_delivered = findings.conclude(&conclusion);
    let code = is_delivered.then(|| conclusion.exit_code());
    Ok(code.unwrap_or(exit::FAILED))
}

fn plan(suite: &'static Suite, cases: &CaseLists, settings: &Settings) -> Result<Plan, Refusal> {
    // nextest's list of ignored units is read off the whole plan.
    let whole = Selection {
        ignored: Ignored::Reported,
        ..settings.selection.clone()
    };
    let request = Request {
        suite,
        cases,
        selection: if settings.mode == Mode::ListUnits {
            &whole
        } else {
            &settings.selection
        },
        ordering: &settings.ordering,
        params: &settings.params,
        defaults: Defaults {
            retries: settings.running.retries,
            isolation: settings.running.isolation,
        },
    };
    match &settings.ordering.file {
        None => Plan::new(request),
        Some(path) => {
            let text = text_file::read(path, OrderFile::MOST_MEBIBYTES)?;
            OrderFile {
                path: &path.to_string_lossy(),
                text: &text,
            }
            .plan(request)
        }
    }
}

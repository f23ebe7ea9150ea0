//! `main`: settings and the suite to a plan, and the plan to whatever was asked for.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use crate::binary::Binary;
use crate::plan::{OrderFile, Plan, Request};
use crate::report::{self, Reports};
use crate::run::{self, Runner, early_exit};
use crate::settings::{Ignored, Mode, Refusal, Selection, Settings};
use crate::suite::{CaseLists, Suite};
use crate::{ambient, exit, ops, text_file};

/// What `main!` calls.
pub fn main(binary: Binary) -> ExitCode {
    #[cfg(unix)]
    if let Some(code) = run::workers::serve_if_asked() {
        return code.into();
    }
    early_exit::forbid();
    let code = match Settings::read(binary)
        .and_then(|settings| start(settings).map_err(Refusal::Message))
    {
        Ok(code) => code,
        Err(Refusal::Message(message)) => {
            exit::say(format_args!("error: {message}"));
            exit::REFUSED
        }
        Err(Refusal::CommandLine(message)) => {
            let _ = message.print();
            if message.use_stderr() {
                exit::REFUSED
            } else {
                exit::PASSED
            }
        }
    };
    early_exit::allow();
    code.into()
}

/// The settings and the plan are leaked: they are needed until the process ends.
fn start(settings: Settings) -> Result<u8, String> {
    let settings = &*Box::leak(Box::new(settings));
    ambient::install(settings.ordering.seed, settings.params.clone());
    let runner = Runner::new(settings);
    let suite = Suite::collect()?;
    let cases = CaseLists::evaluate(suite)?;
    let planned = catch_unwind(AssertUnwindSafe(|| plan(suite, &cases, settings)));
    let mut plan = planned.map_err(|_| "an orderer, or the `Debug` of a case, panicked")??;
    plan.uses_seed |= ambient::seed_was_read();
    if plan
        .tasks
        .iter()
        .any(|task| suite.def(task.test).options.orders.is_some())
    {
        ops::validate(&settings.params)?;
    }
    let plan = &*Box::leak(Box::new(plan));
    for warning in settings.warnings.iter().chain(&plan.warnings) {
        exit::say(format_args!("warning: {warning}"));
    }
    match settings.mode {
        Mode::List if report::list(plan, settings) => Ok(exit::PASSED),
        Mode::List => Ok(exit::FAILED),
        Mode::Run => {
            let reports = Box::leak(Box::new(Reports::new(plan, settings)));
            Ok(runner.run(plan, cases, reports).exit_code())
        }
        Mode::Check { .. } | Mode::Bisect => search(plan, settings, &runner),
    }
}

#[cfg(unix)]
fn search(plan: &'static Plan, settings: &'static Settings, runner: &Runner) -> Result<u8, String> {
    if settings.reporting.format == crate::settings::Format::Junit {
        return Err("findings have no JUnit form: use --format json or --format pretty".to_owned());
    }
    if settings.reporting.junit.is_some() {
        exit::say("warning: findings have no JUnit form, so no such report is written");
    }
    let findings = report::Findings::new(plan, settings);
    let mut line = report::ProgressLine::new(&settings.reporting);
    let searched = crate::check::search(plan, settings.mode, runner, &mut |now| line.show(now));
    line.erase();
    let Ok(conclusion) = searched.inspect_err(|error| exit::say(format_args!("error: {error}")))
    else {
        return Ok(exit::FAILED);
    };
    let is_delivered = findings.conclude(&conclusion);
    Ok(if is_delivered {
        conclusion.exit_code()
    } else {
        exit::FAILED
    })
}

#[cfg(not(unix))]
fn search(_: &Plan, _: &Settings, _: &Runner) -> Result<u8, String> {
    Err("--order-check and --order-bisect need workers, which are built for Unix only".to_owned())
}

fn plan(suite: &'static Suite, cases: &CaseLists, settings: &Settings) -> Result<Plan, String> {
    // nextest's list of ignored units is read off the whole plan.
    let whole = Selection {
        ignored: Ignored::Reported,
        ..settings.selection.clone()
    };
    let request = Request {
        suite,
        cases,
        selection: if settings.under_nextest && settings.mode == Mode::List {
            &whole
        } else {
            &settings.selection
        },
        ordering: &settings.ordering,
        params: &settings.params,
        retries: settings.running.retries,
        under_nextest: settings.under_nextest,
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

//! `main`: settings and the suite to a plan, and the plan to whatever was asked for.

mod guarded;
mod history;
mod review;
mod search;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use procession_ops::seam;

use crate::base::ambient::{self, Ambient};
use crate::base::{Refusal, exit, keep, refuse, text_file};
use crate::execute::{self, Rules, handover};
use crate::host::guardian::{self, Entry};
use crate::host::{self, Runner, early_exit};
use crate::launch::{Binary, Launch};
use crate::plan::{Defaults, OrderFile, Plan, Request};
use crate::report::{self, Out, Reports};
use crate::settings::{self, Flags, Ignored, Mode, Place, Selection, Settings};
use crate::suite::{self, CaseLists, Overview, Suite};

/// What `main!` calls.
pub fn main(binary: Binary) -> ExitCode {
    let is_worker = host::workers::take_marker();
    if !is_worker {
        guardian::attach();
    }
    let mut code = exit::FAILED;
    execute::run_with_enough_stack(&mut || {
        code = if is_worker {
            host::workers::serve(binary.is_compat)
        } else {
            lead(binary)
        };
    });
    execute::dismiss_helper();
    guardian::note(&Entry::Done(code));
    code.into()
}

/// The life of the main process.
fn lead(binary: Binary) -> u8 {
    let result = match Flags::parse(std::env::args_os()) {
        Ok(flags) => Settings::resolve(Launch::detect(binary), flags).and_then(guard),
        Err(message) if !message.use_stderr() => return exit::code(message.print().is_ok(), None),
        Err(message) => {
            let _ = message.print();
            Ok(exit::REFUSED)
        }
    };
    early_exit::allow();
    let code = result.unwrap_or_else(|refusal| {
        exit::say(format_args!("error: {refusal}"));
        exit::REFUSED
    });
    // The report of an earlier run must not pass for this one's.
    if code == exit::REFUSED
        && let launch = Launch::detect(binary)
        && let Some((path, is_folder)) = settings::salvage::junit(&launch)
    {
        report::remove_old_at(&launch, &path, is_folder);
    }
    code
}

fn guard(settings: Settings) -> Result<u8, Refusal> {
    let overview = Overview::of_binary();
    if guarded::is_needed(&settings, overview)
        && let Some(fate) = guardian::watch()
    {
        return guarded::conclude(fate, settings);
    }
    // A test that starts its own binary has a use for the exit code.
    if !settings.surroundings.is_own_child || settings.running.place != Place::InProcess {
        early_exit::forbid();
    }
    start(keep(settings), overview)
}

fn start(settings: &'static Settings, overview: Overview) -> Result<u8, Refusal> {
    let rules = install(settings);
    let is_listing = matches!(settings.mode, Mode::List | Mode::ListUnits);
    if !is_listing {
        report::remove_old(settings);
    }
    // Before any of the user's code, which may print.
    let out = Out::new(is_listing || settings.reporting.format.is_for_machines());
    let runner = Runner::new(settings, rules, overview);
    let (plan, cases) = plan(settings)?;
    guardian::note(&Entry::Planned(settings.ordering.seed));
    for warning in settings.warnings.iter().chain(&plan.warnings) {
        exit::say(format_args!("warning: {warning}"));
    }
    if cases.total == 0 && !is_listing {
        let name = settings.launch.binary.name;
        exit::say(format_args!(
            "warning: the target `{name}` has no test for procession to run"
        ));
    }
    match settings.mode {
        Mode::List | Mode::ListUnits => Ok(exit::code(report::list(plan, settings, out), None)),
        _ if settings.running.deny.empty && plan.tasks.is_empty() => refuse!(
            "no test is selected ({} filtered out), and `empty` is denied",
            plan.filtered_out
        ),
        Mode::Run => {
            let reports = keep(Reports::new(plan, settings, out));
            Ok(runner.run(plan, cases, reports).exit_code())
        }
        Mode::Check | Mode::Bisect => search::run(plan, settings, &runner, out),
    }
}

/// Readies this process for the user's code.
fn install(settings: &Settings) -> Rules {
    let rules = Rules {
        timeout: settings.running.timeout,
        is_debugged: settings.mode == Mode::Run && settings.launch.is_debugged,
        denies_stray_panics: settings.running.deny.stray_panics,
    };
    let ambient = Ambient {
        seed: settings.ordering.seed,
        params: settings.params.clone(),
        slot: settings.surroundings.slot,
        on_seed_read: || guardian::note(&Entry::SeedRead),
    };
    execute::install(ambient, rules, |_| {});
    rules
}

fn collect(settings: &Settings) -> Result<&'static Suite, Refusal> {
    Suite::collect(
        settings.launch.binary.is_compat,
        &mut |class, runs_on_request| {
            let place = suite::place(&class.site, &class.def);
            guardian::note(&Entry::Evaluating(Some((place, class.def.name.to_owned()))));
            let cases = suite::class_cases::evaluate(class, runs_on_request);
            execute::end_if_forked(false);
            cases.inspect(|cases| handover::get().class_cases.push(cases.clone()))
        },
    )
}

fn plan(settings: &Settings) -> Result<(&'static Plan, CaseLists), Refusal> {
    let suite = collect(settings)?;
    let cases = CaseLists::evaluate(suite, &mut |test, evaluate| {
        guardian::note(&Entry::Evaluating(Some((
            suite.place(test),
            suite.id(test),
        ))));
        evaluate();
        execute::end_if_forked(false);
    })?;
    guardian::note(&Entry::Evaluating(None));
    let planned = catch_unwind(AssertUnwindSafe(|| arrange(suite, &cases, settings)));
    let mut plan =
        planned.or_else(|_| refuse!("an orderer, or the `Debug` of a case, panicked"))??;
    plan.refuse_unusable_cases(&cases)?;
    plan.refuse_clashing_borrows()?;
    review::apply(&mut plan, settings);
    plan.uses_seed |= ambient::seed_was_read();
    let mut tests = plan.tasks.iter().map(|task| suite.def(task.test));
    if tests.any(|test| test.options.orders.is_some()) {
        seam::validate(&settings.params)?;
    }
    history::attach(&mut plan, &cases, settings);
    Ok((keep(plan), cases))
}

fn arrange(suite: &'static Suite, cases: &CaseLists, settings: &Settings) -> Result<Plan, Refusal> {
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
        history: history::of(settings),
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

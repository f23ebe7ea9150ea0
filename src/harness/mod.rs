//! `main`: joins the settings, the plan, the supervisor and the reports.

mod review;
mod search;

use std::process::ExitCode;

use crate::base::hub::Hub;
use crate::base::{Refusal, refuse};
use crate::choice::Ignored;
use crate::history::{History, Store};
use crate::launch::{Binary, Launch};
use crate::os::{self, Spawner, exit};
use crate::plan::{self, Arrangement, Defaults, OrderFile, Plan, past};
use crate::protocol::PlanRequest;
use crate::publish::{self, Publisher};
use crate::report::record::{Dealer, RecordWriter, unit_key};
use crate::report::{Catalogue, Format, Out};
use crate::settings::{self, Flags, Membership, Mode, Settings, Sharding};
use crate::suite::Suite;
use crate::supervise::{Supervisor, supervise};
use crate::verdict::Subject;
use crate::{execute, threads, worker};

/// What `main!` calls.
pub fn main(binary: Binary) -> ExitCode {
    let suite = Suite::without_cases(binary.is_compat);
    // Forked workers come back from this call too.
    let spawner = Spawner::at_start();
    let (mut start, mut code) = (Some((suite, spawner, os::worker_channels())), exit::FAILED);
    threads::run_with_enough_stack(&mut || match start.take() {
        Some((suite, spawner, None)) => code = lead(binary, suite, spawner),
        Some((suite, _, Some(channels))) => code = worker::serve_as_process(channels, suite),
        None => {}
    });
    execute::dismiss_helper();
    code.into()
}

/// The life of the process that was started.
fn lead(binary: Binary, suite: Result<&'static Suite, Refusal>, spawner: Spawner) -> u8 {
    let settings = match Flags::parse(std::env::args_os()) {
        Ok(flags) => Settings::resolve(Launch::detect(binary), flags),
        Err(message) if !message.use_stderr() => return exit::code(message.print().is_ok(), None),
        Err(message) => {
            let _ = message.print();
            return refused_settings(binary, None);
        }
    };
    let settings = match settings {
        Ok(settings) => settings,
        Err(refusal) => return refused_settings(binary, Some(refusal)),
    };
    if !settings.mode.is_listing() {
        publish::remove_old(&settings);
    }
    let hub = settings.membership.as_ref().map(|it| &it.hub);
    let record = match publish::record::open(&settings) {
        Ok(record) => record,
        Err(refusal) => return refused(binary, hub, Some(refusal)),
    };
    let suite = match suite {
        Ok(suite) => suite,
        Err(refusal) => return refused(binary, hub, Some(refusal)),
    };
    // A tool that has named the record reads that, and may discard standard output. So what uncaptured
    // tests print must go elsewhere.
    let may_be_discarded =
        (settings.membership.as_ref()).is_some_and(|it| it.record_file.is_some());
    let is_for_machines =
        settings.mode.is_listing() || settings.reporting.options.format.is_for_machines();
    // This comes before any worker, which may inherit the stream.
    let out = Out::new(is_for_machines || may_be_discarded);
    supervise(
        &settings,
        suite,
        spawner,
        Box::new(|supervisor| {
            let code = match settings.holder() {
                Some(request) => hold(request, &settings, supervisor, out, record),
                None => conduct(&settings, supervisor, out, record),
            };
            code.unwrap_or_else(|why| refused(binary, hub, Some(why)))
        }),
    )
}

/// Says why no test can run, and returns the exit code for that.
fn refused(binary: Binary, hub: Option<&Hub>, why: Option<Refusal>) -> u8 {
    why.inspect(|why| exit::say(format_args!("error: {why}")));
    // The report of an earlier run must not pass for this one's.
    let launch = Launch::detect(binary);
    if let Some(target) = settings::salvage::junit(&launch) {
        publish::remove_old_at(&launch, hub, &target);
    }
    exit::REFUSED
}

/// Does the same for a run that has no settings, and so has not begun its record.
fn refused_settings(binary: Binary, why: Option<Refusal>) -> u8 {
    let (launch, membership) = (Launch::detect(binary), Membership::detect().ok().flatten());
    // The tool misses the record by itself.
    if let (None, Some((folder, shard))) = (&membership, settings::salvage::record(&launch)) {
        publish::record::leave_unfinished(&launch, &folder, shard);
    }
    refused(binary, membership.as_ref().map(|it| &it.hub), why)
}

/// Holds fixtures for the other binaries of a run. Its record is that of a run without tests.
fn hold(
    request: (&Hub, usize),
    settings: &Settings,
    supervisor: &mut Supervisor<'_>,
    out: Out,
    record: Option<RecordWriter>,
) -> Result<u8, Refusal> {
    let plan = Plan::new(
        supervisor.suite,
        Arrangement::default(),
        Defaults::default(),
    )?;
    let catalogue = Catalogue {
        denies_empty: false,
        ..publish::catalogue(&plan, settings)
    };
    let mut publisher = Publisher::new(&plan, &catalogue, settings, None, 1, out);
    publisher.set_record(record);
    let mut summary = supervisor.hold(request, &mut publisher)?;
    summary.lost_report = !publisher.is_sound();
    Ok(summary.exit_code())
}

/// Plans, and then does what was asked for with the plan.
fn conduct(
    settings: &Settings,
    supervisor: &mut Supervisor<'_>,
    out: Out,
    record: Option<RecordWriter>,
) -> Result<u8, Refusal> {
    refuse_unfit_repeat(settings, supervisor)?;
    let request = request(settings)?;
    let is_trial = request
        .order_file
        .as_ref()
        .is_some_and(OrderFile::is_of_trial);
    let history =
        History::new((request.history.as_ref()).map(|(folder, name)| Store::new(folder, name)));
    // A run without filters will need the sources, and can read them while the worker plans.
    supervisor.ask_for_plan(request);
    let sources = (settings.selection.filters.is_empty())
        .then(|| review::read(&settings.launch, supervisor.suite));
    let Some((suite, mut arrangement)) = supervisor.wait_for_plan()? else {
        return Ok(exit::code(false, os::interrupts().map(|it| it.first)));
    };
    arrangement.uses_seed |= supervisor.seed_was_read();
    let mut plan = make_plan(suite, arrangement, settings)?;
    // In a run of `cargo procession`, other binaries may have tests.
    let is_empty = plan.tasks.len() + plan.in_other_shards == 0 && settings.hub().is_none();
    let dropped = review::apply(&mut plan, settings, sources);
    match settings.mode {
        _ if !settings.running.deny.dropped_tests || dropped.is_empty() => {
            plan.warnings.extend(dropped)
        }
        Mode::Run => supervisor.add_fault(Subject::Dropped, dropped.join("\n")),
        // A list or a search has no result that could show it.
        _ => refuse!("{}\n  `dropped-tests` is denied", dropped.join("\n")),
    }
    warn(&plan, settings);
    match settings.mode {
        Mode::List | Mode::ListUnits => Ok(exit::code(publish::list(&plan, settings, out), None)),
        _ if settings.running.deny.empty && is_empty => refuse!(
            "no test is selected ({} filtered out), and `empty` is denied",
            plan.filtered_out
        ),
        Mode::Check | Mode::Bisect => search::run(&plan, settings, supervisor, out, record),
        Mode::Run => Ok(run(
            plan, &history, is_trial, settings, supervisor, out, record,
        )),
    }
}

/// Runs the plan, and returns the exit code. `is_trial` says that the plan is the replay of a trial.
fn run(
    mut plan: Plan,
    history: &History,
    is_trial: bool,
    settings: &Settings,
    supervisor: &mut Supervisor<'_>,
    out: Out,
    record: Option<RecordWriter>,
) -> u8 {
    let slots = supervisor.most_at_once();
    // Each worker starts at once, so up to one unit for each needs no order.
    let has_queue = slots > 1 && plan.units.len() > slots;
    // These two show which failures are new.
    let shows_news = settings.reporting.options.format == Format::Tree || record.is_some();
    if history.store.is_some() && (has_queue || shows_news) {
        past::recall(&mut plan, history);
    }
    let catalogue = publish::catalogue(&plan, settings);
    let mut publisher = Publisher::new(
        &plan,
        &catalogue,
        settings,
        history.store.as_ref(),
        slots,
        out,
    );
    publisher.set_trial(is_trial);
    publisher.set_record(record);
    let mut summary = supervisor.run(&plan, is_trial, &mut publisher);
    summary.lost_report = !publisher.is_sound();
    summary.exit_code()
}

fn refuse_unfit_repeat(settings: &Settings, supervisor: &Supervisor<'_>) -> Result<(), Refusal> {
    if settings.running.repeat.is_some() && !settings.mode.is_listing() {
        if settings.mode != Mode::Run {
            refuse!(
                "--repeat cannot be combined with an order search\n  --order-rounds says how long a search goes on"
            );
        } else if supervisor.is_in_process() {
            refuse!(
                "--repeat starts new workers for each round, but this run must stay in one process"
            );
        }
    }
    Ok(())
}

/// Makes the plan of all the arranged tests, or of those in this run's shard.
fn make_plan(
    suite: &'static Suite,
    arrangement: Arrangement,
    settings: &Settings,
) -> Result<Plan, Refusal> {
    let Some(Sharding { shard, times }) = &settings.sharding else {
        return Plan::new(suite, arrangement, settings.defaults());
    };
    let dealer = Dealer::new(shard.of, times.as_deref())?;
    let shard_of = |unit: &str| dealer.shard_of(unit_key(settings.launch.qualified_name(), unit));
    plan::shard::plan(suite, arrangement, settings.defaults(), *shard, &shard_of)
}

fn request(settings: &Settings) -> Result<PlanRequest, Refusal> {
    let mut selection = settings.selection.clone();
    if settings.mode == Mode::ListUnits {
        // nextest's list of ignored units is read off the whole plan.
        selection.ignored = Ignored::Reported;
    }
    // What a test does with its own binary is that test's business.
    let has_history = settings.running.keeps_history && !settings.surroundings.is_own_child;
    let launch = &settings.launch;
    Ok(PlanRequest {
        selection,
        ordering: settings.ordering.clone(),
        order_file: settings
            .ordering
            .file
            .as_deref()
            .map(OrderFile::read)
            .transpose()?,
        history: has_history.then(|| (launch.scratch_dir.clone(), launch.build_name())),
        is_for_later_round: false,
        is_for_search: matches!(settings.mode, Mode::Check | Mode::Bisect),
    })
}

fn warn(plan: &Plan, settings: &Settings) {
    for warning in settings.warnings.iter().chain(&plan.warnings) {
        exit::say(format_args!("warning: {warning}"));
    }
    if plan.tasks.len() + plan.filtered_out == 0 && !settings.mode.is_listing() {
        let name = settings.launch.binary.name;
        exit::say(format_args!(
            "warning: the target `{name}` has no test for procession to run"
        ));
    }
}

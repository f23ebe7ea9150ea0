//! Puts the settings together from their three sources.

use std::io::IsTerminal;
use std::time::Duration;

use libtest_mimic::ColorSetting;

use super::flags::Flags;
use super::layer::Layer;
use super::least_isolation;
use super::{
    DefaultOrderer, Format, Ignored, Mode, Ordering, ReportOptions, Reporting, Running, Searching,
    Selection, SettingValues, Settings, environment, file, values,
};
use super::{Membership, Sharding};
use crate::base::flags::NOCAPTURE_VARIABLE;
use crate::base::hub::HubSettings;
use crate::base::{Refusal, refuse, seed};
use crate::launch::{Launch, Surroundings};
use crate::report::record::Dealer;

impl Settings {
    pub(crate) fn resolve(launch: Launch, mut flags: Flags) -> Result<Self, Refusal> {
        let mut warnings = Vec::new();
        let from_flags = flags.layer()?;
        let explicit_params = from_flags.params.clone();
        // `--ensure-time` is a flag, so only `--timeout` outranks it.
        let ensures_time = flags.ensure_time && from_flags.values.timeout.is_none();
        let explicit = from_flags.over(environment::read(&mut warnings)?);
        let given = explicit.values.clone();
        let from_file = match given.config.clone().or_else(|| file::nearest(&launch)) {
            Some(path) => file::read(&path)?,
            None => Layer::default(),
        };
        let Layer {
            values: mut merged,
            params,
        } = explicit.over(from_file);
        if ensures_time {
            merged.timeout = Some(critical_time()?);
        }
        let (under_nextest, surroundings) = (launch.nextest_run.is_some(), Surroundings::detect());
        let membership = Membership::detect()?;
        let hub = membership.as_ref().map(|it| &it.hub.settings);
        let is_holder = membership.as_ref().is_some_and(|it| it.holder.is_some());
        // What a test does with its own binary is no part of the run, though it inherits the variables.
        if surroundings.is_own_child || is_holder {
            (merged.shard, merged.record) = (None, None);
        }
        if is_holder {
            (merged.junit, merged.repeat, flags.libtest.logfile) = (None, None, None);
        }
        merged.record = hub.map(|it| it.records.clone()).or(merged.record);
        let mode = mode(&flags, &merged, under_nextest)?;
        Ok(Self {
            mode,
            // nextest runs only the units that the shard's list has named.
            sharding: sharding(&merged)?.filter(|_| !under_nextest || mode.is_listing()),
            ordering: ordering(&merged, &given, &launch, hub),
            running: running(&flags, &merged, &launch),
            searching: searching(&merged),
            reporting: reporting(&flags, &merged)?,
            selection: Selection {
                leaves_out_green: hub.is_some_and(|it| it.leaves_out_green),
                ..selection(flags, &merged, under_nextest)
            },
            membership,
            params,
            explicit_params,
            config: given.config.clone(),
            given,
            launch,
            surroundings,
            warnings,
        })
    }
}

/// The time after which libtest's `--ensure-time` fails a test.
fn critical_time() -> Result<Duration, Refusal> {
    const VARIABLE: &str = "RUST_TEST_TIME_INTEGRATION";
    let times = environment::text(VARIABLE)?.unwrap_or_else(|| "500,1000".to_owned());
    values::critical_time(&times).map_err(|error| error.at(VARIABLE))
}

fn mode(flags: &Flags, merged: &SettingValues, under_nextest: bool) -> Result<Mode, Refusal> {
    let is_check = merged.order_check.unwrap_or(false);
    Ok(match (is_check, merged.order_bisect.unwrap_or(false)) {
        _ if flags.libtest.list && under_nextest => Mode::ListUnits,
        _ if flags.libtest.list => Mode::List,
        (true, true) => refuse!("--order-check and --order-bisect are two searches: give one"),
        (true, false) => Mode::Check,
        (false, true) => Mode::Bisect,
        (false, false) => Mode::Run,
    })
}

fn sharding(merged: &SettingValues) -> Result<Option<Sharding>, Refusal> {
    let (Some(shard), times) = (merged.shard, merged.shard_times.clone()) else {
        return Ok(None);
    };
    Dealer::check_folders(times.as_deref(), merged.record.as_deref())?;
    Ok(Some(Sharding { shard, times }))
}

fn selection(flags: Flags, merged: &SettingValues, under_nextest: bool) -> Selection {
    let libtest = flags.libtest;
    Selection {
        filters: flags.filters,
        skip: libtest.skip,
        exact: libtest.exact,
        names_units: under_nextest,
        ignored: match (libtest.ignored, libtest.include_ignored) {
            (true, _) => Ignored::Only,
            (_, true) => Ignored::Included,
            _ => Ignored::Reported,
        },
        tags: merged.tags.clone(),
        with_manual: false,
        denies_skipped: merged.deny.is_some_and(|deny| deny.skipped),
        exclude_should_panic: flags.exclude_should_panic,
        benchmarks_only: libtest.bench && !libtest.test,
        no_deps: merged.no_deps.unwrap_or(false),
        last_failed: merged.last_failed.unwrap_or(false),
        leaves_out_green: false,
    }
}

fn ordering(
    merged: &SettingValues,
    given: &SettingValues,
    launch: &Launch,
    hub: Option<&HubSettings>,
) -> Ordering {
    // Every process of one nextest run must arrive at the same seed.
    let run_id = launch.nextest_run.as_deref().filter(|id| !id.is_empty());
    let of_run = run_id
        .or(hub.map(|it| &*it.run))
        .map(|id| seed::key(0, id) >> 16);
    Ordering {
        methods: DefaultOrderer {
            named: merged.method_order,
            is_explicit: given.method_order.is_some(),
        },
        classes: DefaultOrderer {
            named: merged.class_order,
            is_explicit: given.class_order.is_some(),
        },
        seed: merged.order_seed.or(of_run).unwrap_or_else(seed::fresh),
        seed_is_explicit: given.order_seed.is_some(),
        file: merged.order_file.clone(),
        random_keeps_units: launch.nextest_run.is_some() || merged.shard.is_some(),
    }
}

fn running(flags: &Flags, merged: &SettingValues, launch: &Launch) -> Running {
    let is_uncaptured = flags.libtest.nocapture || environment::is_on(NOCAPTURE_VARIABLE);

    Running {
        workers: merged.test_threads,
        is_uncaptured,
        is_forced_in_process: flags.force_run_in_process,
        may_fork: !merged.no_fork.unwrap_or(false),
        timeout: merged.timeout,
        retries: merged.retries.unwrap_or(0),
        isolation: merged.isolate.unwrap_or(least_isolation(launch)),
        deny: merged.deny.unwrap_or_default(),
        fail_fast: merged.fail_fast.unwrap_or(false),
        repeat: merged.repeat,
        lock_dir: (merged.lock_dir.clone()).unwrap_or_else(|| launch.scratch_dir.join("locks")),
        keeps_history: !merged.no_history.unwrap_or(false),
    }
}

fn searching(merged: &SettingValues) -> Searching {
    Searching {
        rounds: merged.order_rounds,
        jobs: merged.order_jobs.unwrap_or(1),
        budget: merged.order_budget,
        // A blank command counts as none, so that a flag can take back the file's command.
        reset: (merged.order_reset.clone()).filter(|command| !command.trim().is_empty()),
    }
}

fn reporting(flags: &Flags, merged: &SettingValues) -> Result<Reporting, Refusal> {
    let is_terminal = std::io::stdout().is_terminal();
    let is_live = is_terminal && environment::text("TERM")?.as_deref() != Some("dumb");
    let by_default = if is_terminal {
        Format::Tree
    } else {
        Format::Pretty
    };
    let logfile = flags.libtest.logfile.as_deref();
    Ok(Reporting {
        junit: merged.junit.clone(),
        logfile: logfile.map(values::path).transpose()?,
        record: merged.record.clone(),
        options: ReportOptions {
            format: merged.format.unwrap_or(by_default),
            show_output: flags.libtest.show_output,
            report_time: flags.report_time || flags.ensure_time,
            color: match flags.libtest.color.unwrap_or_default() {
                ColorSetting::Always => true,
                ColorSetting::Never => false,
                ColorSetting::Auto => is_live && environment::text("NO_COLOR") == Ok(None),
            },
            is_live,
        },
    })
}

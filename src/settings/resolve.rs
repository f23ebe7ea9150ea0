//! Puts the settings together from their three sources.

use std::io::IsTerminal;

use libtest_mimic::ColorSetting;

use super::flags::Flags;
use super::layer::{Layer, Layers};
use super::least_isolation;
use super::table::SETTINGS;
use super::{
    DefaultOrderer, Format, Ignored, JunitPath, Mode, Ordering, Place, Reporting, Running,
    Searching, Selection, Settings, TagFilter, environment, file, values,
};
use crate::base::{Refusal, refuse, seed};
use crate::launch::{Launch, Surroundings};
use crate::order;

impl Settings {
    pub(crate) fn resolve(launch: Launch, mut flags: Flags) -> Result<Self, Refusal> {
        let mut warnings = Vec::new();
        let variables = environment::read(&mut warnings)?;
        let mut layers = Layers([
            std::mem::take(&mut flags.layer),
            variables,
            Layer::default(),
        ]);
        let explicit_params = layers.0[0].params.clone();
        let config = layers.get("config", values::path)?;
        if let Some(path) = config.clone().or_else(|| file::nearest(&launch)) {
            layers.0[2] = file::read(&path)?;
        }
        let (under_nextest, surroundings) = (launch.nextest_run.is_some(), Surroundings::detect());
        Ok(Self {
            mode: mode(&flags, &layers, under_nextest)?,
            ordering: ordering(&layers, &launch)?,
            running: running(&flags, &layers, &launch, &surroundings)?,
            searching: searching(&layers)?,
            reporting: reporting(&flags, &layers, under_nextest)?,
            selection: selection(flags, &layers, under_nextest)?,
            params: layers.params(),
            explicit_params,
            given: (SETTINGS.iter().map(|setting| setting.flag))
                .filter(|flag| layers.is_explicit(flag))
                .collect(),
            config,
            launch,
            surroundings,
            warnings,
        })
    }
}

fn is_on(layers: &Layers, flag: &str) -> Result<bool, Refusal> {
    Ok(layers.get(flag, values::switch)?.unwrap_or(false))
}

fn mode(flags: &Flags, layers: &Layers, under_nextest: bool) -> Result<Mode, Refusal> {
    let is_check = is_on(layers, "order-check")?;
    Ok(match (is_check, is_on(layers, "order-bisect")?) {
        _ if flags.libtest.list && under_nextest => Mode::ListUnits,
        _ if flags.libtest.list => Mode::List,
        (true, true) => refuse!("--order-check and --order-bisect are two searches: give one"),
        (true, false) => Mode::Check,
        (false, true) => Mode::Bisect,
        (false, false) => Mode::Run,
    })
}

fn selection(flags: Flags, layers: &Layers, under_nextest: bool) -> Result<Selection, Refusal> {
    let exclude_should_panic = flags.is_set("exclude-should-panic");
    let libtest = flags.libtest;
    Ok(Selection {
        filters: flags.filters,
        skip: libtest.skip,
        exact: libtest.exact,
        names_units: under_nextest,
        ignored: match (libtest.ignored, libtest.include_ignored) {
            (true, _) => Ignored::Only,
            (_, true) => Ignored::Included,
            _ => Ignored::Reported,
        },
        tags: layers.get("tags", TagFilter::parse)?,
        with_manual: false,
        exclude_should_panic,
        benchmarks_only: libtest.bench && !libtest.test,
        no_deps: is_on(layers, "no-deps")?,
        last_failed: is_on(layers, "last-failed")?,
    })
}

fn ordering(layers: &Layers, launch: &Launch) -> Result<Ordering, Refusal> {
    let orderer = |flag| {
        Ok::<_, Refusal>(DefaultOrderer {
            named: layers.first_of(&[flag, "order"], order::find)?,
            is_explicit: layers.is_explicit(flag) || layers.is_explicit("order"),
        })
    };
    // Every process of one nextest run must arrive at the same seed.
    let run_id = launch.nextest_run.as_deref().filter(|id| !id.is_empty());
    let of_run = run_id.map(|id| seed::key(0, id) >> 16);
    Ok(Ordering {
        methods: orderer("method-order")?,
        classes: orderer("class-order")?,
        seed: layers
            .get("order-seed", seed::parse)?
            .or(of_run)
            .unwrap_or_else(seed::fresh),
        seed_is_explicit: layers.is_explicit("order-seed"),
        file: layers.get("order-file", values::path)?,
        random_keeps_units: launch.nextest_run.is_some(),
    })
}

fn running(
    flags: &Flags,
    layers: &Layers,
    launch: &Launch,
    surroundings: &Surroundings,
) -> Result<Running, Refusal> {
    const CRITICAL: &str = "RUST_TEST_TIME_INTEGRATION";
    let mut timeout = layers.get("timeout", values::timeout)?;
    if flags.is_set("ensure-time") && !layers.0[0].has("timeout") {
        let times = environment::text(CRITICAL)?.unwrap_or_else(|| "500,1000".to_owned());
        timeout = Some(values::critical_time(&times).map_err(|error| error.at(CRITICAL))?);
    }
    let is_uncaptured = flags.libtest.nocapture || environment::is_on("RUST_TEST_NOCAPTURE");
    let is_forked_test = surroundings.is_own_child && (is_uncaptured || flags.libtest.exact);
    Ok(Running {
        workers: layers.get("test-threads", values::positive)?,
        place: match launch.nextest_run {
            _ if launch.is_debugged || is_forked_test || flags.is_set("force-run-in-process") => {
                Place::InProcess
            }
            Some(_) => Place::WorkersToSurvive,
            None if is_uncaptured => Place::WorkersToIsolate,
            None => Place::Workers,
        },
        timeout,
        retries: layers.get("retries", values::count)?.unwrap_or(0),
        isolation: (layers.get("isolate", values::isolation)?).unwrap_or(least_isolation(launch)),
        deny: layers.get("deny", values::deny)?.unwrap_or_default(),
        fail_fast: is_on(layers, "fail-fast")?,
        lock_dir: layers
            .get("lock-dir", values::path)?
            .unwrap_or_else(|| launch.scratch_dir.join("locks")),
        keeps_history: !is_on(layers, "no-history")?,
    })
}

fn searching(layers: &Layers) -> Result<Searching, Refusal> {
    let reset = layers.get("order-reset", |text| Ok(text.to_owned()))?;
    Ok(Searching {
        rounds: layers.get("order-rounds", values::limit)?,
        jobs: layers.get("order-jobs", values::positive)?.unwrap_or(1),
        budget: layers.get("order-budget", values::budget)?,
        // So that a flag can take back the file's command.
        reset: reset.filter(|command| !command.trim().is_empty()),
    })
}

fn reporting(flags: &Flags, layers: &Layers, under_nextest: bool) -> Result<Reporting, Refusal> {
    let is_terminal = std::io::stdout().is_terminal();
    let is_live = is_terminal && environment::text("TERM")?.as_deref() != Some("dumb");
    let by_default = if is_terminal {
        Format::Tree
    } else {
        Format::Pretty
    };
    let logfile = flags.libtest.logfile.as_deref();
    let junit = layers.get("junit", values::file_or_folder)?;
    Ok(Reporting {
        format: layers.get("format", values::format)?.unwrap_or(by_default),
        junit: junit.map(|(path, is_folder)| JunitPath {
            path,
            is_folder,
            is_per_unit: under_nextest,
        }),
        logfile: logfile.map(values::path).transpose()?,
        show_output: flags.libtest.show_output,

        report_time: flags.is_set("report-time") || flags.is_set("ensure-time"),
        color: match flags.libtest.color.unwrap_or_default() {
            ColorSetting::Always => true,
            ColorSetting::Never => false,
            ColorSetting::Auto => is_live && environment::text("NO_COLOR") == Ok(None),
        },
        is_live,
    })
}

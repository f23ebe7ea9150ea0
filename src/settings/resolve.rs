//! Puts the settings together from their three sources.

use std::io::IsTerminal;

use libtest_mimic::ColorSetting;

use super::flags::Flags;
use super::layer::{Layer, Layers};
use super::{
    DefaultOrderer, Format, Ignored, Mode, Ordering, Reporting, Running, Selection, Settings,
    TagFilter, environment, file, locate, values,
};
use crate::binary::{self, Binary};
use crate::{order, seed};

/// Why there are no settings.
pub(crate) enum Refusal {
    /// clap has an error or the help text to print.
    CommandLine(clap::Error),
    Message(String),
}

impl Settings {
    pub(crate) fn read(binary: Binary) -> Result<Self, Refusal> {
        let flags = Flags::parse(std::env::args_os()).map_err(Refusal::CommandLine)?;
        Self::resolve(binary, flags).map_err(Refusal::Message)
    }

    fn resolve(binary: Binary, mut flags: Flags) -> Result<Self, String> {
        let mut warnings = Vec::new();
        let variables = environment::read(&mut warnings)?;
        let mut layers = Layers([
            std::mem::take(&mut flags.layer),
            variables,
            Layer::default(),
        ]);
        let explicit_params = layers.params();
        let config = layers.get("config", values::path)?;
        if let Some(path) = config
            .clone()
            .or_else(|| locate::nearest(&binary.package_dir()))
        {
            layers.0[2] = file::read(&path)?;
        }
        let under_nextest = environment::text("NEXTEST")?.as_deref() == Some("1");
        Ok(Self {
            binary,
            mode: mode(&flags, &layers)?,
            ordering: ordering(&layers, under_nextest)?,
            running: running(&flags, &layers, under_nextest)?,
            reporting: reporting(&flags, &layers)?,
            selection: selection(flags, &layers)?,
            params: layers.params(),
            explicit_params,
            config,
            under_nextest,
            warnings,
        })
    }
}

fn is_on(layers: &Layers, flag: &str) -> Result<bool, String> {
    Ok(layers.get(flag, values::switch)?.unwrap_or(false))
}

fn mode(flags: &Flags, layers: &Layers) -> Result<Mode, String> {
    let rounds = layers.get("order-rounds", values::positive)?;
    Ok(
        match (
            is_on(layers, "order-check")?,
            is_on(layers, "order-bisect")?,
        ) {
            _ if flags.libtest.list => Mode::List,
            (true, true) => {
                return Err(
                    "--order-check and --order-bisect are two searches: give one".to_owned(),
                );
            }
            (true, false) => Mode::Check { rounds },
            (false, true) => Mode::Bisect,
            (false, false) => Mode::Run,
        },
    )
}

fn selection(flags: Flags, layers: &Layers) -> Result<Selection, String> {
    let exclude_should_panic = flags.is_set("exclude-should-panic");
    let libtest = flags.libtest;
    Ok(Selection {
        filters: flags.filters,
        skip: libtest.skip,
        exact: libtest.exact,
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
    })
}

fn ordering(layers: &Layers, under_nextest: bool) -> Result<Ordering, String> {
    let orderer = |flag| {
        Ok::<_, String>(DefaultOrderer {
            named: layers.first_of(&[flag, "order"], order::find)?,
            is_explicit: layers.is_explicit(flag) || layers.is_explicit("order"),
        })
    };
    // Every process of one nextest run must arrive at the same seed.
    let run_id = environment::text("NEXTEST_RUN_ID")?.filter(|_| under_nextest);
    let of_run = run_id.map(|id| seed::key(0, &id) >> 16);
    Ok(Ordering {
        methods: orderer("method-order")?,
        classes: orderer("class-order")?,
        seed: layers
            .get("order-seed", seed::parse)?
            .or(of_run)
            .unwrap_or_else(seed::fresh),
        seed_is_explicit: layers.is_explicit("order-seed"),
        file: layers.get("order-file", values::path)?,
    })
}

fn running(flags: &Flags, layers: &Layers, under_nextest: bool) -> Result<Running, String> {
    const CRITICAL: &str = "RUST_TEST_TIME_INTEGRATION";
    let mut timeout = layers.get("timeout", values::timeout)?;
    if flags.is_set("ensure-time") && !layers.0[0].has("timeout") {
        let times = environment::text(CRITICAL)?.unwrap_or_else(|| "500,1000".to_owned());
        timeout =
            Some(values::critical_time(&times).map_err(|error| format!("{CRITICAL}: {error}"))?);
    }
    Ok(Running {
        workers: layers.get("test-threads", values::positive)?,
        in_process: flags.libtest.nocapture
            || flags.is_set("force-run-in-process")
            || environment::is_on("RUST_TEST_NOCAPTURE")
            || under_nextest,
        timeout,
        retries: layers.get("retries", values::count)?.unwrap_or(0),
        fail_fast: is_on(layers, "fail-fast")?,
        lock_dir: layers
            .get("lock-dir", values::path)?
            .unwrap_or_else(|| binary::scratch_dir().join("locks")),
    })
}

fn reporting(flags: &Flags, layers: &Layers) -> Result<Reporting, String> {
    let is_terminal = std::io::stdout().is_terminal();
    let is_live = is_terminal && environment::text("TERM")?.as_deref() != Some("dumb");
    let by_default = if is_terminal {
        Format::Tree
    } else {
        Format::Pretty
    };
    Ok(Reporting {
        format: layers.get("format", values::format)?.unwrap_or(by_default),
        junit: layers.get("junit", values::junit)?,
        logfile: flags
            .libtest
            .logfile
            .as_deref()
            .map(values::path)
            .transpose()?,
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

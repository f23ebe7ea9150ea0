//! `cargo procession run`: builds the tests, and runs all their binaries side by side.

mod arguments;
mod build;
mod foreign;
mod job;
mod libtest;
mod memory;
mod progress;
mod running;
mod schedule;
mod stand_in;

use std::num::NonZeroUsize;

use anyhow::{Context, Result, anyhow, bail};
pub(crate) use arguments::TestArguments;
use job::{Harness, Job};
use memory::Memory;
use procession_base::hub::Hub;
use procession_base::phrase::shell_command;
use procession_os::exit;
use procession_report::ReportOptions;
use procession_report::record::{Dealer, unit_key};
use running::Ended;
pub(crate) use stand_in::stand_in;

use crate::conclude::{conclude, default_look};
use crate::options::{Outputs, RunOptions};
use crate::record::ToolLine;
use crate::session::Session;

/// What the tool reads from its command line for itself.
struct RunSettings {
    /// What is left for the binaries.
    arguments: TestArguments,
    outputs: Outputs,
    slots: usize,
    look: ReportOptions,
    fails_fast: bool,
    /// `--nocapture`: one binary runs at a time, and what it prints is shown as it comes.
    shows_output: bool,
}

/// Returns the exit code.
pub(crate) fn run(options: &RunOptions) -> Result<u8> {
    crate::conclude::remove_old(&options.outputs);
    let mut settings = RunSettings::new(options)?;
    let shard = settings.arguments.shard().map_err(|why| anyhow!("{why}"))?;
    let times = shard.and_then(|_| settings.arguments.anchor("shard-times"));
    Dealer::check_folders(times.as_deref(), settings.outputs.record.as_deref())
        .map_err(|why| anyhow!("{why}"))?;
    let mut session = Session::open("run", &settings.outputs, Some(settings.slots), shard)?;
    let dealer = Dealer::new(shard.map_or(1, |it| it.of), times.as_deref())
        .map_err(|why| anyhow!("{why}"))?;
    let Some(jobs) = build::build(&options.for_cargo, &mut session)? else {
        return Ok(conclude(
            session.close(Vec::new())?,
            &settings.outputs,
            settings.look,
        ));
    };
    session.own.add(&ToolLine::Built {
        names: jobs.iter().map(|job| job.name.clone()).collect(),
    });
    session.own.restart_clock();
    let is_in_shard = |job: &&Job| {
        let number = dealer.shard_of(unit_key(&job.name, foreign::UNIT));
        job.harness == Harness::Procession || session.shard.is_none_or(|it| it.number == number)
    };
    let jobs: Vec<&Job> = jobs.iter().filter(is_in_shard).collect();

    let mut memory = Memory::load(&jobs);
    let ended = run_jobs(&jobs, &settings, &memory, &mut session)?;
    for (job, ended) in &ended {
        let is_narrowed =
            job.harness == Harness::Procession && settings.arguments.is_on("last-failed");
        memory.note(
            job,
            ended.work,
            (
                ended.is_green,
                !is_narrowed && !settings.arguments.narrows(),
            ),
        );
    }
    memory.save();
    let refused = ended.iter().filter(|(_, it)| it.is_refused).count();
    let has_failed = ended.iter().any(|(_, it)| !it.is_green);
    let mut merged = session.close(ended.into_iter().filter_map(|(_, it)| it.record).collect())?;
    merged.summary.rerun = (has_failed && refused == 0)
        .then(|| rerun(options, &settings))
        .flatten();
    let is_only_refused = refused > 0 && merged.summary.failed == refused;
    let code = conclude(merged, &settings.outputs, settings.look);
    Ok(if is_only_refused { exit::REFUSED } else { code })
}

/// Under `--last-failed`, what was green is left out, unless nothing at all would run.
fn run_jobs<'a>(
    jobs: &[&'a Job],
    settings: &RunSettings,
    memory: &Memory,
    session: &mut Session,
) -> Result<Vec<(&'a Job, Ended)>> {
    if !settings.arguments.is_on("last-failed") {
        return schedule::run_all(jobs, settings, memory, session);
    }
    let (green, rest): (Vec<&Job>, Vec<&Job>) = jobs
        .iter()
        .partition(|job| job.harness != Harness::Procession && memory.of(job).is_green);
    let ended = schedule::run_all(&rest, settings, memory, session)?;
    let is_idle = |it: &Ended| {
        it.is_green
            && it
                .record
                .as_ref()
                .is_some_and(|it| it.catalogue.tests.is_empty())
    };
    if !ended.iter().all(|(_, it)| is_idle(it)) || procession_os::interrupts().is_some() {
        for job in green {
            session.own.add(&ToolLine::LeftOut {
                name: job.name.clone(),
                reason: "they were green last time".to_owned(),
            });
        }
        return Ok(ended);
    }
    exit::say(
        "note: --last-failed: nothing failed last time and no test is new, so everything runs",
    );
    session.hub.settings.leaves_out_green = false;
    session.hub = Hub::create(session.hub.folder.clone(), session.hub.settings.clone())?;
    for record in ended.iter().filter_map(|(_, it)| it.record.as_ref()) {
        std::fs::remove_file(&record.path)?;
    }

    schedule::run_all(jobs, settings, memory, session)
}

/// Returns the command that runs what has failed, unless the run keeps no history.
fn rerun(options: &RunOptions, settings: &RunSettings) -> Option<String> {
    let mut words = ["cargo", "procession", "run"].map(str::to_owned).to_vec();
    words.extend(
        options
            .for_cargo
            .iter()
            .map(|word| word.to_string_lossy().into_owned()),
    );
    words.push("--".to_owned());
    words.extend((!settings.arguments.has("last-failed")).then(|| "--last-failed".to_owned()));
    words.extend(settings.arguments.for_procession());
    (!settings.arguments.is_on("no-history")).then(|| shell_command(&words))
}

impl RunSettings {
    fn new(options: &RunOptions) -> Result<Self> {
        let (mut arguments, mut outputs) = (
            TestArguments::split(&options.for_tests),
            options.outputs.clone(),
        );
        for flag in [
            "list",
            "help",
            "-h",
            "format",
            "logfile",
            "bench",
            "order-check",
            "order-bisect",
        ] {
            if arguments.has(flag) || (flag.starts_with("order-") && arguments.is_on(flag)) {
                let dashes = if flag.starts_with('-') { "" } else { "--" };
                bail!(
                    "{dashes}{flag} is for one binary at a time, so `cargo procession run` does not take it\n  give it to `cargo test`"
                );
            }
        }
        outputs.junit = outputs.junit.or(arguments.take("junit").map(Into::into));
        outputs.record = outputs.record.or(arguments.value("record").map(Into::into));
        arguments.take("record");
        let threads = arguments.value("test-threads").map(|text| {
            text.parse::<NonZeroUsize>()
                .with_context(|| format!("--test-threads cannot be {text:?}"))
        });
        let slots = options
            .jobs
            .or(threads.transpose()?)
            .or_else(|| std::thread::available_parallelism().ok());
        let mut look = default_look();
        look.show_output = arguments.has("show-output");
        look.color = arguments.take("color").map_or(look.color, |when| {
            when == "always" || (when == "auto" && look.color)
        });
        let shows_output = arguments.has("nocapture") || arguments.has("no-capture");
        look.is_live &= !shows_output;
        Ok(Self {
            slots: slots.filter(|_| !shows_output).map_or(1, usize::from),
            fails_fast: arguments.is_on("fail-fast"),
            arguments,
            outputs,
            look,
            shows_output,
        })
    }
}

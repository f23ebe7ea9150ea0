//! `cargo procession run`: builds the tests, and runs all their binaries side by side.

mod binary;
mod build;
mod cargo_arguments;
mod estimates;
mod foreign;
mod harness;
mod libtest;
mod past_runs;
mod progress;
mod replaced;
mod running;
mod schedule;
mod settings;
mod stand_in;

use anyhow::{Result, anyhow};
use binary::TestBinary;
use cargo_arguments::CargoArguments;
use harness::Harness;
use past_runs::PastRuns;

use procession_base::phrase::shell_command;
use procession_os::exit;
use procession_report::record::{Dealer, unit_key};
use running::EndedBinary;
use settings::{RunSettings, take_outputs};
pub(crate) use stand_in::stand_in;

use crate::conclude::{conclude, remove_old};
use crate::options::RunOptions;
use crate::record::Record;
use crate::session::ToolSession;
use crate::test_arguments::TestArguments;

/// Returns the exit code.
pub(crate) fn run(options: &RunOptions) -> Result<u8> {
    let mut arguments = TestArguments::split(&options.for_tests);
    let has_values = arguments.check_values();
    let outputs = take_outputs(&options.outputs, &mut arguments);
    // Even a run that is refused removes the old reports, so that they cannot pass for its own.
    remove_old(&outputs);
    has_values?;
    let settings = RunSettings::new(arguments, options.jobs, &outputs)?;
    let shard = settings.shard;
    let mut session = ToolSession::open("run", &outputs, Some(settings.slots), shard)?;
    let dealer = Dealer::new(shard.map_or(1, |it| it.of), settings.shard_times.as_deref())
        .map_err(|why| anyhow!("{why}"))?;
    let Some(binaries) = build::build(&options.for_cargo, &mut session)? else {
        let merged = session.close(Vec::new())?;
        return Ok(conclude(merged, &outputs, settings.look));
    };
    let names = binaries.iter().map(|binary| binary.name.clone());
    session.own.add_built(names.collect());
    // A binary of procession's runs in every shard and picks its own units. Any other is dealt out whole.
    let is_in_shard = |binary: &&TestBinary| {
        let number = dealer.shard_of(unit_key(&binary.name, foreign::UNIT));
        binary.harness == Harness::Procession || shard.is_none_or(|it| it.number == number)
    };
    let binaries: Vec<&TestBinary> = binaries.iter().filter(is_in_shard).collect();

    let mut past_runs = PastRuns::load(&binaries);
    let ended = run_binaries(&binaries, &settings, &past_runs, &mut session)?;
    for it in &ended {
        past_runs.note(it, it.binary.runs_all_tests(&settings.arguments));
    }
    past_runs.save();

    let refused = ended.iter().filter(|it| it.is_refused).count();
    let has_failed = ended.iter().any(|it| !it.is_green);
    let mut merged = session.close(ended.into_iter().filter_map(|it| it.record).collect())?;
    if has_failed && refused == 0 {
        merged.summary.rerun = rerun(options, &settings);
    }
    let is_only_refused = refused > 0 && merged.summary.failed == refused;
    let code = conclude(merged, &outputs, settings.look);
    Ok(if is_only_refused { exit::REFUSED } else { code })
}

/// Runs the binaries. Under `--last-failed`, what was green is left out. If that leaves no test at all, the
/// binaries are run once more with all their tests.
fn run_binaries<'a>(
    binaries: &[&'a TestBinary],
    settings: &RunSettings,
    past_runs: &PastRuns,
    session: &mut ToolSession,
) -> Result<Vec<EndedBinary<'a>>> {
    if !settings.arguments.is_on("last-failed") {
        // cargo's configuration may still set `PROCESSION_LAST_FAILED` for the binaries. A workspace that
        // was all green would then run no test.
        session.include_green_binaries()?;
        return schedule::run_all(binaries, settings, past_runs, session);
    }
    let (green, rest): (Vec<&TestBinary>, Vec<&TestBinary>) = binaries
        .iter()
        .partition(|binary| binary.harness != Harness::Procession && past_runs.of(binary).is_green);
    let ended = schedule::run_all(&rest, settings, past_runs, session)?;
    let is_idle = |it: &EndedBinary| {
        let has_no_test = |record: &Record| record.catalogue.tests.is_empty();
        it.is_green && it.record.as_ref().is_some_and(has_no_test)
    };
    if !ended.iter().all(is_idle) || procession_os::interrupts().is_some() {
        for binary in green {
            session
                .own
                .add_left_out(&binary.name, "they were green last time");
        }
        return Ok(ended);
    }
    exit::say(
        "note: --last-failed: nothing failed last time and no test is new, so everything runs",
    );
    session.include_green_binaries()?;
    for record in ended.iter().filter_map(|it| it.record.as_ref()) {
        std::fs::remove_file(&record.path)?;
    }

    schedule::run_all(binaries, settings, past_runs, session)
}

/// Returns the command that runs what has failed, unless the run keeps no history.
fn rerun(options: &RunOptions, settings: &RunSettings) -> Option<String> {
    let mut words = ["cargo", "procession", "run"].map(str::to_owned).to_vec();
    words.extend(CargoArguments::new(&options.for_cargo).words);
    words.push("--".to_owned());
    words.extend((!settings.arguments.has("last-failed")).then(|| "--last-failed".to_owned()));
    words.extend(settings.arguments.for_procession());
    (!settings.arguments.is_on("no-history")).then(|| shell_command(&words))
}

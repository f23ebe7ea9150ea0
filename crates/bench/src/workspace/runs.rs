//! Runs the binaries of one package under each runner, and in shards.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::package::{BINARIES, Binaries, CLASSES_PER_BINARY, TESTS, total_sleep};
use super::tool;
use crate::job::JobSampler;
use crate::options::BenchOptions;
use crate::probe::{self, Sample};
use crate::race::Race;
use crate::table::{Goal, Line, Ratio};
use crate::{Result, cargo, tally};

const SLOTS: u32 = 8;
const SHARDS: u32 = 4;

const BESIDE_LEAST: Goal = Goal::new(1.15, 1.1);
const WITH_FIXTURE: Goal = Goal::new(0.2, 0.15);
const BALANCE: Goal = Goal::new(1.1, 1.05);

const RUN: &str = "`cargo procession run`";
const CARGO_TEST: &str = "`cargo test`";
const NEXTEST: &str = "`cargo nextest run`";

pub fn workspace(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let entrants = [RUN, CARGO_TEST, NEXTEST].map(|it| (it, sampler(Binaries::Plain, it)));
    let names = entrants.each_ref().map(|entrant| entrant.0);
    let figures = race.samplers_in_turns(entrants, options.runs);
    let least = without_memory(total_sleep() / SLOTS);
    let line = |index: usize| Line {
        work: work(),
        names: [names[index], "the least possible"].map(str::to_owned),
        figures: [figures[index], Some(least)],
        ratio: Ratio::Time,
        goal: (index == 0).then_some(BESIDE_LEAST),
    };
    (0..names.len()).map(line).collect()
}

pub fn shared(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let entrant = |runner| [(runner, sampler(Binaries::WithFixture, runner))];
    let [ours] = race.samplers_in_turns(entrant(RUN), options.runs);
    // Each of these takes half a minute, nearly all of it asleep.
    [(CARGO_TEST, Some(WITH_FIXTURE)), (NEXTEST, None)]
        .map(|(peer, goal)| Line {
            work: format!("{}, with a fixture that takes 1 s to start", work()),
            names: [RUN.to_owned(), format!("{peer} (once)")],
            figures: [ours, race.samplers_in_turns(entrant(peer), 1)[0]],
            ratio: Ratio::Time,
            goal,
        })
        .into()
}

pub fn shards(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let times = race.attempt("the shards", shard_times(options.runs));
    let slowest = times.as_ref().and_then(|it| it.iter().max().copied());
    let mean = times.map(|it| it.iter().sum::<Duration>() / SHARDS);
    vec![Line {
        work: format!("run those binaries in {SHARDS} shards, with `--shard-times`"),
        names: ["the slowest shard", "the mean"].map(str::to_owned),
        figures: [slowest, mean].map(|time| time.map(without_memory)),
        ratio: Ratio::Time,
        goal: Some(BALANCE),
    }]
}

/// Returns the median time of each shard. The shards run one after another, each on its part of the slots.
fn shard_times(rounds: usize) -> Result<Vec<Duration>> {
    let (tool, folder) = (tool::build()?, Binaries::Plain.build()?);
    probe::measure_in(&folder, run(&tool, SLOTS).args(["--record", "times"]))?;
    let mut times = vec![Vec::new(); SHARDS as usize];
    for _ in 0..rounds {
        let (mut passed, mut last_output) = (0, String::new());
        for (times, number) in times.iter_mut().zip(1..) {
            let mut command = run(&tool, SLOTS / SHARDS);
            command.args(["--", "--shard-times", "times", "--shard"]);
            command.arg(format!("{number}/{SHARDS}"));
            let (sample, output) = probe::measure_in(&folder, &command)?;
            times.push(sample.time);
            passed += tally::last(&output);
            last_output = output;
        }
        tally::expect(passed, TESTS, &last_output)?;
    }
    let median = |mut times: Vec<Duration>| {
        times.sort_unstable();
        times[times.len() / 2]
    };
    Ok(times.into_iter().map(median).collect())
}

fn sampler(package: Binaries, runner: &'static str) -> Result<JobSampler> {
    let (folder, slots) = (package.build()?, SLOTS.to_string());
    let mut command = cargo::cargo(&cargo::shared_target());
    match runner {
        CARGO_TEST => _ = command.args(["test", "--offline", "--", "--test-threads", &slots]),
        NEXTEST => _ = command.args(["nextest", "run", "--offline", "--color=never", "-j", &slots]),
        _ => {
            command = run(&tool::build()?, SLOTS);
            // This run is not timed. From it the next ones know which binaries and classes are slowest.
            probe::measure_in(&folder, &command)?;
        }
    }
    Ok(Box::new(move || {
        let (sample, output) = probe::measure_in(&folder, &command)?;
        let passed = match runner {
            CARGO_TEST => tally::sum(&output),
            _ => tally::last(&output),
        };
        tally::expect(passed, TESTS, &output).map(|()| sample)
    }))
}

/// The tool calls cargo, which must get the variables with which the package was built.
fn run(tool: &Path, slots: u32) -> Command {
    let (cargo, mut command) = (cargo::cargo(&cargo::shared_target()), Command::new(tool));
    command.envs(cargo.get_envs().filter_map(|(name, it)| Some((name, it?))));
    command.args(["run", "--offline", "--jobs", &slots.to_string()]);
    command
}

fn work() -> String {
    format!("run {BINARIES} binaries of {CLASSES_PER_BINARY} sleeping classes on {SLOTS} slots")
}

fn without_memory(time: Duration) -> Sample {
    Sample { time, memory: None }
}

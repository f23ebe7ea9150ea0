//! The row that compares `--order-check` with the same search under the first release.

use std::cell::OnceCell;
use std::fs;
use std::process::Command;
use std::rc::Rc;

use crate::job::{self, JobSampler};
use crate::options::BenchOptions;
use crate::race::Race;
use crate::suite::{BenchHarness, BenchSuite};
use crate::table::{Goal, Line, Ratio, thousands};
use crate::{Result, cargo, probe, scratch};

/// The first release, in the history of this repository.
const COMMIT: &str = "682a017";
const ORDER_CHECK: Goal = Goal::new(0.5, 0.25);

/// The goal is set for 2,000 tests, which is a fifth of the full size.
const DIVISOR: usize = 5;
/// A number of rounds fixes the work, whereas a budget of time would give the faster side more.
/// This many are what a user gets by default.
const ROUNDS: usize = 256;
const SEED: &str = "1";

pub fn order_check(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    if let Some(reason) = why_unavailable() {
        println!("The row `order-check` is skipped: {reason}.\n");
        return Vec::new();
    }
    let classes = options.classes.div_ceil(DIVISOR);
    let [ours, theirs] = [BenchHarness::Procession, BenchHarness::Release]
        .map(|it| BenchSuite::Classes(it, classes));
    let first_summary = Rc::default();
    let entrants = [
        ("order check", checks(ours, Rc::clone(&first_summary))),
        (
            "order check under the release",
            unpack().and_then(|()| checks(theirs, first_summary)),
        ),
    ];
    vec![Line {
        work: format!(
            "`--order-check` of {} tests, {ROUNDS} rounds",
            thousands(ours.tests())
        ),
        names: ["procession".to_owned(), format!("the release, `{COMMIT}`")],
        figures: race.samplers_in_turns(entrants, options.runs),
        ratio: Ratio::Time,
        goal: Some(ORDER_CHECK),
    }]
}

/// Returns the name of the folder with the release's source, which lies beside the generated crates.
pub fn folder_name() -> String {
    format!("source-{COMMIT}")
}

/// Returns `None` if git can give the release's source.
fn why_unavailable() -> Option<String> {
    match git().args(["cat-file", "-e", COMMIT]).output() {
        Ok(output) if output.status.success() => None,
        Ok(_) => Some(format!(
            "this checkout lacks the release, commit {COMMIT}; it needs a clone with the whole history"
        )),
        Err(error) => Some(format!(
            "it needs git to get the release, and git cannot be started ({error})"
        )),
    }
}

/// Puts the release's source in its folder, unless an earlier run has done so.
fn unpack() -> Result<()> {
    let folder = scratch::root().join(folder_name());
    if folder.exists() {
        return Ok(());
    }
    // The folder gets its name last, so that an interrupted run leaves nothing that looks complete.
    let partial = folder.with_extension("partial");
    scratch::remove_folder(&partial)?;
    fs::create_dir_all(&partial).map_err(scratch::at(&partial))?;
    let mut archive = git();
    archive
        .args(["archive", COMMIT, "--output"])
        .arg(partial.join("source.tar"));
    probe::measure_in(&partial, &archive)?;
    probe::measure_in(&partial, Command::new("tar").args(["-xf", "source.tar"]))?;
    fs::rename(&partial, &folder).map_err(scratch::at(&folder))
}

fn git() -> Command {
    let mut command = Command::new("git");
    command.arg("-C").arg(scratch::checkout());
    command
}

/// Both sides share `first_summary`, which the first check to end fills. Every later check must say
/// the same, which proves that it has covered as many pairs in as many rounds and trials.
fn checks(suite: BenchSuite, first_summary: Rc<OnceCell<String>>) -> Result<JobSampler> {
    eprintln!("  preparing {}, check the order", suite.name());
    scratch::generate(suite)?;
    cargo::fetch(suite)?;
    let mut command = Command::new(job::binary(suite)?);
    command.args([
        "--order-check",
        "--order-seed",
        SEED,
        "--order-rounds",
        &ROUNDS.to_string(),
    ]);
    let no_findings = format!("ok. 0 findings in {} tests;", suite.tests());
    Ok(Box::new(move || {
        let (sample, output) = probe::measure(suite, &command)?;
        let Some(summary) = summary(&output).filter(|it| it.starts_with(&no_findings)) else {
            let tail = probe::tail(&output);
            return Err(format!("the check did not pass every test:\n{tail}"));
        };
        let first = first_summary.get_or_init(|| summary.to_owned());
        match summary == first {
            true => Ok(sample),
            false => Err(format!(
                "two checks did different work:\n{first}\n{summary}"
            )),
        }
    }))
}

/// Returns the line that sums up a check, without its time.
fn summary(output: &str) -> Option<&str> {
    let line = output
        .lines()
        .rev()
        .find_map(|line| line.strip_prefix("order check: "))?;
    Some(line.split_once("; finished in ")?.0)
}

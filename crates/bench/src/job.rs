//! One thing to time, and the proof that it did its work.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fmt, fs};

use crate::probe::{self, Sample};
use crate::suite::{BenchHarness, BenchSuite};
use crate::{Result, cargo, fixtures, scratch, source, tally};

#[derive(Clone, Copy, PartialEq)]
pub enum Work {
    RunAll,
    /// The run is red, with as many failures as it has tests.
    RunFailing,
    RunExact,
    RunFiltered,
    RunOnThreads(usize),
    /// On this many workers, after a run that is not timed.
    RunAgain(usize),
    /// One test or all, after a run of all that is not timed.
    RunWithHistory {
        is_one: bool,
        is_kept: bool,
    },
    RunIsolated(&'static str),
    RunUnderNextest,
    /// On two threads or workers, against a server whose start is not timed.
    RunOnPostgres,
    /// With this many jobs.
    CheckOrder(usize),
    /// Plans all tests, and prints their ids.
    List,
    EditAndRun,
    Compile,
    ColdBuild,
}

#[derive(Clone, Copy, PartialEq)]
pub struct TimedJob {
    pub work: Work,
    pub suite: BenchSuite,
}

/// Takes one more sample at each call.
pub type JobSampler = Box<dyn FnMut() -> Result<Sample>>;

impl TimedJob {
    /// Does all that is not to be timed.
    pub fn prepare(self) -> Result<JobSampler> {
        let suite = self.suite;
        scratch::generate(suite)?;
        cargo::fetch(suite)?;
        let middle = suite.tests() / 2;
        match self.work {
            Work::RunAll => runs(suite, &[], suite.tests()),
            Work::RunFailing => fails(suite),
            Work::RunExact => {
                let id = source::test_id(suite, middle);
                runs(suite, &["--exact", &id], 1)
            }
            Work::RunFiltered => runs(suite, &[&source::test_name(middle)], 1),
            Work::RunOnThreads(threads) => {
                let threads = threads.to_string();
                runs(suite, &["--test-threads", &threads], suite.tests())
            }
            Work::RunAgain(threads) => {
                let threads = threads.to_string();
                let mut sampler = runs(suite, &["--test-threads", &threads], suite.tests())?;
                sampler().map(|_| sampler)
            }
            Work::RunWithHistory { is_one, is_kept } => {
                runs(suite, &[], suite.tests())?()?;
                let id = source::test_id(suite, middle);
                let mut arguments = if is_one { vec!["--exact", &id] } else { vec![] };
                arguments.extend((!is_kept).then_some("--no-history"));
                runs(suite, &arguments, if is_one { 1 } else { suite.tests() })
            }
            Work::RunIsolated(level) => runs(suite, &["--isolate", level], suite.tests()),
            Work::RunOnPostgres => runs_on_postgres(suite),
            Work::CheckOrder(jobs) => checks(suite, jobs),
            Work::List => lists(suite),
            Work::EditAndRun => edits(suite, middle),
            Work::RunUnderNextest => {
                binary(suite)?;
                Ok(Box::new(move || run_under_nextest(suite)))
            }
            Work::Compile => {
                cargo::build_dependencies(suite)?;
                Ok(Box::new(move || compile(suite)))
            }
            Work::ColdBuild => Ok(Box::new(move || cold_build(suite))),
        }
    }
}

impl fmt::Display for TimedJob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, ", self.suite.name())?;
        match self.work {
            Work::RunAll | Work::RunFailing => f.write_str("run"),
            Work::RunExact => f.write_str("run with --exact"),
            Work::RunFiltered => f.write_str("run with a filter"),
            Work::RunOnThreads(threads) => write!(f, "run with --test-threads {threads}"),
            Work::RunAgain(threads) => write!(f, "run again with --test-threads {threads}"),
            Work::RunWithHistory { is_one, is_kept } => {
                let how = if is_kept {
                    "its history"
                } else {
                    "--no-history"
                };
                write!(f, "run {} with {how}", if is_one { "one" } else { "all" })
            }
            Work::RunIsolated(level) => write!(f, "run with --isolate {level}"),
            Work::CheckOrder(jobs) => write!(f, "check with --order-jobs {jobs}"),
            Work::List => f.write_str("list"),
            Work::EditAndRun => f.write_str("edit, rebuild and run one test"),
            Work::RunUnderNextest => f.write_str("run under nextest"),
            Work::RunOnPostgres => f.write_str("run against PostgreSQL"),
            Work::Compile => f.write_str("compile"),
            Work::ColdBuild => f.write_str("cold build"),
        }
    }
}

/// Builds the test binary of a suite that has been generated, and returns its path.
pub fn binary(suite: BenchSuite) -> Result<PathBuf> {
    let binary = cargo::build(suite, &cargo::shared_target())?.binary;
    eprintln!("    {}", binary.display());
    Ok(binary)
}

fn runs(suite: BenchSuite, arguments: &[&str], expected: usize) -> Result<JobSampler> {
    let mut command = Command::new(binary(suite)?);
    command.args(arguments);
    Ok(Box::new(move || run(suite, &command, expected)))
}

fn fails(suite: BenchSuite) -> Result<JobSampler> {
    let mut command = Command::new(binary(suite)?);
    command
        .args(["--junit", "report.xml"])
        .env(probe::MAY_FAIL, "1");
    let proof = format!(" passed; {} failed; ", suite.tests());
    let is_proven = move |output: &str| output.contains(&proof);
    Ok(proven(
        suite,
        command,
        is_proven,
        "not every failure was counted",
    ))
}

fn lists(suite: BenchSuite) -> Result<JobSampler> {
    let mut command = Command::new(binary(suite)?);
    command.arg("--list");
    let is_proven = move |output: &str| output.matches(": test\n").count() == suite.tests();
    Ok(proven(
        suite,
        command,
        is_proven,
        "not every test was listed",
    ))
}

fn runs_on_postgres(suite: BenchSuite) -> Result<JobSampler> {
    let mut command = Command::new(binary(suite)?);
    command.args(["--test-threads", "2"]);
    let server = fixtures::start_postgres()?;
    Ok(Box::new(move || {
        run(
            suite,
            command.env("DATABASE_URL", server.url()),
            suite.tests(),
        )
    }))
}

fn checks(suite: BenchSuite, jobs: usize) -> Result<JobSampler> {
    let mut command = Command::new(binary(suite)?);
    command.args(["--order-check", "--order-jobs", &jobs.to_string()]);
    let noun = if suite.tests() == 1 { "test" } else { "tests" };
    let proof = format!("ok. 0 findings in {} {noun}; 100% ", suite.tests());
    let is_proven = move |output: &str| output.contains(&proof);
    Ok(proven(
        suite,
        command,
        is_proven,
        "the check did not cover every pair",
    ))
}

/// Times the command, and fails with `complaint` unless its output proves that it did its work.
fn proven(
    suite: BenchSuite,
    command: Command,
    is_proven: impl Fn(&str) -> bool + 'static,
    complaint: &'static str,
) -> JobSampler {
    Box::new(move || {
        let (sample, output) = probe::measure(suite, &command)?;
        match is_proven(&output) {
            true => Ok(sample),
            false => Err(format!("{complaint}:\n{}", probe::tail(&output))),
        }
    })
}

fn edits(suite: BenchSuite, test: usize) -> Result<JobSampler> {
    let command = cargo::test_incrementally(suite, &source::test_id(suite, test));
    let file = scratch::folder(suite).join("tests/suite.rs");
    run(suite, &command, 1)?;
    let mut edits = 0;
    Ok(Box::new(move || {
        edits += 1;
        scratch::write(&file, &source::edited(suite, test, edits))?;
        let (sample, output) = probe::measure(suite, &command)?;
        tally::expect(tally::last(&output), 1, &output)?;
        match output.matches("Compiling ").count() {
            1 => Ok(sample),
            crates => Err(not_alone(crates)),
        }
    }))
}

fn not_alone(crates: usize) -> String {
    format!("cargo compiled {crates} crates, not the test file alone")
}

fn run(suite: BenchSuite, command: &Command, expected: usize) -> Result<Sample> {
    let (sample, output) = probe::measure(suite, command)?;
    tally::expect(tally::last(&output), expected, &output)?;
    Ok(sample)
}

fn run_under_nextest(suite: BenchSuite) -> Result<Sample> {
    let mut command = cargo::nextest(suite);
    if suite.harness() != BenchHarness::Procession {
        return run(suite, &command, suite.tests());
    }
    // To nextest a class is one test, so only the classes' own summaries count the tests.
    let (sample, output) = probe::measure(suite, command.arg("--success-output=immediate"))?;
    tally::expect(tally::sum(&output), suite.tests(), &output)?;
    Ok(sample)
}

fn compile(suite: BenchSuite) -> Result<Sample> {
    let target = cargo::shared_target();
    remove_binaries(suite, &target)?;
    let build = cargo::build(suite, &target)?;
    match build.compiled {
        1 => Ok(build.sample),
        crates => Err(not_alone(crates)),
    }
}

/// Makes cargo compile the test file again. Only a build would tell the hash in the binary's name.
fn remove_binaries(suite: BenchSuite, target: &Path) -> Result<()> {
    let folder = target.join("debug").join("deps");
    let prefix = suite.name().replace('-', "_") + "-";
    for entry in folder.read_dir().map_err(scratch::at(&folder))? {
        let entry = entry.map_err(scratch::at(&folder))?;
        let path = entry.path();
        if entry.file_name().to_string_lossy().starts_with(&prefix) && path.is_file() {
            fs::remove_file(&path).map_err(scratch::at(&path))?;
        }
    }
    Ok(())
}

fn cold_build(suite: BenchSuite) -> Result<Sample> {
    let target = scratch::folder(suite).join("target");
    scratch::remove_folder(&target)?;
    let build = cargo::build(suite, &target)?;
    if build.reused > 0 {
        return Err(format!(
            "the build was not cold: cargo reused {} crates",
            build.reused
        ));
    }
    run(suite, &Command::new(&build.binary), suite.tests())?;
    Ok(build.sample)
}

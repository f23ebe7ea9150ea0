//! Runs one command and takes its time and memory.
//!
//! A fresh copy of this program starts the command. Linux counts the memory of whoever starts a
//! process towards that process's peak, and this one has held whole suites and their output.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};
use std::{env, io};

use crate::scratch::{self, at};
use crate::suite::BenchSuite;
use crate::{Result, environment, memory};

pub const FLAG: &str = "--probe";
/// A command that has this variable may exit as a red test run does.
pub const MAY_FAIL: &str = "BENCH_MAY_FAIL";

#[derive(Clone, Copy)]
pub struct Sample {
    pub time: Duration,
    /// In bytes.
    pub memory: Option<u64>,
}

/// Runs the command in the suite's folder. Also gives all that it printed, and fails if it did.
pub fn measure(suite: BenchSuite, command: &Command) -> Result<(Sample, String)> {
    measure_in(&scratch::folder(suite), command)
}

/// Does the same in any folder.
pub fn measure_in(folder: &Path, command: &Command) -> Result<(Sample, String)> {
    let log = folder.join("output.log");
    let program = env::current_exe().map_err(|error| format!("cannot find itself: {error}"))?;
    let mut probe = Command::new(&program);
    environment::clean(&mut probe);
    let report = probe
        .envs(
            command
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        )
        .current_dir(folder)
        .arg(FLAG)
        .arg(&log)
        .arg(command.get_program())
        .args(command.get_args())
        .output()
        .map_err(at(&program))?;
    let output = String::from_utf8_lossy(&fs::read(&log).map_err(at(&log))?).into_owned();
    if !report.status.success() {
        let cause = String::from_utf8_lossy(&report.stderr);
        return Err(format!("{cause}{}", tail(&output)));
    }
    let figures = String::from_utf8_lossy(&report.stdout);
    let mut figures = figures.lines().map_while(|line| line.parse().ok());
    let time = Duration::from_nanos(figures.next().ok_or("the probe reported no time")?);
    let memory = figures.next();
    Ok((Sample { time, memory }, output))
}

/// The end of a command's output, without cargo's messages for machines.
pub fn tail(output: &str) -> String {
    let lines: Vec<_> = output
        .lines()
        .filter(|line| !line.starts_with('{'))
        .collect();
    lines[lines.len().saturating_sub(20)..].join("\n")
}

/// The fresh copy's side: prints the nanoseconds, then the bytes.
pub fn main(log: &OsStr, program: &OsStr, arguments: &[OsString]) -> ExitCode {
    match time(log, Command::new(program).args(arguments)) {
        Ok(time) => {
            println!("{}", time.as_nanos());
            if let Some(bytes) = memory::peak_of_children() {
                println!("{bytes}");
            }
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{}: {error}", program.display());
            ExitCode::FAILURE
        }
    }
}

fn time(log: &OsStr, command: &mut Command) -> io::Result<Duration> {
    let log = File::create(log)?;
    command
        .stdin(Stdio::null())
        .stdout(log.try_clone()?)
        .stderr(log);
    let start = Instant::now();
    let status = command.status()?;
    let time = start.elapsed();
    if status.success() || (status.code() == Some(101) && env::var_os(MAY_FAIL).is_some()) {
        Ok(time)
    } else {
        Err(io::Error::other(status.to_string()))
    }
}

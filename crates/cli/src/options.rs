//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser};

/// One run for all the test binaries of a workspace
#[derive(Parser)]
#[command(name = "cargo-procession", bin_name = "cargo procession", version)]
pub(crate) enum ToolCommand {
    /// Build the tests, and run all their binaries side by side
    #[command(
        override_usage = "cargo procession run [OPTIONS] [CARGO'S OPTIONS] [-- FILTERS AND FLAGS]",
        after_help = "Any other option before `--` goes to `cargo test`, such as --workspace or --features.\nWhat follows `--` goes to the test binaries, such as --last-failed or --shard 2/3."
    )]
    Run(RunOptions),
    /// Make one run of all the test binaries that a command starts
    Exec(ExecOptions),
    /// Merge the records of binaries, shards or machines
    Report(MergeOptions),
}

#[derive(Args)]
pub(crate) struct RunOptions {
    /// How many tests may run at once; by default, one for each core
    #[arg(short, long, value_name = "N")]
    pub(crate) jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub(crate) outputs: Outputs,
    #[arg(skip)]
    pub(crate) for_cargo: Vec<OsString>,
    #[arg(last = true, hide = true)]
    pub(crate) for_tests: Vec<String>,
}

#[derive(Args)]
pub(crate) struct ExecOptions {
    #[command(flatten)]
    pub(crate) outputs: Outputs,
    /// The command, such as `cargo test` or `cargo nextest run`
    #[arg(required = true, trailing_var_arg = true)]
    pub(crate) command: Vec<OsString>,
}

#[derive(Args)]
pub(crate) struct MergeOptions {
    #[command(flatten)]
    pub(crate) outputs: Outputs,
    /// Folders that --record has filled
    #[arg(required = true, value_name = "FOLDER")]
    pub(crate) folders: Vec<PathBuf>,
}

/// The files that a command writes.
#[derive(Args, Clone)]
pub(crate) struct Outputs {
    /// Write one JUnit XML file for the whole run
    #[arg(long, value_name = "PATH")]
    pub(crate) junit: Option<PathBuf>,
    /// Write a report for a browser, as one HTML file
    #[arg(long, value_name = "PATH")]
    pub(crate) html: Option<PathBuf>,
    /// Keep the records of the run in this folder
    #[arg(long, value_name = "FOLDER")]
    pub(crate) record: Option<PathBuf>,
}

/// Reads the command line, and exits if it is wrong or asks for help.
pub(crate) fn parse() -> ToolCommand {
    let mut words: Vec<OsString> = std::env::args_os().collect();
    // cargo passes the name of the subcommand on.
    if words.get(1).is_some_and(|word| word == "procession") {
        words.remove(1);
    }
    let for_cargo = match words.get(1).is_some_and(|word| word == "run") {
        true => take_cargos_options(&mut words),
        false => Vec::new(),
    };
    match ToolCommand::parse_from(words) {
        ToolCommand::Run(options) => ToolCommand::Run(RunOptions {
            for_cargo,
            ..options
        }),
        other => other,
    }
}

/// Removes the words between `run` and `--` that are not this tool's, since clap would refuse them.
fn take_cargos_options(words: &mut Vec<OsString>) -> Vec<OsString> {
    const WITH_VALUE: [&str; 5] = ["-j", "--jobs", "--junit", "--html", "--record"];
    let (mut rest, mut for_cargo) = (words.split_off(2).into_iter(), Vec::new());
    while let Some(word) = rest.next() {
        let text = word.to_string_lossy().into_owned();
        let flag = text.split('=').next().unwrap_or_default();
        match &*text {
            "--" => words.extend([word].into_iter().chain(&mut rest)),
            _ if WITH_VALUE.contains(&&*text) => {
                words.extend([word].into_iter().chain(rest.next()))
            }
            _ if WITH_VALUE.contains(&flag) || flag.starts_with("-j") => words.push(word),
            "-h" | "--help" => words.push(word),
            _ => for_cargo.push(word),
        }
    }
    for_cargo
}

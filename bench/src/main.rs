//! Measures procession beside other test harnesses: `cargo run -p bench -- --help`.

mod cargo;
mod environment;
mod job;
mod memory;
mod options;
mod probe;
mod race;
mod rows;
mod scratch;
mod source;
mod suite;
mod table;
mod tally;

use std::env;
use std::process::ExitCode;

use options::Options;
use race::Race;

type Result<T> = std::result::Result<T, String>;

fn main() -> ExitCode {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    if let [flag, log, program, rest @ ..] = &arguments[..]
        && flag == probe::FLAG
    {
        return probe::main(log, program, rest);
    }
    if arguments
        .iter()
        .any(|word| word == "--help" || word == "-h")
    {
        print!("{}", options::help());
        return ExitCode::SUCCESS;
    }
    match Options::parse(&arguments) {
        Ok(options) => run(&options),
        Err(error) => {
            eprintln!("error: {error}\n  --help lists the rows and options");
            ExitCode::from(2)
        }
    }
}

fn run(options: &Options) -> ExitCode {
    let mut race = Race::default();
    let mut lines = Vec::new();
    for row in &options.rows {
        eprintln!("{}: {}", row.name, row.help);
        lines.extend((row.measure)(&mut race, options));
    }
    table::print(&lines, options);
    let failures = race.failures();
    for (job, error) in &failures {
        println!("\nNot measured: {job}\n\n```text\n{error}\n```");
    }
    if failures.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

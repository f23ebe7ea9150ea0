//! Measures procession beside other test harnesses: `cargo run -p bench -- --help`.

mod cargo;
mod environment;
mod fixtures;
mod job;
mod memory;
mod options;
mod probe;
mod published;
mod race;
mod release;
mod rows;
mod scratch;
mod source;
mod suite;
mod table;
mod tally;
mod workspace;

use std::env;
use std::process::ExitCode;

use options::BenchOptions;
use race::Race;
use rows::ROWS;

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
        let rows = ROWS
            .iter()
            .map(|row| format!("  {:<13}{}\n", row.name, row.help));
        print!("{}", options::help(&rows.collect::<String>()));
        return ExitCode::SUCCESS;
    }
    if let [command, crates @ ..] = &arguments[..]
        && command == "published"
    {
        return published::main(crates);
    }
    let names: Vec<&str> = ROWS.iter().map(|row| row.name).collect();
    match BenchOptions::parse(&arguments, &names) {
        Ok(options) => run(&options),
        Err(error) => {
            eprintln!("error: {error}\n  --help lists the rows and options");
            ExitCode::from(2)
        }
    }
}

fn run(options: &BenchOptions) -> ExitCode {
    let mut race = Race::default();
    let mut lines = Vec::new();
    let is_wanted = |name| options.rows.is_empty() || options.rows.iter().any(|row| row == name);
    for row in ROWS.iter().filter(|row| is_wanted(row.name)) {
        eprintln!("{}: {}", row.name, row.help);
        lines.extend((row.measure)(&mut race, options));
    }
    table::print(&lines, options);
    let failures = race.failures();
    for (job, error) in failures {
        println!("\nNot measured: {job}\n\n```text\n{error}\n```");
    }
    if failures.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

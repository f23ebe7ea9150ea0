//! The command line.

use std::ffi::OsString;

use crate::Result;
use crate::suite::TESTS_PER_CLASS;

/// The size that the reach and the aim are set for.
pub const FULL_SIZE: usize = 200;
const RUNS: usize = 7;
const BUILDS: usize = 3;
/// A run of one test takes milliseconds, so noise weighs more and repeating costs less.
const SHORT_RUNS_PER_RUN: usize = 30;

pub struct BenchOptions {
    /// None stands for all.
    pub rows: Vec<String>,
    pub classes: usize,
    pub runs: usize,
    pub builds: usize,
}

impl BenchOptions {
    pub fn parse(arguments: &[OsString], rows: &[&str]) -> Result<Self> {
        let mut options = Self {
            rows: Vec::new(),
            classes: FULL_SIZE,
            runs: RUNS,
            builds: BUILDS,
        };
        let mut words = arguments.iter().map(|word| word.to_string_lossy());
        while let Some(word) = words.next() {
            let count = match &*word {
                "--classes" => &mut options.classes,
                "--runs" => &mut options.runs,
                "--builds" => &mut options.builds,
                name if rows.contains(&name) => {
                    options.rows.push(name.to_owned());
                    continue;
                }
                other => return Err(format!("no row or option is called {other:?}")),
            };
            *count = words
                .next()
                .and_then(|value| value.parse().ok())
                .filter(|&value| value > 0)
                .ok_or_else(|| format!("{word} takes a whole number above 0"))?;
        }
        Ok(options)
    }

    pub fn short_runs(&self) -> usize {
        self.runs * SHORT_RUNS_PER_RUN
    }
}

pub fn help(rows: &str) -> String {
    format!(
        "\
Generates the same suite for each harness under target/bench, and prints a table of times.

Usage: cargo run -p bench -- [OPTIONS] [ROW]...
       cargo run -p bench -- published [CRATE]...

`published` moves published crates to procession-compat, and compares their results with libtest's.

Rows (all, if none is named):
{rows}
Options:
  --classes N  Size of the suite, in classes of {TESTS_PER_CLASS} tests [{FULL_SIZE}]
  --runs N     Repetitions of each run; `one` does {SHORT_RUNS_PER_RUN} times as many [{RUNS}]
  --builds N   Repetitions of each build in `compile`, `cold`, `compat` and `fixtures` [{BUILDS}]

Exit code: 0 if all was measured, misses included; 1 if not; 2 for a bad argument.
"
    )
}

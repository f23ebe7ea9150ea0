//! The results as Markdown.

use std::env::consts::{ARCH, OS};
use std::thread;

use crate::options::{BenchOptions, FULL_SIZE};
use crate::race::Figure;

pub struct Line {
    pub work: String,
    /// What is measured, then what it is compared with.
    pub names: [String; 2],
    pub figures: [Figure; 2],
    pub ratio: Ratio,
    pub goal: Option<Goal>,
}

#[derive(Clone, Copy)]
pub enum Ratio {
    Time,
    Memory,
    SpeedUp,
}

/// The highest ratios that are good enough, and good.
#[derive(Clone, Copy)]
pub struct Goal {
    reach: f64,
    aim: f64,
}

impl Goal {
    pub const fn new(reach: f64, aim: f64) -> Self {
        Self { reach, aim }
    }

    fn verdict(self, ratio: f64) -> &'static str {
        if ratio <= self.aim {
            "aim met"
        } else if ratio <= self.reach {
            "reach met"
        } else {
            "**miss**"
        }
    }
}

impl Line {
    fn value(&self) -> Option<f64> {
        let (ours, theirs) = (self.figures[0]?, self.figures[1]?);
        Some(match self.ratio {
            Ratio::Time => ours.time.div_duration_f64(theirs.time),
            Ratio::Memory => ours.memory? as f64 / theirs.memory? as f64,
            Ratio::SpeedUp => theirs.time.div_duration_f64(ours.time),
        })
    }

    fn cells(&self) -> Vec<String> {
        let mut cells = vec![self.work.clone()];
        for (name, figure) in self.names.iter().zip(self.figures) {
            cells.extend([name.clone(), time(figure), memory(figure)]);
        }
        let value = self.value();
        cells.push(match (value, self.ratio) {
            (None, _) => String::new(),
            (Some(value), Ratio::SpeedUp) => format!("{value:.1}× as fast"),
            (Some(value), _) => format!("{value:.2}×"),
        });
        cells.extend(self.goal.map_or_else(Default::default, |goal| {
            let verdict = value.map_or("not measured", |value| goal.verdict(value));
            [
                format!("{}×", goal.reach),
                format!("{}×", goal.aim),
                verdict.to_owned(),
            ]
        }));
        cells
    }
}

pub fn print(lines: &[Line], options: &BenchOptions) {
    println!(
        "| Work | Measured | Time | Memory | Beside | Time | Memory | Ratio | Reach | Aim | Result |"
    );
    println!("|---|---|--:|--:|---|--:|--:|--:|--:|--:|---|");
    for line in lines {
        println!("| {} |", line.cells().join(" | "));
    }
    let cores = thread::available_parallelism().map_or(1, usize::from);
    println!(
        "\nDebug profile, incremental only after an edit; {OS} on {ARCH}, cores: {cores}. Figures are medians of \
         repetitions taken in turns: {} of a run, {} of a run of one test, {} of a build. Memory is \
         the resident peak of the largest single process, workers included, not their sum. Builds \
         and runs under nextest or after an edit include cargo. The floor is a `main` with the five \
         required packages, which parses libtest's flags and calls the same bodies from a table.",
        options.runs,
        options.short_runs(),
        options.builds,
    );
    if options.classes != FULL_SIZE {
        println!(
            "\nReach and aim are set for {FULL_SIZE} classes; this suite has {}.",
            options.classes
        );
    }
}

pub fn thousands(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

fn time(figure: Figure) -> String {
    match figure.map(|sample| sample.time.as_secs_f64()) {
        None => "**failed**".to_owned(),
        Some(seconds @ ..1.0) => format!("{:.1} ms", seconds * 1000.0),
        Some(seconds) => format!("{seconds:.2} s"),
    }
}

fn memory(figure: Figure) -> String {
    let bytes = figure.and_then(|sample| sample.memory);
    bytes.map_or_else(String::new, |bytes| {
        format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20))
    })
}

#[cfg(test)]
mod tests {
    use super::Goal;

    #[test]
    fn a_ratio_past_the_reach_is_a_miss() {
        let verdicts = [0.25, 0.26, 0.5, 0.51].map(|ratio| Goal::new(0.5, 0.25).verdict(ratio));
        assert_eq!(verdicts, ["aim met", "reach met", "reach met", "**miss**"]);
    }
}

//! Merges generated records into one summary and one JUnit file.

use std::process::Command;
use std::time::Duration;

use super::tool;
use crate::job::JobSampler;
use crate::options::BenchOptions;
use crate::probe::{self, Sample};
use crate::race::Race;
use crate::suite::TESTS_PER_CLASS;
use crate::table::{Goal, Line, Ratio, thousands};
use crate::{Result, scratch, tally};

const RESULTS: usize = 100_000;
const RECORDS: usize = 20;

const LIMIT: Sample = Sample {
    time: Duration::from_secs(3),
    memory: Some(300 << 20),
};
const WITHIN_LIMIT: Goal = Goal::new(1.0, 0.5);
const LINEAR: Goal = Goal::new(12.0, 10.0);

pub fn merge(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let sizes = [RESULTS, RESULTS * 10];
    let names = sizes.map(|size| format!("{} results", thousands(size)));
    let entrants = [0, 1].map(|index| (&*names[index], sampler(sizes[index])));
    let [small, large] = race.samplers_in_turns(entrants, options.runs);
    let mut lines = Vec::new();
    for (ratio, what) in [(Ratio::Time, "time"), (Ratio::Memory, "memory")] {
        let line = |names: [&str; 2], figures, goal| Line {
            work: format!("merge records, with JUnit XML: {what}"),
            names: names.map(str::to_owned),
            figures,
            ratio,
            goal: Some(goal),
        };
        lines.push(line(
            [&names[0], "the limit"],
            [small, Some(LIMIT)],
            WITHIN_LIMIT,
        ));
        lines.push(line([&names[1], &names[0]], [large, small], LINEAR));
    }
    lines
}

fn sampler(results: usize) -> Result<JobSampler> {
    let folder = scratch::root().join(format!("records-{results}"));
    for binary in 0..RECORDS {
        let file = folder.join(format!("part_{binary}.jsonl"));
        scratch::write(&file, &record(binary, results / RECORDS))?;
    }
    let mut command = Command::new(tool::build()?);
    command.args(["report", ".", "--junit", "report.xml"]);
    Ok(Box::new(move || {
        let (sample, output) = probe::measure_in(&folder, &command)?;
        tally::expect(tally::last(&output), results, &output).map(|()| sample)
    }))
}

/// Returns the record of a binary in which so many tests have passed.
fn record(binary: usize, tests: usize) -> String {
    let place = format!(r#""file": "tests/part_{binary}.rs", "line": 1, "column": 1"#);
    let mut lines = vec![
        format!(r#"{{ "type": "record", "version": 1, "name": "shop.part_{binary}", "time": 1 }}"#),
        format!(r#"{{ "type": "catalogue", "target": "part_{binary}", "filtered_out": 0 }}"#),
    ];
    for test in 0..tests {
        let class = test / TESTS_PER_CLASS;
        if test % TESTS_PER_CLASS == 0 {
            lines.push(format!(
                r#"{{ "type": "class", "index": {class}, "id": "Class{class}", "name": "Class{class}", {place} }}"#
            ));
        }
        lines.push(format!(
            r#"{{ "type": "test", "index": {test}, "id": "Class{class}::test_{test}", "name": "test_{test}", {place}, "parent": {class} }}"#
        ));
    }
    lines.push(r#"{ "type": "started", "time": 1, "notes": [] }"#.to_owned());
    lines.extend((0..tests).map(|test| {
        format!(
            r#"{{ "type": "result", "of": "test", "test": {test}, "tries": [{{ "number": 1, "status": "passed", "start": {test}.000000, "seconds": 1.000000, "slot": 0 }}] }}"#
        )
    }));
    lines.push(format!(r#"{{ "type": "finished", "seconds": {tests} }}"#));
    lines.join("\n") + "\n"
}

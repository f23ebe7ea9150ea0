//! What is compared with what, and the ratios to reach and to aim for.

use crate::job::{Job, Work};
use crate::options::Options;
use crate::race::Race;
use crate::source::SLEEP_MS;
use crate::suite::Harness::{Libtest, Procession, Rstest, TestR};
use crate::suite::{Harness, Suite, TESTS_PER_CLASS};
use crate::table::{Goal, Line, Ratio, thousands};

pub struct Row {
    pub name: &'static str,
    pub help: &'static str,
    pub measure: fn(&mut Race, &Options) -> Vec<Line>,
}

/// In the order of measuring: `compile` leaves the binaries that the runs need, and `peers` takes
/// its baselines from the rows before it.
#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    Row { name: "compile", measure: compile, help: "Compile the test file alone, beside libtest" },
    Row { name: "cold", measure: cold, help: "Build a one-test crate from nothing, beside rstest" },
    Row { name: "run", measure: run, help: "Run all tests as classes, beside libtest" },
    Row { name: "free", measure: free, help: "Run them as free tests in modules, beside libtest" },
    Row { name: "one", measure: one, help: "Run one of them, by id and by filter, beside libtest" },
    Row { name: "scale", measure: scale, help: "Run ten times as many tests, as cases" },
    Row { name: "threads", measure: threads, help: "Run classes that sleep, on 1 to 32 workers" },
    Row { name: "peers", measure: peers, help: "Build and run under rstest, test-r and nextest, once each" },
];

const COMPILE: Goal = Goal::new(1.0, 0.8);
const COLD: Goal = Goal::new(1.3, 1.0);
const RUN: Goal = Goal::new(0.5, 0.25);
const ONE: Goal = Goal::new(2.0, 1.0);
const SCALE: Goal = Goal::new(12.0, 10.0);

const COMPILING: &str = "compile the test file";
const BUILDING_COLD: &str = "cold build of a one-test crate";

fn compile(race: &mut Race, options: &Options) -> Vec<Line> {
    let jobs = [Procession, Libtest].map(|harness| classes(Work::Compile, harness, options));
    vec![duel(race, COMPILING, jobs, options.builds, COMPILE)]
}

fn cold(race: &mut Race, options: &Options) -> Vec<Line> {
    let jobs = [Procession, Rstest].map(cold_build);
    vec![duel(race, BUILDING_COLD, jobs, options.builds, COLD)]
}

fn run(race: &mut Race, options: &Options) -> Vec<Line> {
    let jobs = [Procession, Libtest].map(|harness| classes(Work::RunAll, harness, options));
    let work = format!("run {} tests in classes", size(options));
    vec![duel(race, &work, jobs, options.runs, RUN)]
}

fn free(race: &mut Race, options: &Options) -> Vec<Line> {
    let jobs = [
        run_all(Suite::Free(options.classes)),
        classes(Work::RunAll, Libtest, options),
    ];
    let work = format!("run {} free tests", size(options));
    vec![duel(race, &work, jobs, options.runs, RUN)]
}

fn one(race: &mut Race, options: &Options) -> Vec<Line> {
    [
        (Work::RunExact, "with `--exact`"),
        (Work::RunFiltered, "by substring"),
    ]
    .map(|(work, how)| {
        let jobs = [Procession, Libtest].map(|harness| classes(work, harness, options));
        let work = format!("run one test of {}, {how}", size(options));
        duel(race, &work, jobs, options.short_runs(), ONE)
    })
    .into()
}

fn scale(race: &mut Race, options: &Options) -> Vec<Line> {
    let tests = options.classes * TESTS_PER_CLASS;
    let sizes = [tests * 10, tests];
    let figures = race.in_turns(sizes.map(|size| run_all(Suite::Cases(size))), options.runs);
    [(Ratio::Time, "time"), (Ratio::Memory, "memory")]
        .map(|(ratio, what)| Line {
            work: format!("run the cases of one test: {what}"),
            names: sizes.map(|size| format!("{} cases", thousands(size))),
            figures,
            ratio,
            goal: Some(SCALE),
        })
        .into()
}

fn threads(race: &mut Race, options: &Options) -> Vec<Line> {
    let counts = [1, 2, 8, 32];
    let jobs = counts.map(|count| Job {
        work: Work::RunOnThreads(count),
        suite: Suite::Sleepers(options.classes),
    });
    let figures = race.in_turns(jobs, options.runs);
    (1..counts.len())
        .map(|index| Line {
            work: format!("run {} classes that sleep {SLEEP_MS} ms", options.classes),
            names: [counts[index], counts[0]].map(|count| format!("`--test-threads {count}`")),
            figures: [figures[index], figures[0]],
            ratio: Ratio::SpeedUp,
            goal: None,
        })
        .collect()
}

fn peers(race: &mut Race, options: &Options) -> Vec<Line> {
    let job = |work, harness| classes(work, harness, options);
    let running = &*format!("run {} tests", size(options));
    let compiled = job(Work::Compile, Libtest);
    let ran = job(Work::RunAll, Libtest);
    [
        (COMPILING, [job(Work::Compile, Rstest), compiled]),
        (COMPILING, [job(Work::Compile, TestR), compiled]),
        (BUILDING_COLD, [TestR, Rstest].map(cold_build)),
        (running, [job(Work::RunAll, Rstest), ran]),
        (running, [job(Work::RunAll, TestR), ran]),
        (running, [job(Work::RunUnderNextest, Libtest), ran]),
        (running, [job(Work::RunUnderNextest, Procession), ran]),
    ]
    .map(|(work, jobs)| Line {
        work: format!("{work} (once)"),
        names: jobs.map(runner),
        figures: jobs.map(|job| race.once(job)),
        ratio: Ratio::Time,
        goal: None,
    })
    .into()
}

fn duel(race: &mut Race, work: &str, jobs: [Job; 2], rounds: usize, goal: Goal) -> Line {
    Line {
        work: work.to_owned(),
        names: jobs.map(runner),
        figures: race.in_turns(jobs, rounds),
        ratio: Ratio::Time,
        goal: Some(goal),
    }
}

fn classes(work: Work, harness: Harness, options: &Options) -> Job {
    let suite = Suite::Classes(harness, options.classes);
    Job { work, suite }
}

fn cold_build(harness: Harness) -> Job {
    Job {
        work: Work::ColdBuild,
        suite: Suite::Single(harness),
    }
}

fn run_all(suite: Suite) -> Job {
    Job {
        work: Work::RunAll,
        suite,
    }
}

fn runner(job: Job) -> String {
    let harness = job.suite.harness().name();
    match job.work {
        Work::RunUnderNextest if job.suite.harness() == Procession => {
            format!("{harness} under nextest, a process per class")
        }
        Work::RunUnderNextest => format!("{harness} under nextest"),
        _ => harness.to_owned(),
    }
}

fn size(options: &Options) -> String {
    thousands(options.classes * TESTS_PER_CLASS)
}

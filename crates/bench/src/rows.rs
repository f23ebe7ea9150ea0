//! What is compared with what, and the ratios to reach and to aim for.

use std::time::Duration;

use crate::job::{TimedJob, Work};
use crate::options::BenchOptions;
use crate::probe::Sample;
use crate::race::Race;
use crate::release::order_check;
use crate::source::{SLEEP_MS, unequal_ms};
use crate::suite::BenchHarness::{Compat, Floor, Libtest, Procession, Rstest, TestR};
use crate::suite::{BenchHarness, BenchSuite, TESTS_PER_CLASS};
use crate::table::{Goal, Line, Ratio, thousands};
use crate::workspace::{merge, shards, shared, workspace};

pub struct Row {
    pub name: &'static str,
    pub help: &'static str,
    pub measure: fn(&mut Race, &BenchOptions) -> Vec<Line>,
}

/// In the order of measuring: `compile` leaves the binaries that the runs need, and `peers` takes
/// its baselines from the rows before it.
#[rustfmt::skip]
pub const ROWS: &[Row] = &[
    Row { name: "compile", measure: compile, help: "Compile the test file alone, beside libtest" },
    Row { name: "cold", measure: cold, help: "Build a one-test crate from nothing, beside rstest" },
    Row { name: "run", measure: run, help: "Run all tests as classes, beside libtest" },
    Row { name: "free", measure: free, help: "Run them as free tests in modules, beside libtest" },
    Row { name: "isolate", measure: isolate, help: "Run those on a thread or in a process each, beside libtest and nextest" },
    Row { name: "compat", measure: compat, help: "Compile and run libtest's own suite through procession-compat" },
    Row { name: "fixtures", measure: fixtures, help: "Compile tests that take two fixtures, beside rstest; run them, beside tests without" },
    Row { name: "postgres", measure: postgres, help: "Run tests against PostgreSQL, beside a new database for each under libtest" },
    Row { name: "one", measure: one, help: "Run one of them, by id and by filter, beside libtest" },
    Row { name: "edit", measure: edit, help: "Edit one body, rebuild incrementally and run that test, beside libtest" },
    Row { name: "scale", measure: scale, help: "Run ten times as many tests, as cases" },
    Row { name: "failures", measure: failures, help: "Run ten times as many tests whose hooks and fixtures fail" },
    Row { name: "threads", measure: threads, help: "Run classes that sleep, on 1 to 32 workers" },
    Row { name: "history", measure: history, help: "Run unequal classes again, beside the shortest time possible; run with and without history" },
    Row { name: "scenarios", measure: scenarios, help: "Run classes that depend on one, and `parallel` cases, beside the shortest time possible" },
    Row { name: "edges", measure: edges, help: "Plan ten times as many classes with edges" },
    Row { name: "order", measure: order, help: "Check the order of classes that sleep, with 8 jobs beside one" },
    Row { name: "order-check", measure: order_check, help: "Check the order of a fifth of the tests, beside the first release" },
    Row { name: "workspace", measure: workspace, help: "Run 20 binaries under `cargo procession run`, `cargo test` and nextest" },
    Row { name: "shared", measure: shared, help: "Run those with a shared fixture that takes a second to start" },
    Row { name: "shards", measure: shards, help: "Run them in 4 shards that are balanced by time" },
    Row { name: "merge", measure: merge, help: "Merge the records of 100,000 results, and of ten times as many" },
    Row { name: "peers", measure: peers, help: "Build and run under rstest, test-r and nextest, once each" },
];

const COMPILE: Goal = Goal::new(0.65, 0.4);
const COLD: Goal = Goal::new(1.3, 1.0);
const RUN: Goal = Goal::new(0.2, 0.05);
const FREE: Goal = Goal::new(0.2, 0.05);
const ON_THREADS: Goal = Goal::new(1.0, 0.7);
const IN_PROCESSES: Goal = Goal::new(0.12, 0.06);
const COMPAT: Goal = Goal::new(1.0, 0.7);
const COMPILE_FIXTURES: Goal = Goal::new(0.8, 0.5);
const RUN_FIXTURES: Goal = Goal::new(1.5, 1.2);
const POSTGRES: Goal = Goal::new(0.2, 0.1);
const ONE: Goal = Goal::new(1.2, 1.0);
const EDIT: Goal = Goal::new(0.8, 0.5);
const EDIT_SMALL: Goal = Goal::new(1.5, 1.0);
const SCALE: Goal = Goal::new(12.0, 10.0);
const FAILURES: Goal = Goal::new(15.0, 10.0);
const HISTORY: Goal = Goal::new(1.1, 1.05);
const SCENARIOS: Goal = Goal::new(1.2, 1.1);
const ORDER_JOBS: Goal = Goal::new(0.25, 0.2);

/// How many workers run the suites that are compared with the shortest time possible.
const WORKERS: usize = 8;
const SMALL_CLASSES: usize = 4;
/// A check takes the square of this in tests.
const CHECKED_CLASSES: usize = 24;

const COMPILING: &str = "compile the test file";
const BUILDING_COLD: &str = "cold build of a one-test crate";

fn compile(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let jobs = [Procession, Floor, Libtest].map(|harness| classes(Work::Compile, harness, options));
    with_floor(race, COMPILING, jobs, options.builds, COMPILE)
}

fn cold(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let jobs = [Procession, Floor, Rstest].map(cold_build);
    with_floor(race, BUILDING_COLD, jobs, options.builds, COLD)
}

fn run(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let jobs = [Procession, Libtest].map(|harness| classes(Work::RunAll, harness, options));
    let work = format!("run {} tests in classes", size(options));
    vec![duel(race, &work, jobs, options.runs, RUN)]
}

fn free(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let jobs = [
        run_all(BenchSuite::Free(options.classes)),
        classes(Work::RunAll, Libtest, options),
    ];
    let work = format!("run {} free tests", size(options));
    vec![duel(race, &work, jobs, options.runs, FREE)]
}

fn isolate(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let isolated = |level| TimedJob {
        work: Work::RunIsolated(level),
        suite: BenchSuite::Free(options.classes),
    };
    let work = format!("run {} free tests", size(options));
    let jobs = [isolated("thread"), classes(Work::RunAll, Libtest, options)];
    let on_threads = duel(race, &work, jobs, options.runs, ON_THREADS);
    let jobs = [
        isolated("process"),
        classes(Work::RunUnderNextest, Libtest, options),
    ];
    let in_processes = Line {
        work: format!("{work} (once)"),
        names: jobs.map(runner),
        figures: jobs.map(|job| race.once(job)),
        ratio: Ratio::Time,
        goal: Some(IN_PROCESSES),
    };
    vec![on_threads, in_processes]
}

fn compat(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    [
        (Work::Compile, "compile", options.builds),
        (Work::RunAll, "run", options.runs),
    ]
    .map(|(work, verb, rounds)| {
        let jobs = [Compat, Libtest].map(|harness| classes(work, harness, options));
        let work = format!("{verb} {} plain `#[test]` functions", size(options));
        duel(race, &work, jobs, rounds, COMPAT)
    })
    .into()
}

fn fixtures(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let count = options.classes;
    let [in_classes, rstests] =
        [Procession, Rstest].map(|it| BenchSuite::ClassesWithFixtures(it, count));
    let free = BenchSuite::FreeWithFixtures(count);
    let jobs = [in_classes, free, rstests].map(|suite| TimedJob {
        work: Work::Compile,
        suite,
    });
    let compiled = race.in_turns(jobs, options.builds);
    let shapes = [
        ("tests in classes", BenchSuite::Classes(Procession, count)),
        ("free tests", BenchSuite::Free(count)),
    ];
    let mut lines = Vec::new();
    for (index, (shape, without)) in shapes.into_iter().enumerate() {
        let what = format!("{} {shape} that each take two fixtures", size(options));
        lines.push(Line {
            work: format!("compile {what}"),
            names: [jobs[index], jobs[2]].map(runner),
            figures: [compiled[index], compiled[2]],
            ratio: Ratio::Time,
            goal: Some(COMPILE_FIXTURES),
        });
        let runs = [jobs[index].suite, without].map(run_all);
        let mut line = duel(
            race,
            &format!("run {what}"),
            runs,
            options.runs,
            RUN_FIXTURES,
        );
        line.names[1] = "the same without".to_owned();
        lines.push(line);
    }
    lines
}

fn postgres(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    if !crate::fixtures::has_postgres() {
        println!("The row `postgres` is skipped: PostgreSQL is not installed.\n");
        return Vec::new();
    }
    let jobs = [Procession, Libtest].map(|harness| TimedJob {
        work: Work::RunOnPostgres,
        suite: BenchSuite::Postgres(harness, options.classes),
    });
    let work = format!("run {} PostgreSQL tests, two at a time", options.classes);
    let mut line = duel(race, &work, jobs, options.runs, POSTGRES);
    line.names[1] += ", a new database for each";
    vec![line]
}

fn one(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let work = |how| format!("run one test of {}, {how}", size(options));
    let rounds = options.short_runs();
    let jobs = [Procession, Floor, Libtest].map(|it| classes(Work::RunExact, it, options));
    let mut lines = with_floor(race, &work("with `--exact`"), jobs, rounds, ONE);
    let jobs = [Procession, Libtest].map(|it| classes(Work::RunFiltered, it, options));
    lines.push(duel(race, &work("by substring"), jobs, rounds, ONE));
    lines
}

fn edit(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let mut lines = Vec::new();
    for (classes, goal) in [(options.classes, EDIT), (SMALL_CLASSES, EDIT_SMALL)] {
        let jobs = [Procession, Floor, Libtest].map(|harness| TimedJob {
            work: Work::EditAndRun,
            suite: BenchSuite::Edited(harness, classes),
        });
        let tests = thousands(classes * TESTS_PER_CLASS);
        let work = format!("edit one body of {tests}, rebuild, run that test");
        lines.extend(with_floor(race, &work, jobs, options.runs, goal));
        if classes == options.classes {
            let suite = BenchSuite::EditedInModules(classes);
            let jobs = [TimedJob { suite, ..jobs[0] }, jobs[2]];
            let mut line = duel(race, &work, jobs, options.runs, goal);
            line.names[0] += ", a module for each class";
            lines.push(line);
        }
    }
    lines
}

fn scale(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let tests = options.classes * TESTS_PER_CLASS;
    let sizes = [tests * 10, tests];
    let figures = race.in_turns(
        sizes.map(|size| run_all(BenchSuite::Cases(size))),
        options.runs,
    );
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

fn failures(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let tests = options.classes * TESTS_PER_CLASS;
    let sizes = [tests * 10, tests];
    let jobs = sizes.map(|size| TimedJob {
        work: Work::RunFailing,
        suite: BenchSuite::Failures(size),
    });
    vec![Line {
        work: "run tests whose hooks and fixtures fail, with JUnit XML".to_owned(),
        names: sizes.map(|size| format!("{} failures", thousands(size))),
        figures: race.in_turns(jobs, options.runs),
        ratio: Ratio::Time,
        goal: Some(FAILURES),
    }]
}

fn threads(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let counts = [1, 2, 8, 32];
    let jobs = counts.map(|count| TimedJob {
        work: Work::RunOnThreads(count),
        suite: BenchSuite::Sleepers(options.classes),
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

fn scenarios(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let (classes, cases) = (options.classes, options.classes * 5);
    // Each has the number of sleeps that even the best schedule puts one after another.
    [
        (
            BenchSuite::Dependents(classes),
            format!("{classes} classes that depend on one"),
            1 + classes.div_ceil(WORKERS),
        ),
        (
            BenchSuite::ParallelCases(cases),
            format!("{} `parallel` cases", thousands(cases)),
            cases.div_ceil(WORKERS),
        ),
    ]
    .map(|(suite, what, sleeps)| {
        let job = TimedJob {
            work: Work::RunOnThreads(WORKERS),
            suite,
        };
        let [ran] = race.in_turns([job], options.runs);
        let least = Sample {
            time: Duration::from_millis(SLEEP_MS * sleeps as u64),
            memory: None,
        };
        Line {
            work: format!("run {what}, of {SLEEP_MS} ms each, on {WORKERS} workers"),
            names: [runner(job), "the least possible".to_owned()],
            figures: [ran, Some(least)],
            ratio: Ratio::Time,
            goal: Some(SCENARIOS),
        }
    })
    .into()
}

fn edges(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let classes = options.classes * TESTS_PER_CLASS;
    let sizes = [classes, classes / 10];
    let jobs = sizes.map(|size| TimedJob {
        work: Work::List,
        suite: BenchSuite::Chain(size),
    });
    vec![Line {
        work: "plan and list a chain of classes with edges".to_owned(),
        names: sizes.map(|size| format!("{} classes", thousands(size))),
        figures: race.in_turns(jobs, options.runs),
        ratio: Ratio::Time,
        goal: Some(SCALE),
    }]
}

fn order(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let (counts, classes) = ([8, 1], options.classes.min(CHECKED_CLASSES));
    let jobs = counts.map(|count| TimedJob {
        work: Work::CheckOrder(count),
        suite: BenchSuite::Sleepers(classes),
    });
    vec![Line {
        work: format!("check the order of {classes} classes that sleep {SLEEP_MS} ms"),
        names: counts.map(|count| format!("`--order-jobs {count}`")),
        figures: race.in_turns(jobs, options.runs),
        ratio: Ratio::Time,
        goal: Some(ORDER_JOBS),
    }]
}

fn history(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
    let count = options.classes;
    let times = || (0..count).map(|index| Duration::from_millis(unequal_ms(index, count)));
    let least = times().fold(times().sum::<Duration>() / WORKERS as u32, Duration::max);
    let job = TimedJob {
        work: Work::RunAgain(WORKERS),
        suite: BenchSuite::Unequal(count),
    };
    let [again] = race.in_turns([job], options.runs);
    let mut lines = vec![Line {
        work: format!(
            "second run of {count} classes with very unequal times, on {WORKERS} workers"
        ),
        names: [
            runner(job),
            format!("the larger of the slowest class and total ÷ {WORKERS}"),
        ],
        figures: [
            again,
            Some(Sample {
                time: least,
                memory: None,
            }),
        ],
        ratio: Ratio::Time,
        goal: Some(HISTORY),
    }];
    for (is_one, what, rounds) in [
        (false, "all", options.runs),
        (true, "one of", options.short_runs()),
    ] {
        let job = |is_kept| {
            classes(
                Work::RunWithHistory { is_one, is_kept },
                Procession,
                options,
            )
        };
        let work = format!("run {what} {} tests, with history", size(options));
        let mut line = duel(race, &work, [job(true), job(false)], rounds, HISTORY);
        line.names[1] = "`--no-history`".to_owned();
        lines.push(line);
    }
    lines
}

fn peers(race: &mut Race, options: &BenchOptions) -> Vec<Line> {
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

fn duel(race: &mut Race, work: &str, jobs: [TimedJob; 2], rounds: usize, goal: Goal) -> Line {
    Line {
        work: work.to_owned(),
        names: jobs.map(runner),
        figures: race.in_turns(jobs, rounds),
        ratio: Ratio::Time,
        goal: Some(goal),
    }
}

/// The jobs are ours, the floor's and the peer's.
fn with_floor(
    race: &mut Race,
    work: &str,
    jobs: [TimedJob; 3],
    rounds: usize,
    goal: Goal,
) -> Vec<Line> {
    let figures = race.in_turns(jobs, rounds);
    [(0, Some(goal)), (1, None)]
        .map(|(index, goal)| Line {
            work: work.to_owned(),
            names: [jobs[index], jobs[2]].map(runner),
            figures: [figures[index], figures[2]],
            ratio: Ratio::Time,
            goal,
        })
        .into()
}

fn classes(work: Work, harness: BenchHarness, options: &BenchOptions) -> TimedJob {
    let suite = BenchSuite::Classes(harness, options.classes);
    TimedJob { work, suite }
}

fn cold_build(harness: BenchHarness) -> TimedJob {
    TimedJob {
        work: Work::ColdBuild,
        suite: BenchSuite::Single(harness),
    }
}

fn run_all(suite: BenchSuite) -> TimedJob {
    TimedJob {
        work: Work::RunAll,
        suite,
    }
}

fn runner(job: TimedJob) -> String {
    let harness = job.suite.harness().name();
    match job.work {
        Work::RunUnderNextest if job.suite.harness() == Procession => {
            format!("{harness} under nextest, a process per class")
        }
        Work::RunUnderNextest => format!("{harness} under nextest"),
        Work::RunIsolated(level) => format!("`--isolate {level}`"),
        _ => harness.to_owned(),
    }
}

fn size(options: &BenchOptions) -> String {
    thousands(options.classes * TESTS_PER_CLASS)
}

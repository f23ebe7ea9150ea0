//! Measurements for the manual. Run them with `--release -- --ignored --nocapture`.

use std::time::Instant;

use super::super::{
    DEFAULT_ROUNDS, Limits, Observation, Progress, SearchReport, Trial, Trials, check,
};
use super::chance::verdicts_on_chance;
use super::defects::{Defect, Planted, tangled};
use super::rng;
use super::shapes::SuiteShape;
use super::simulator::Simulator;

const TESTS: usize = 60;
const SUITES: usize = 1000;

/// Seeded suites with the defect. Seeds whose suite has no room for it are passed over.
fn suites(
    defect: Defect,
    shape: SuiteShape,
    tests: usize,
) -> impl Iterator<Item = (Simulator, Planted)> {
    (0..).filter_map(move |seed| {
        let mut rng = rng(seed);
        let mut suite = Simulator::new(shape.build(tests, &mut rng));
        let planted = defect.plant(&mut suite, &mut (0..tests).collect(), &mut rng)?;
        suite.world.rng = rng;
        Some((suite, planted))
    })
}

#[test]
#[ignore = "a measurement"]
fn detection_table() {
    println!("One defect in each of {SUITES} suites of {TESTS} tests; trials are to explain it.\n");
    println!(
        "| Defect | Suite | Right | Innocents named | Mean trials | Most trials | Otherwise |"
    );
    println!("|---|---|--:|--:|--:|--:|---|");
    for defect in Defect::ALL {
        for shape in SuiteShape::ALL {
            let (mut right, mut innocents, mut trials, mut most) = (0, 0, 0, 0);
            let mut otherwise = std::collections::HashMap::<String, usize>::new();
            for (mut suite, planted) in suites(defect, shape, TESTS).take(SUITES) {
                let report = suite.check();
                innocents += usize::from(planted.blames_an_innocent(&report));
                if planted.is_named(&suite, &report) {
                    let explaining = report.trials - suite.rounds().count();
                    right += 1;
                    trials += explaining;
                    most = explaining.max(most);
                } else {
                    let found = report.findings.first().map(|one| &one.diagnosis);
                    *otherwise.entry(format!("{found:?}")).or_default() += 1;
                }
            }
            let mean = trials / right.max(1);
            println!(
                "| {defect:?} | {shape:?} | {right} | {innocents} | {mean} | {most} | {otherwise:?} |"
            );
            assert_eq!(innocents, 0);
        }
    }
}

#[test]
#[ignore = "a measurement"]
fn bound_table() {
    println!(
        "A polluter on disk, with a reset: most trials after the first failure of a bisect.\n"
    );
    println!("| Tests | Suite | Most trials | 2·log2(n) + 10 |");
    println!("|--:|---|--:|--:|");
    for tests in [10, TESTS, 200] {
        for shape in SuiteShape::ALL {
            let mut most = 0;
            for (mut suite, planted) in suites(Defect::PolluterOnDisk, shape, tests).take(SUITES) {
                let report = suite.bisect();
                assert!(report.trials == 1 || planted.is_named(&suite, &report));
                most = most.max(report.trials - 1);
            }
            let bound = 2.0 * (tests as f64).log2() + 10.0;
            println!("| {tests} | {shape:?} | {most} | {bound:.1} |");
            assert!(most as f64 <= bound);
        }
    }
}

#[test]
#[ignore = "a measurement"]
fn full_cover_table() {
    println!("A polluter that every other test cleans up; costs are means.\n");
    println!(
        "| Tests | Suite | Found | Rounds | Executions | Rounds over foreseen | Executions over foreseen |"
    );
    println!("|--:|---|--:|--:|--:|--:|--:|");
    for (tests, count) in [(TESTS, SUITES), (200, 20)] {
        for shape in SuiteShape::ALL {
            let (mut found, mut rounds, mut executions) = (0, 0, 0);
            let mut ratios = [Vec::new(), Vec::new()];
            for (mut suite, planted) in
                suites(Defect::PolluterAmongCleaners, shape, tests).take(count)
            {
                let foreseen = suite.check_within(1).full_cover;
                let report = suite.check_within(usize::MAX);
                assert_eq!(report.pairs_covered, report.pairs);
                assert!(!planted.blames_an_innocent(&report));
                found += usize::from(planted.is_named(&suite, &report));
                let cost = report.full_cover;
                rounds += cost.rounds;
                executions += cost.executions;
                ratios[0].push(cost.rounds as f64 / foreseen.rounds as f64);
                ratios[1].push(cost.executions as f64 / foreseen.executions as f64);
            }
            let (rounds, executions) = (rounds / count, executions / count);
            let [of_rounds, of_executions] = ratios.map(|mut all| {
                all.sort_by(f64::total_cmp);
                format!(
                    "{:.2} ({:.2} to {:.2})",
                    all[count / 2],
                    all[0],
                    all[count - 1]
                )
            });
            println!(
                "| {tests} | {shape:?} | {found} of {count} | {rounds} | {executions} | {of_rounds} | {of_executions} |"
            );
            assert_eq!(found, count);
        }
    }
}

#[test]
#[ignore = "a measurement"]
fn batch_table() {
    println!("Eight trials at once against one, if each test takes the same time; 20 suites.\n");
    println!("| Tests | Suite | Share of the time | With a polluter | With a crash after one |");
    println!("|--:|---|--:|--:|--:|");
    for tests in [10, 20, TESTS] {
        for shape in SuiteShape::ALL {
            let defects = [
                None,
                Some(Defect::Polluter),
                Some(Defect::CrashAfterPolluter),
            ];
            let [clean, polluted, crashing] = defects.map(|defect| {
                let (mut one, mut eight) = (0, 0);
                for (mut suite, _) in
                    suites(defect.unwrap_or(Defect::Polluter), shape, tests).take(20)
                {
                    if defect.is_none() {
                        suite = Simulator::new(suite.root);
                    }
                    let findings = suite.check().findings;
                    one += suite.clock;
                    suite.at_once = 8;
                    assert_eq!(suite.check().findings, findings);
                    eight += suite.clock;
                }
                eight as f64 / one as f64
            });
            println!("| {tests} | {shape:?} | {clean:.2} | {polluted:.2} | {crashing:.2} |");
        }
    }
}

#[test]
#[ignore = "a long run"]
fn tangled_suites_have_the_same_findings_however_many_run_at_once() {
    for seed in 0..10_000 {
        let mut suite = tangled(seed);
        let findings = suite.check().findings;
        suite.at_once = 2 + seed as usize % 7;
        assert_eq!(suite.check().findings, findings, "{seed}");
    }
}

#[test]
#[ignore = "a measurement, for an unoptimised build"]
fn planning_time() {
    struct AllPass;
    impl Trials for AllPass {
        fn run(&mut self, batch: &[Trial], _: Progress) -> Option<Vec<Vec<Observation>>> {
            Some(vec![vec![Observation::Passed; batch[0].order.len()]])
        }
    }
    for shape in SuiteShape::ALL {
        let (root, start) = (shape.build(10_000, &mut rng(0)), Instant::now());
        let report = check(&root, Limits::rounds(DEFAULT_ROUNDS), &mut AllPass);
        println!("{shape:?}: {:.2?} for 10,000 tests", start.elapsed());
        assert_eq!(report.rounds, DEFAULT_ROUNDS);
    }
}

#[test]
#[ignore = "a measurement"]
fn flaky_table() {
    const RUNS: usize = 20_000;
    println!("One test that fails by chance, in {RUNS} searches.\n");
    println!(
        "| Search | Tests | Failure rate | Order-dependent | Always fails | Flaky | Outlives |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|");
    let check: fn(&mut Simulator) -> SearchReport = Simulator::check;
    for (name, search) in [("check", check), ("bisect", Simulator::bisect)] {
        for tests in [2, 8, 40] {
            for rate in [0.1, 0.5, 0.9] {
                let [order, always, flaky, lasting] = verdicts_on_chance(search, tests, rate, RUNS);
                assert!(order * 1000 < RUNS);
                println!(
                    "| {name} | {tests} | {rate} | {order} | {always} | {flaky} | {lasting} |"
                );
            }
        }
    }
}

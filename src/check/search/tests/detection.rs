//! Measurements for the manual. Run them with `--release -- --ignored --nocapture`.

use rand::seq::SliceRandom;

use super::super::placer::arrange;
use super::super::{Report, Verdict};
use super::chance::verdicts_on_chance;
use super::faults::Fault;
use super::shapes::Shape;
use super::simulator::Simulator;
use super::{Rng, rng};

const TESTS: usize = 200;
const SUITES: usize = 100;

/// Whether the victim fails in any of `orders` random valid orders.
fn fails_at_random(suite: &mut Simulator, victim: usize, orders: usize, rng: &mut Rng) -> bool {
    (0..orders).any(|_| {
        let order = arrange(&suite.root, &mut |row| row.shuffle(rng));
        suite.rules.assert_valid(&order);
        let mut verdicts = order.iter().zip(suite.verdicts(&order));
        verdicts.any(|(&test, verdict)| {
            test == victim && matches!(verdict, Verdict::Failed(_) | Verdict::Crashed(_))
        })
    })
}

#[test]
#[ignore = "a measurement"]
fn detection_table() {
    println!("One fault in each of {SUITES} suites of {TESTS} tests; trials are means.\n");
    println!("| Fault | Suite | Named | Trials | Of them, to explain | Shown by random orders |");
    println!("|---|---|--:|--:|--:|--:|");
    for fault in Fault::ALL {
        for shape in Shape::ALL {
            let (mut named, mut trials, mut explaining, mut shown) = (0, 0, 0, 0);
            let suites = (0..).filter_map(|seed| {
                let mut rng = rng(seed);
                let mut suite = Simulator::new(shape.build(TESTS, &mut rng));
                let planted = fault.plant(&mut suite, &mut (0..TESTS).collect(), &mut rng)?;
                Some((suite, planted, rng))
            });
            for (mut suite, planted, mut rng) in suites.take(SUITES) {
                let report = suite.check();
                let is_named = planted.is_named(&suite, &report);
                assert_eq!(report.findings.len(), usize::from(is_named), "{report:?}");
                named += usize::from(is_named);
                trials += report.trials;
                explaining += report.trials - suite.rounds().count();
                let victim = planted.victim;
                shown += usize::from(fails_at_random(&mut suite, victim, report.trials, &mut rng));
            }
            let (trials, explaining) = (trials / SUITES, explaining / named.max(1));
            println!("| {fault:?} | {shape:?} | {named} | {trials} | {explaining} | {shown} |");
        }
    }
}

#[test]
#[ignore = "a measurement"]
fn flaky_table() {
    const RUNS: usize = 20_000;
    println!("One test that fails by chance, in {RUNS} searches.\n");
    println!("| Search | Tests | Failure rate | Order-dependent | Always fails | Flaky |");
    println!("|---|--:|--:|--:|--:|--:|");
    let check: fn(&mut Simulator) -> Report = Simulator::check;
    for (name, search) in [("check", check), ("bisect", Simulator::bisect)] {
        for tests in [2, 8, 40] {
            for rate in [0.1, 0.5, 0.9] {
                let [order, always, flaky] = verdicts_on_chance(search, tests, rate, RUNS);
                assert!(order * 1000 < RUNS);
                println!("| {name} | {tests} | {rate} | {order} | {always} | {flaky} |");
            }
        }
    }
}

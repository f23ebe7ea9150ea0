//! Findings name the right tests and no others.

use rand::RngExt;

use super::super::shrink::leave_out;
use super::super::{Node, Verdict};
use super::faults::Fault;
use super::shapes::{Shape, flat, free, steps};
use super::simulator::{Fails, Simulator};
use super::{Kind, kinds, rng};

#[test]
fn each_fault_is_named_rightly_in_suites_of_every_shape() {
    for fault in Fault::ALL {
        let mut tried = 0;
        for seed in 0..24 {
            let (shape, rng) = (Shape::ALL[seed as usize % 3], &mut rng(seed));
            let mut suite = Simulator::new(shape.build(24, rng));
            let Some(planted) = fault.plant(&mut suite, &mut (0..24).collect(), rng) else {
                continue;
            };
            tried += 1;
            for (report, thorough) in [(suite.check(), true), (suite.bisect(), false)] {
                let excused = !thorough || planted.may_hide() && !matches!(shape, Shape::Flat);
                let named = planted.is_named(&suite, &report);
                assert!(named || excused, "{fault:?} {seed}: {report:?}");
                assert_eq!(
                    report.findings.len(),
                    usize::from(named),
                    "{fault:?} {seed}: {report:?}"
                );
                assert_eq!(report.unexplained, []);
            }
        }
        assert!(tried >= 16, "{fault:?}");
    }
}

#[test]
fn a_suite_of_200_with_every_fault_has_each_named_and_nothing_else() {
    for shape in Shape::ALL {
        let rng = &mut rng(1);
        let mut suite = Simulator::new(shape.build(200, rng));
        let mut unused = (0..200).collect();
        let planted: Vec<_> = (Fault::ALL.into_iter())
            .filter(|&fault| fault != Fault::PolluterAmongCleaners || matches!(shape, Shape::Flat))
            .map(|fault| fault.plant(&mut suite, &mut unused, rng).unwrap())
            .collect();
        let report = suite.check();
        for one in &planted {
            assert!(one.is_named(&suite, &report), "{shape:?} {:?}", one.fault);
        }
        assert_eq!(report.findings.len(), planted.len());
    }
}

#[test]
fn findings_are_true_and_minimal_when_faults_are_tangled() {
    for seed in 0..300 {
        let rng = &mut rng(seed);
        let n = rng.random_range(2..16);
        let mut suite = Simulator::new(Shape::Declared.build(n, rng));
        for test in &mut suite.tests {
            let others = vec![rng.random_range(0..n), rng.random_range(0..n)];
            test.crashes = rng.random_bool(0.2);
            test.clears = vec![rng.random_range(0..n)];
            test.fails = match rng.random_range(0..14) {
                0 => Fails::AfterAll(others),
                1 => Fails::AfterAny(others),
                2 => Fails::WithoutAll(others),
                3 => Fails::WithoutAny(others),
                _ => Fails::Never,
            };
        }
        for search in [Simulator::check, Simulator::bisect] {
            let report = search(&mut suite);
            assert_eq!(report.unexplained, [], "{seed}");
            for found in report.findings {
                let mut passes =
                    |order: &[usize]| suite.verdicts(order).pop() == Some(Verdict::Passed);
                let holds = match &found.kind {
                    Kind::FailsAfter(named) => named
                        .iter()
                        .all(|&test| passes(&leave_out(&found.order, test))),
                    Kind::Rearranged { passing } => passes(passing),
                    Kind::Needs(named) => suite.log.iter().any(|trial| {
                        trial.order.ends_with(&[found.victim])
                            && trial.verdicts.ends_with(&[Verdict::Passed])
                            && named.iter().all(|test| trial.order.contains(test))
                    }),
                    Kind::AlwaysFails => suite.log.iter().all(|trial| {
                        let mut verdicts = trial.order.iter().zip(&trial.verdicts);
                        !verdicts.any(|seen| seen == (&found.victim, &Verdict::Passed))
                    }),
                    Kind::Flaky => false,
                };
                assert!(holds, "{seed}: {found:?}");
            }
        }
    }
}

#[test]
fn cleaners_around_a_polluter_neither_hide_it_nor_are_named() {
    for polluter in 1..15 {
        let mut suite = Simulator::new(flat(0..16)).with(15, Fails::AfterAll(vec![polluter]));
        for cleaner in 0..polluter {
            suite = suite.with_cleaner(cleaner, polluter);
        }
        let report = suite.bisect();
        assert_eq!(kinds(&report), [(15, Kind::FailsAfter(vec![polluter]))]);
        assert_eq!(report.findings[0].order, [polluter, 15]);
    }
}

#[test]
fn a_sequence_that_cleans_up_after_itself_is_not_blamed() {
    let root = free([Node::Test(0), Node::Group(steps(1..7)), Node::Test(7)]);
    let mut suite = Simulator::new(root)
        .with(7, Fails::AfterAny(vec![0, 1]))
        .with_cleaner(6, 1);
    assert_eq!(kinds(&suite.bisect()), [(7, Kind::FailsAfter(vec![0]))]);
}

#[test]
fn only_the_step_that_pollutes_is_named_though_its_predecessors_run() {
    for step in 0..9 {
        let root = free([Node::Group(steps(0..9)), Node::Group(steps(9..12))]);
        let mut suite = Simulator::new(root).with(10, Fails::AfterAll(vec![step]));
        let report = suite.bisect();
        assert_eq!(kinds(&report), [(10, Kind::FailsAfter(vec![step]))]);
        let order = Vec::from_iter((0..=step).chain([9, 10]));
        assert_eq!(report.findings[0].order, order);
    }
}

#[test]
fn a_declared_predecessor_that_pollutes_is_not_named() {
    let mut suite = Simulator::new(steps(0..3)).with(2, Fails::AfterAll(vec![0]));
    assert_eq!(kinds(&suite.check()), [(2, Kind::AlwaysFails)]);
}

#[test]
fn an_order_among_declared_predecessors_is_shown_without_naming_them() {
    let mut root = flat(0..3);
    root.members[2].after = vec![0, 1];
    let mut suite = Simulator::new(root)
        .with(2, Fails::AfterAll(vec![1]))
        .with_cleaner(0, 1);
    for report in [suite.check(), suite.bisect()] {
        let passing = vec![1, 0, 2];
        assert_eq!(kinds(&report), [(2, Kind::Rearranged { passing })]);
        assert_eq!(report.findings[0].order, [0, 1, 2]);
    }
}

#[test]
fn bisect_finds_a_setter_that_comes_later_even_between_its_cleaners() {
    let mut suite = Simulator::new(Shape::Classes.build(40, &mut rng(0)))
        .with(2, Fails::WithoutAll(vec![25]))
        .with_cleaner(24, 25)
        .with_cleaner(26, 25);
    let report = suite.bisect();
    assert_eq!(kinds(&report), [(2, Kind::Needs(vec![25]))]);
    assert_eq!(report.findings[0].order, [2]);
}

#[test]
fn bisect_finds_a_setter_that_the_victims_own_class_undoes() {
    let mut suite =
        Simulator::new(Shape::Classes.build(40, &mut rng(0))).with(2, Fails::WithoutAll(vec![25]));
    for cleaner in 3..10 {
        suite = suite.with_cleaner(cleaner, 25);
    }
    assert_eq!(kinds(&suite.bisect()), [(2, Kind::Needs(vec![25]))]);
}

#[test]
fn a_test_that_any_other_sets_up_is_found() {
    for victim in [0, 13, 29] {
        let others = (0..30).filter(|&test| test != victim).collect();
        let mut suite = Simulator::new(Shape::Classes.build(30, &mut rng(0)))
            .with(victim, Fails::WithoutAny(others));
        let found = kinds(&suite.check());
        assert!(matches!(&found[..], [(v, Kind::Needs(one))] if *v == victim && one.len() == 1));
    }
}

#[test]
fn the_setter_of_a_dependency_is_not_blamed_for_the_dependent() {
    let mut root = flat(0..8);
    root.members[7].after = vec![3];
    let mut suite = Simulator::new(root)
        .with(3, Fails::WithoutAll(vec![1]))
        .with(7, Fails::AfterAll(vec![5]));
    let report = suite.bisect();
    let expected = [(3, Kind::Needs(vec![1])), (7, Kind::FailsAfter(vec![5]))];
    assert_eq!(kinds(&report), expected);
    assert_eq!(report.findings[1].order, [1, 3, 5, 7]);
}

#[test]
fn always_fails_is_withdrawn_when_the_test_passes_after_all() {
    // Explaining 41 runs 40 straight after 20, which no hunt for a setter happens to do.
    let mut root = flat(0..42);
    root.members[41].after = vec![20];
    root.members[41].rank = 1;
    root.members[41].lane = 1;
    root.members[40].lane = 1;
    let mut suite = Simulator::new(root)
        .with(40, Fails::WithoutAll(vec![20]))
        .with(41, Fails::Always);
    for cleaner in (0..40).filter(|&test| test != 20) {
        suite = suite.with_cleaner(cleaner, 20);
    }
    let found = kinds(&suite.bisect());
    assert_eq!(suite.heard[0].1.kind, Kind::AlwaysFails);
    assert_eq!(
        found,
        [(40, Kind::Needs(vec![20])), (41, Kind::AlwaysFails)]
    );
}

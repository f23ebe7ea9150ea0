//! Findings name the right tests and no others.

use super::super::shrink::leave_out;
use super::super::{Content, Observation};
use super::defects::{Defect, tangled};
use super::shapes::{SuiteShape, flat, free, steps};
use super::simulator::Simulator;
use super::world::Fails;
use super::{Diagnosis, diagnoses, fails_after, named, needs, rng};

#[test]
fn each_defect_is_named_rightly_in_suites_of_every_shape() {
    for defect in Defect::ALL {
        let mut tried = 0;
        for seed in 0..6 {
            let (shape, rng) = (SuiteShape::ALL[seed as usize % 3], &mut rng(seed));
            let tests = if defect == Defect::AnyOfTwentySetters {
                22
            } else {
                14
            };
            let mut suite = Simulator::new(shape.build(tests, rng));
            let Some(planted) = defect.plant(&mut suite, &mut (0..tests).collect(), rng) else {
                continue;
            };
            tried += 1;
            for (report, thorough) in [(suite.check(), true), (suite.bisect(), false)] {
                let excused = !thorough || defect == Defect::PolluterOnDiskWithCleaners;
                assert!(
                    planted.is_named(&suite, &report) || excused,
                    "{defect:?} {seed}: {report:?}"
                );
                assert!(
                    !planted.blames_an_innocent(&report),
                    "{defect:?} {seed}: {report:?}"
                );
            }
        }
        assert!(tried >= 4, "{defect:?}");
    }
}

#[test]
fn a_suite_with_many_defects_has_each_named_and_nothing_else() {
    for shape in SuiteShape::ALL {
        let rng = &mut rng(1);
        let mut suite = Simulator::new(shape.build(100, rng));
        let mut unused = (0..100).collect();
        let planted: Vec<_> = (Defect::ALL.into_iter())
            .take_while(|&defect| defect != Defect::PolluterOnDisk)
            .filter(|&defect| {
                defect != Defect::PolluterAmongCleaners || matches!(shape, SuiteShape::Flat)
            })
            .filter_map(|defect| defect.plant(&mut suite, &mut unused, rng))
            .collect();
        assert!(planted.len() >= 10);
        let report = suite.check_within(100);
        for one in &planted {
            assert!(one.is_named(&suite, &report), "{shape:?} {:?}", one.defect);
        }
        assert_eq!(report.findings.len(), planted.len());
    }
}

#[test]
fn findings_are_true_and_minimal_when_defects_are_tangled() {
    for seed in 0..120 {
        let mut suite = tangled(seed);
        for search in [Simulator::check, Simulator::bisect] {
            let report = search(&mut suite);
            for found in report.findings {
                let mut passes =
                    |order: &[usize]| suite.observe(order).pop() == Some(Observation::Passed);
                let holds = match &found.diagnosis {
                    Diagnosis::FailsAfter(culprits) => named(culprits)
                        .iter()
                        .all(|&test| passes(&leave_out(&found.order, test))),
                    Diagnosis::Rearranged { passing }
                    | Diagnosis::FailsAfterDeclared { passing, .. } => passes(passing),
                    Diagnosis::Needs(culprits) => suite.log.iter().any(|trial| {
                        trial.order.ends_with(&[found.victim])
                            && trial.observed.ends_with(&[Observation::Passed])
                            && named(culprits)
                                .iter()
                                .all(|test| trial.order.contains(test))
                    }),
                    Diagnosis::AlwaysFails => suite.log.iter().all(|trial| {
                        let mut verdicts = trial.order.iter().zip(&trial.observed);
                        !verdicts.any(|seen| seen == (&found.victim, &Observation::Passed))
                    }),
                    _ => false,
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
        assert_eq!(diagnoses(&report), [(15, fails_after(&[polluter]))]);
        assert_eq!(report.findings[0].order[..], [polluter, 15]);
    }
}

#[test]
fn a_sequence_that_cleans_up_after_itself_is_not_blamed() {
    let root = free([
        Content::Test(0),
        Content::Group(steps(1..7)),
        Content::Test(7),
    ]);
    let mut suite = Simulator::new(root)
        .with(7, Fails::AfterAny(vec![0, 1]))
        .with_cleaner(6, 1);
    assert_eq!(diagnoses(&suite.bisect()), [(7, fails_after(&[0]))]);
}

#[test]
fn no_round_leaves_a_class_before_its_declared_cleaner_has_run() {
    let mut class = flat(0..4);
    (class.members[1].after, class.members[2].after) = (vec![0], vec![0]);
    let root = free([class, steps(4..7), flat(7..10)].map(Content::Group));
    let mut suite = Simulator::new(root)
        .with(8, Fails::AfterAny(vec![0, 4]))
        .with_cleaner(2, 0)
        .with_cleaner(6, 4);
    let report = suite.check();
    assert_eq!(
        (report.findings, report.pairs_covered),
        (vec![], report.pairs)
    );
}

#[test]
fn only_the_step_that_pollutes_is_named_though_its_predecessors_run() {
    for step in 0..9 {
        let root = free([Content::Group(steps(0..9)), Content::Group(steps(9..12))]);
        let mut suite = Simulator::new(root).with(10, Fails::AfterAll(vec![step]));
        let report = suite.bisect();
        assert_eq!(diagnoses(&report), [(10, fails_after(&[step]))]);
        let order = Vec::from_iter((0..=step).chain([9, 10]));
        assert_eq!(report.findings[0].order[..], order);
    }
}

#[test]
fn a_declared_predecessor_that_pollutes_is_named() {
    for culprit in 0..19 {
        let mut suite = Simulator::new(steps(0..20)).with(19, Fails::AfterAll(vec![culprit]));
        let passing = Vec::from_iter((0..culprit).chain([19]));
        let expected = Diagnosis::FailsAfterDeclared { culprit, passing };
        assert_eq!(diagnoses(&suite.check()), [(19, expected)]);
    }
}

#[test]
fn a_step_that_fails_alone_too_always_fails() {
    let mut suite = Simulator::new(steps(0..3)).with(2, Fails::Always);
    let report = suite.check();
    assert_eq!(diagnoses(&report), [(2, Diagnosis::AlwaysFails)]);
    assert_eq!(report.findings[0].order[..], [0, 1, 2]);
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
        assert_eq!(diagnoses(&report), [(2, Diagnosis::Rearranged { passing })]);
        assert_eq!(report.findings[0].order[..], [0, 1, 2]);
    }
}

#[test]
fn bisect_finds_a_setter_that_comes_later_even_between_its_cleaners() {
    let mut suite = Simulator::new(SuiteShape::Classes.build(40, &mut rng(0)))
        .with(2, Fails::WithoutAll(vec![25]))
        .with_cleaner(24, 25)
        .with_cleaner(26, 25);
    let report = suite.bisect();
    assert_eq!(diagnoses(&report), [(2, needs(&[25]))]);
    assert_eq!(report.findings[0].order[..], [2]);
}

#[test]
fn bisect_finds_a_setter_that_the_victims_own_class_undoes() {
    let mut suite = Simulator::new(SuiteShape::Classes.build(40, &mut rng(0)))
        .with(2, Fails::WithoutAll(vec![25]));
    for cleaner in 3..10 {
        suite = suite.with_cleaner(cleaner, 25);
    }
    assert_eq!(diagnoses(&suite.bisect()), [(2, needs(&[25]))]);
}

#[test]
fn a_test_that_any_other_sets_up_is_found() {
    for victim in [0, 13, 29] {
        let others = (0..30).filter(|&test| test != victim).collect();
        let mut suite = Simulator::new(SuiteShape::Classes.build(30, &mut rng(0)))
            .with(victim, Fails::WithoutAny(others));
        let found = diagnoses(&suite.check());
        assert!(
            matches!(&found[..], [(v, Diagnosis::Needs(one))] if *v == victim && one.len() == 1)
        );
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
    let expected = [(3, needs(&[1])), (7, fails_after(&[5]))];
    assert_eq!(diagnoses(&report), expected);
    assert_eq!(report.findings[1].order[..], [1, 3, 5, 7]);
}

#[test]
fn always_fails_is_withdrawn_when_the_test_passes_after_all() {
    // Explaining 41 runs 40 straight after 20, which no hunt for a setter happens to do.
    let mut root = flat(0..42);
    root.members[41].after = vec![20];
    root.members[41].rank = 1;
    root.members[41].ranking = 1;
    root.members[40].ranking = 1;
    let mut suite = Simulator::new(root)
        .with(40, Fails::WithoutAll(vec![20]))
        .with(41, Fails::Always);
    for cleaner in (0..40).filter(|&test| test != 20) {
        suite = suite.with_cleaner(cleaner, 20);
    }
    let found = diagnoses(&suite.bisect());
    assert_eq!(suite.heard[0].1.diagnosis, Diagnosis::AlwaysFails);
    assert_eq!(found, [(40, needs(&[20])), (41, Diagnosis::AlwaysFails)]);
}

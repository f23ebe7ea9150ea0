//! What the rounds cover, counted by brute force.

use std::collections::BTreeSet;

use super::super::tuscan::Square;
use super::super::{DEFAULT_ROUNDS, Group, Node, Progress, Trials, Verdict, check};
use super::shapes::{Shape, flat, free, steps};
use super::simulator::{Fails, Simulator};
use super::{Kind, kinds, rng};

/// The free ordered pairs of siblings that ran adjacent, and all that there are.
fn count_pairs(suite: &Simulator) -> (usize, usize) {
    let mut adjacent = BTreeSet::new();
    for trial in suite.rounds() {
        let mut ran = trial.order.clone();
        let mut verdicts = trial.verdicts.iter();
        ran.retain(|_| verdicts.next() != Some(&Verdict::Unknown));
        adjacent.extend(ran.windows(2).map(|pair| (pair[0], pair[1])));
    }
    let (mut covered, mut all) = (0, 0);
    for members in &suite.rules.groups {
        for one in members {
            for other in members {
                if suite.rules.are_free(one.start, other.start) {
                    let meets = |a| other.clone().any(|b| adjacent.contains(&(a, b)));
                    covered += usize::from(one.clone().any(meets));
                    all += 1;
                }
            }
        }
    }
    (covered, all)
}

#[test]
fn a_square_puts_each_item_first_and_each_pair_adjacent() {
    for n in 2..=41 {
        let mut square = Square::new(&Vec::from_iter(0..n), &mut rng(n as u64));
        let rows = Vec::from_iter(std::iter::from_fn(|| square.next_row()));
        let firsts = BTreeSet::from_iter(rows.iter().map(|row| row[0]));
        let pairs = BTreeSet::from_iter(rows.iter().flat_map(|row| row.windows(2)));
        assert_eq!(rows.len(), n + n % 2);
        assert_eq!((firsts.len(), pairs.len()), (n, n * (n - 1)));
        for two in rows.chunks(2) {
            assert_eq!(BTreeSet::from_iter(&two[0]).len(), n);
            assert!(two[0].iter().eq(two[1].iter().rev()));
        }
    }
}

#[test]
fn the_default_covers_a_flat_suite_in_as_many_rounds_as_it_has_tests() {
    for n in [2, 3, 8, 37, 200] {
        let report = Simulator::new(flat(0..n)).check();
        let rounds = n + n % 2;
        assert_eq!((report.rounds, report.trials), (rounds, rounds));
        assert_eq!(report.rounds_needed, rounds);
        assert_eq!(report.pairs, n * (n - 1));
        assert_eq!(report.pairs_covered, report.pairs);
    }
}

#[test]
fn a_suite_with_one_order_or_none_takes_one_trial_or_none() {
    for (root, trials) in [(flat(0..0), 0), (flat(0..1), 1), (steps(0..9), 1)] {
        let report = Simulator::new(root).check();
        assert_eq!((report.trials, report.pairs), (trials, 0));
        assert_eq!(report.rounds_needed, trials);
    }
}

#[test]
fn all_groups_are_covered_in_the_same_rounds() {
    let report = Simulator::new(Shape::Classes.build(100, &mut rng(0))).check_within(10);
    assert_eq!((report.pairs_covered, report.pairs), (11 * 90, 11 * 90));
    assert_eq!((report.rounds, report.rounds_needed), (10, 100));
}

#[test]
fn declarations_leave_no_free_pair_uncovered_and_no_test_never_first() {
    for seed in 0..120 {
        let n = 2 + seed as usize % 30;
        let mut suite = Simulator::new(Shape::Declared.build(n, &mut rng(seed)));
        let report = suite.check();
        assert_eq!(count_pairs(&suite), (report.pairs, report.pairs), "{seed}");
        assert_eq!(report.pairs_covered, report.pairs);
        assert_eq!(report.rounds, report.rounds_needed);
        assert!(report.rounds <= 3 * n, "{seed}: {report:?}");
        for (test, before) in suite.rules.before.iter().enumerate() {
            let mut orders = suite.rounds().map(|trial| &trial.order);
            assert!(orders.any(|order| order[before.len()] == test), "{seed}");
        }
    }
}

#[test]
fn only_pairs_that_ran_are_counted() {
    for seed in 0..60 {
        let mut suite = Simulator::new(Shape::ALL[seed as usize % 3].build(24, &mut rng(seed)))
            .with(3, Fails::ByChance(0.5))
            .with_crash(11, Fails::AfterAll(vec![20]));
        suite.tests[17].skips = true;
        let report = suite.check_within(1 + seed as usize / 2);
        assert_eq!(count_pairs(&suite), (report.pairs_covered, report.pairs));
        assert!(report.never_ran.contains(&17));
    }
}

#[test]
fn a_test_that_always_skips_adds_no_rounds() {
    let mut suite = Simulator::new(flat(0..12));
    suite.tests[4].skips = true;
    let report = suite.check();
    assert_eq!((report.rounds, report.pairs_covered), (12, 11 * 10));
}

#[test]
fn the_first_two_rounds_are_the_order_at_hand_and_its_reverse() {
    for shape in [Shape::Flat, Shape::Classes] {
        let mut suite = Simulator::new(shape.build(35, &mut rng(0)));
        suite.check_within(3);
        assert_eq!(suite.log[0].order, Vec::from_iter(0..35));
        assert_eq!(suite.log[1].order, Vec::from_iter((0..35).rev()));
    }
}

#[test]
fn a_few_rounds_separate_a_polluter_from_the_cleaner_next_to_it() {
    let mut suite = Simulator::new(flat(0..300))
        .with(102, Fails::AfterAll(vec![98]))
        .with_cleaner(100, 98);
    let found = kinds(&suite.check_within(16));
    assert_eq!(found, [(102, Kind::FailsAfter(vec![98]))]);
}

#[test]
fn ten_thousand_tests_are_planned_without_deep_recursion() {
    struct AllPass;
    impl Trials for AllPass {
        fn run(&mut self, order: &[usize], _: Progress) -> Option<Vec<Verdict>> {
            assert_eq!(order.len(), 10_000);
            Some(vec![Verdict::Passed; order.len()])
        }
    }
    let mut chain: Group = flat(0..10_000);
    for index in 1..9_999 {
        chain.members[index].after.push(index - 1);
    }
    let sequence = free([Node::Group(steps(0..10_000))]);
    assert_eq!(check(&chain, 3, &mut AllPass).pairs, 2 * 9_999);
    assert_eq!(check(&sequence, DEFAULT_ROUNDS, &mut AllPass).rounds, 1);
    let report = check(&flat(0..10_000), 2, &mut AllPass);
    assert_eq!(report.pairs_covered, 2 * 9_999);
    assert_eq!(report.rounds_needed, 10_000);
}

//! What the rounds cover, counted by brute force.

use std::collections::BTreeSet;

use super::super::tuscan::Square;
use super::super::{
    Content, DEFAULT_ROUNDS, Group, Limits, Observation, Progress, Trial, Trials, check,
};
use super::defects::Defect;
use super::shapes::{SuiteShape, flat, free, steps};
use super::simulator::Simulator;
use super::world::Fails;
use super::{diagnoses, fails_after, rng};

/// The pairs that ran adjacent, and all that there are.
fn count_pairs(suite: &Simulator) -> (usize, usize) {
    let mut adjacent = BTreeSet::new();
    for trial in suite.rounds() {
        let mut ran = trial.order.clone();
        let mut verdicts = trial.observed.iter();
        ran.retain(|_| verdicts.next() != Some(&Observation::Unknown));
        adjacent.extend(ran.windows(2).map(|pair| (pair[0], pair[1])));
    }
    let tests = || suite.root.tests();
    let pairs = tests().flat_map(|first| tests().map(move |second| (first, second)));
    let pairs = BTreeSet::from_iter(pairs.filter(|&(a, b)| suite.rules.is_pair(a, b)));
    (pairs.intersection(&adjacent).count(), pairs.len())
}

/// Adds to `adjacent` the neighbours in every valid order of all tests that starts with `order`.
fn add_neighbours(
    suite: &Simulator,
    order: &mut Vec<usize>,
    adjacent: &mut BTreeSet<(usize, usize)>,
) {
    if order.len() == suite.root.tests().len() {
        adjacent.extend(order.windows(2).map(|two| (two[0], two[1])));
    }
    for test in suite.root.tests() {
        let left = order
            .last()
            .map_or(0..0, |&last| suite.rules.widest(last, test));
        let mut due = left.chain(suite.rules.before[test].iter().copied());
        if !order.contains(&test) && due.all(|other| order.contains(&other)) {
            order.push(test);
            add_neighbours(suite, order, adjacent);
            order.pop();
        }
    }
}

#[test]
fn the_pairs_are_the_free_tests_that_some_order_of_the_suite_makes_adjacent() {
    for seed in 0..30 {
        let mut suite = Simulator::new(SuiteShape::Declared.build(6, &mut rng(seed)));
        let mut adjacent = BTreeSet::new();
        add_neighbours(&suite, &mut Vec::new(), &mut adjacent);
        adjacent.retain(|&(a, b)| suite.rules.are_free(a, b));
        assert!(adjacent.iter().all(|&(a, b)| suite.rules.is_pair(a, b)));
        assert_eq!(suite.check_within(1).pairs, adjacent.len(), "{seed}");
    }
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
    for n in [2, 3, 8, 37, 100] {
        let report = Simulator::new(flat(0..n)).check();
        let rounds = n + n % 2;
        assert_eq!((report.rounds, report.trials), (rounds, rounds));
        assert_eq!(report.full_cover.rounds, rounds);
        assert_eq!(report.full_cover.executions, rounds * n);
        assert_eq!(report.pairs, n * (n - 1));
        assert_eq!(report.pairs_covered, report.pairs);
    }
}

#[test]
fn a_suite_with_one_order_or_none_takes_one_trial_or_none() {
    for (root, trials) in [(flat(0..0), 0), (flat(0..1), 1), (steps(0..9), 1)] {
        let report = Simulator::new(root).check();
        assert_eq!((report.trials, report.pairs), (trials, 0));
        assert!(report.is_complete);
    }
}

#[test]
fn pairs_across_classes_take_short_rounds_at_about_the_cost_foreseen() {
    let mut suite = Simulator::new(SuiteShape::Classes.build(40, &mut rng(0)));
    let foreseen = suite.check_within(2).full_cover;
    let report = suite.check_within(usize::MAX);
    assert_eq!((report.pairs_covered, report.pairs), (40 * 39, 40 * 39));
    assert_eq!(foreseen.rounds, 40 * 30 / 3);
    assert!(report.rounds * 10 <= foreseen.rounds * 12, "{report:?}");
    assert!(
        report.executions * 10 <= foreseen.executions * 13,
        "{report:?}"
    );
    assert!(report.executions < report.rounds * 40 / 4);
}

#[test]
fn full_cover_finds_a_polluter_that_every_other_test_cleans_up() {
    let mut tried = 0;
    for seed in 0..16 {
        let rng = &mut rng(seed);
        let mut suite = Simulator::new(SuiteShape::ALL[1 + seed as usize % 2].build(16, rng));
        if let Some(planted) =
            Defect::PolluterAmongCleaners.plant(&mut suite, &mut (0..16).collect(), rng)
        {
            let report = suite.check_within(usize::MAX);
            assert!(planted.is_named(&suite, &report), "{seed}");
            tried += 1;
        }
    }
    assert!(tried > 12);
}

#[test]
fn declarations_leave_no_free_pair_uncovered_and_no_test_never_first() {
    for seed in 0..60 {
        let n = 2 + seed as usize % 20;
        let mut suite = Simulator::new(SuiteShape::Declared.build(n, &mut rng(seed)));
        let report = suite.check_within(usize::MAX);
        assert_eq!(count_pairs(&suite), (report.pairs, report.pairs), "{seed}");
        assert_eq!(report.pairs_covered, report.pairs);
        assert!(report.is_complete);
        for (test, before) in suite.rules.before.iter().enumerate() {
            let mut orders = suite.rounds().map(|trial| &trial.order);
            assert!(
                orders.any(|order| order.get(before.len()) == Some(&test)),
                "{seed}"
            );
        }
    }
}

#[test]
fn only_pairs_that_ran_are_counted() {
    for seed in 0..18 {
        let mut suite =
            Simulator::new(SuiteShape::ALL[seed as usize % 3].build(24, &mut rng(seed)))
                .with(3, Fails::ByChance(0.5))
                .with_crash(11, Fails::AfterAll(vec![20]));
        suite.world.code[17].skips = true;
        let report = suite.check_within(1 + seed as usize * 3);
        assert_eq!(count_pairs(&suite), (report.pairs_covered, report.pairs));
        assert!(report.never_ran.contains(&17));
    }
}

#[test]
fn a_test_that_always_skips_adds_no_rounds() {
    let mut suite = Simulator::new(flat(0..12));
    suite.world.code[4].skips = true;
    let report = suite.check();
    assert_eq!((report.rounds, report.pairs_covered), (12, 11 * 10));
}

#[test]
fn the_first_two_rounds_are_the_order_at_hand_and_its_reverse() {
    for shape in [SuiteShape::Flat, SuiteShape::Classes] {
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
    let found = diagnoses(&suite.check_within(16));
    assert_eq!(found, [(102, fails_after(&[98]))]);
}

#[test]
fn ten_thousand_tests_are_planned_without_deep_recursion() {
    struct AllPass;
    impl Trials for AllPass {
        fn run(&mut self, batch: &[Trial], _: Progress) -> Option<Vec<Vec<Observation>>> {
            assert_eq!(batch[0].order.len(), 10_000);
            Some(vec![vec![Observation::Passed; 10_000]])
        }
    }
    let check = |root: &Group, rounds| check(root, Limits::rounds(rounds), &mut AllPass);
    let mut chain: Group = flat(0..10_000);
    for index in 1..9_999 {
        chain.members[index].after.push(index - 1);
    }
    let sequence = free([Content::Group(steps(0..10_000))]);
    assert_eq!(check(&chain, 3).pairs, 2 * 9_999);
    assert_eq!(check(&sequence, DEFAULT_ROUNDS).rounds, 1);
    let report = check(&flat(0..10_000), 2);
    assert_eq!(report.pairs_covered, 2 * 9_999);
    assert_eq!(report.full_cover.rounds, 10_000);
}

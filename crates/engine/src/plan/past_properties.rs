//! What a history may and may not do to a plan, on suites and histories generated from seeds.

use super::properties::{entries, ordering, planned, with_request};
use super::{Plan, Request, past};
use crate::base::testing::Chance;
use crate::choice::{DefaultOrderer, Ordering, Selection};
use crate::history::{History, Keys, LastVerdict, Memories, Memory, Standing};
use crate::order::{self, rank};
use crate::suite::Test;
use crate::suite::defs::Registration;

fn any_memory(chance: &mut Chance) -> Memory {
    let ended = |ending| Memory::NONE.ended(ending);
    let memory = match chance.below(12) {
        0 => return Memory::NONE,
        1 => ended(LastVerdict::Failed),
        2 => ended(LastVerdict::Passed).cut_off(),
        _ => ended(LastVerdict::Passed),
    };
    memory.longer_by(chance.pick(&[0, 500, 3000, 70_000, 4_000_000]))
}

/// Gives a plan any times and verdicts, and maybe has it start what failed first.
pub(crate) fn add_any_past(plan: &mut Plan, chance: &mut Chance) {
    plan.memories = plan.tasks.iter().map(|_| any_memory(chance)).collect();
    plan.history.starts_failed_first = (chance.below(4) == 0, chance.below(4) == 0);
}

/// The plan with no history, and one with any history that is made on other terms.
fn plans(seed: u64, adapt: fn(&mut Ordering, &mut Selection)) -> (Plan, Plan) {
    let chance = &mut Chance::new(seed);
    let (entries, mut ordering): (Vec<&'static Registration>, _) =
        (entries(chance), ordering(chance));
    let mut selection = Selection::default();
    adapt(&mut ordering, &mut selection);
    with_request(&entries, &ordering, &selection, |request| {
        let plain = planned(request);
        let mut keys = Keys::new(plain.suite);
        let memories: Vec<_> = (plain.tasks.iter())
            .map(|task| (task.key(&mut keys), any_memory(chance)))
            .collect();
        let history = &History::of(Memories::of(&memories));
        let mut plan = planned(Request { history, ..request });
        past::recall(&mut plan, history);
        (plain, plan)
    })
}

fn units(plan: &Plan) -> Vec<Vec<String>> {
    let ids = |unit| plan.ids[plan.unit_positions(unit)].to_vec();
    plan.units.iter().map(ids).collect()
}

#[test]
fn a_history_changes_no_order_and_no_unit_unless_asked_to() {
    for seed in 0..500 {
        let (plain, plan) = plans(seed, |_, _| {});
        assert_eq!(units(&plan), units(&plain), "seed {seed}");
        assert!(!plan.history.is_consulted, "seed {seed}");
    }
}

#[test]
fn failed_first_keeps_the_tests_and_the_units_and_all_that_is_declared() {
    let mut changed = 0;
    for seed in 0..500 {
        let (plain, plan) = plans(seed, |ordering, _| {
            let named = order::find("failed-first").ok();
            let is_explicit = true;
            ordering.methods = DefaultOrderer { named, is_explicit };
            ordering.classes = ordering.methods;
        });
        let sorted = |plan| {
            let mut units = units(plan);
            units.iter_mut().for_each(|ids| ids.sort());
            units.sort();
            units
        };
        assert_eq!(sorted(&plan), sorted(&plain), "seed {seed}");
        assert!(
            plan.history.has_changed_plan || plan.ids == plain.ids,
            "seed {seed}"
        );
        changed += usize::from(plan.ids != plain.ids);
        let suite = plan.suite;
        for (at, task) in plan.tasks.iter().enumerate() {
            let (test, options) = (task.test, suite.def(task.test).options);
            let is_bound = super::Siblings::Tests(test.class)
                .own_orderer(suite)
                .is_some();
            let was_at = |at: usize| plain.ids.iter().position(|id| *id == plan.ids[at]);
            let siblings =
                (at..plan.tasks.len()).filter(|&it| plan.tasks[it].test.class == test.class);
            for later in siblings {
                let other = plan.tasks[later].test;
                assert!(!options.depends_on.contains(&other.index), "seed {seed}");
                let is_ranked = rank(options.order) <= rank(suite.def(other).options.order);
                let is_as_it_was = was_at(at) <= was_at(later);
                assert!(
                    if is_bound { is_as_it_was } else { is_ranked },
                    "seed {seed}"
                );
            }
        }
        for (root, entry) in plan.roots.iter().enumerate() {
            let ids = &plan.ids[entry.positions.clone()];
            let is_as_it_was = plain.ids.windows(ids.len()).any(|old| old == ids);
            assert!(
                is_as_it_was || past::has_changed_root(&plan, root),
                "seed {seed}"
            );
        }
    }
    assert!(changed > 100, "{changed}");
}

#[test]
fn last_failed_selects_what_did_not_pass_and_what_that_saw_in_the_same_order() {
    let mut narrowed = 0;
    for seed in 0..500 {
        let (_, whole) = plans(seed, |_, _| {});
        let (_, plan) = plans(seed, |_, selection| selection.last_failed = true);
        let (suite, memories) = (whole.suite, whole.memories.iter());
        let mut stays: Vec<bool> = memories.map(|it| it.standing() != Standing::Fine).collect();
        let runs_all = !stays.contains(&true);
        for at in (0..stays.len()).rev() {
            let test = whole.tasks[at].test;
            for earlier in 0..at {
                let other = whole.tasks[earlier].test;
                let mut needs = suite.def(test).options.depends_on.iter();
                let is_needed = needs.any(|&index| other == Test { index, ..test });
                // Every class of these suites is `per_class`.
                let shares =
                    test.class.is_some() && suite.path(test).first() == suite.path(other).first();
                stays[earlier] |= stays[at] && (is_needed || shares);
            }
        }
        let expected = whole.ids.iter().zip(stays).filter(|it| it.1 || runs_all);
        assert!(expected.map(|it| it.0).eq(&plan.ids), "seed {seed}");
        narrowed += usize::from(plan.ids != whole.ids);
    }
    assert!(narrowed > 100, "{narrowed}");
}

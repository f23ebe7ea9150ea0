//! What holds for every plan with edges between classes, on suites generated from seeds.

use std::collections::HashSet;

use super::Plan;
use super::properties::{CLASSES, NAMES, TYPES, any_plan_of, def, leak, ordering, plan, site};
use crate::api::Body;
use crate::base::testing::Chance;
use crate::choice::Selection;
use crate::suite::defs::{ClassDef, EdgeDef, FreeDef, Options, PLAIN, Registration};

/// Returns edges to some of these classes.
fn edges(chance: &mut Chance, targets: impl Iterator<Item = usize>) -> &'static [EdgeDef] {
    let edge = |target: usize| {
        (chance.below(2) == 0).then(|| EdgeDef {
            target: TYPES[target],
            is_required: chance.below(3) > 0,
        })
    };
    Vec::from_iter(targets.filter_map(edge)).leak()
}

/// A class waits only for siblings that come earlier in a hidden order, and `order` agrees with that.
fn entries(chance: &mut Chance) -> Vec<&'static Registration> {
    let count = 2 + chance.below(CLASSES.len() - 1);
    let mut hidden: Vec<usize> = (0..count).collect();
    chance.shuffle(&mut hidden);
    let parents: Vec<Option<usize>> = (0..count)
        .map(|class| Some(chance.below(4 * class + 1)).filter(|&parent| parent < class))
        .collect();
    let ordered = chance.pick(&[0, 0, 0, 2]);
    let mut entries = Vec::new();
    for class in 0..count {
        let is_earlier = |&it: &usize| parents[it] == parents[class] && hidden[it] < hidden[class];
        let is_flat = parents[class].is_none() && !parents.contains(&Some(class));
        let options = Options {
            parent: parents[class].map(|parent| TYPES[parent]),
            order: (hidden[class] < ordered).then_some(hidden[class] as i32),
            edges: edges(chance, (0..count).filter(is_earlier)),
            parallel: is_flat && chance.below(3) == 0,
            has_lists: true,
            ..*PLAIN
        };
        let tests = NAMES[..=chance.below(3)].iter();
        entries.push(leak(Registration::Class(leak(ClassDef {
            def: def(CLASSES[class], options),
            site: site(chance, class),
            type_id: TYPES[class],
            tests: Vec::from_iter(tests.map(|name| def(name, Options { ..*PLAIN }))).leak(),
            hooks: &[],
            call: |_| {},
        }))));
    }
    for (line, name) in NAMES[..chance.below(4)].iter().enumerate() {
        let options = Options {
            order: chance.pick(&[None, None, None, None, Some(1)]),
            edges: edges(chance, (0..count).filter(|&it| parents[it].is_none())),
            repeat: chance.pick(&[None, Some(2)]),
            parallel: chance.below(2) == 0,
            ..*PLAIN
        };
        entries.push(leak(Registration::Test(leak(FreeDef {
            def: def(name, options),
            site: site(chance, line),
            needs: &[],
            body: Body::Plain(|| {}),
        }))));
    }
    entries
}

/// A plan with edges and `parallel` tests, and with ignored tests, retries and locks.
pub(crate) fn any_plan_with_edges(chance: &mut Chance) -> Plan {
    any_plan_of(chance, entries)
}

/// Returns the positions of the tests of each class that the task at this position waits for, and
/// whether it depends on that class. This reads the declarations, and none of the plan's gates.
pub(crate) fn awaited(plan: &Plan, position: usize) -> Vec<(Vec<usize>, bool)> {
    let (suite, test) = (plan.suite, plan.tasks[position].test);
    let of_classes = suite
        .path(test)
        .iter()
        .map(|&it| suite.classes[it].options());
    let targets = |edge: &EdgeDef| {
        let is_target = |&class: &usize| (suite.classes[class].table.type_id)() == (edge.target)();
        let is_inside = |&at: &usize| suite.path(plan.tasks[at].test).iter().any(is_target);
        let positions = (0..plan.tasks.len()).filter(is_inside);
        (positions.collect(), edge.is_required)
    };
    let options = of_classes.chain([suite.def(test).options]);
    options.flat_map(|it| it.edges).map(targets).collect()
}

#[test]
fn a_plan_keeps_to_its_edges_and_a_filter_selects_what_it_depends_on() {
    let mut added = 0;
    for seed in 0..1000 {
        let chance = &mut Chance::new(seed);
        let (entries, ordering) = (entries(chance), ordering(chance));
        let whole = plan(&entries, &ordering, &Selection::default());
        assert_eq!(whole.filtered_out, 0, "seed {seed}");
        let chosen = chance.below(whole.ids.len());
        let mut expected = HashSet::from([chosen]);
        for position in (0..whole.tasks.len()).rev() {
            for (earlier, is_required) in awaited(&whole, position) {
                assert!(earlier.iter().all(|&at| at < position), "seed {seed}");
                if is_required && expected.contains(&position) {
                    expected.extend(earlier);
                }
            }
        }
        let selection = Selection {
            filters: vec![whole.ids[chosen].clone()],
            exact: true,
            ..Selection::default()
        };
        let ids = whole.ids.iter().enumerate();
        let ids = ids.filter_map(|(at, id)| expected.contains(&at).then_some(id.clone()));
        let selected = plan(&entries, &ordering, &selection).ids;
        assert_eq!(selected, Vec::from_iter(ids), "seed {seed}");
        added += usize::from(selected.len() > 1);
    }
    assert!(added > 100, "{added}");
}

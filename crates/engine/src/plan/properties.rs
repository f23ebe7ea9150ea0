//! What holds for every plan, on suites generated from seeds.

use std::any::TypeId;
use std::collections::BTreeMap;

use super::{Arrangement, Defaults, Joining, OrderFile, Plan, Request, units};
use crate::api::Body;
use crate::base::params::Params;
use crate::base::testing::Chance;
use crate::choice::{DefaultOrderer, Ordering, Selection};
use crate::history::History;
use crate::order::{self, AnyOrderer, DisplayName, MethodName, Random};
use crate::suite::defs::{ClassDef, Def, FreeDef, Isolation, Options, PLAIN, Registration, Site};
use crate::suite::{CaseLists, Suite, Test, class_cases};

pub(super) const NAMES: [&str; 6] = ["b", "ab", "a", "c1", "case", "bc"];
pub(super) const CLASSES: [&str; 6] = ["A", "Ba", "C", "Db", "E", "F"];
pub(super) const TYPES: [fn() -> TypeId; 6] = [
    TypeId::of::<u8>,
    TypeId::of::<u16>,
    TypeId::of::<u32>,
    TypeId::of::<i8>,
    TypeId::of::<i16>,
    TypeId::of::<i32>,
];
const ORDERERS: [Option<fn() -> AnyOrderer>; 5] = [
    None,
    None,
    Some(|| AnyOrderer::of(MethodName)),
    Some(|| AnyOrderer::of(DisplayName)),
    Some(|| AnyOrderer::of(Random)),
];

pub(super) fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

pub(super) fn site(chance: &mut Chance, line: usize) -> Site {
    Site {
        module: chance.pick(&["suite", "suite::a", "suite::b::a"]),
        file: "suite.rs",
        line: line as u32,
        column: 1,
    }
}

pub(super) fn def(name: &'static str, options: Options) -> Def {
    Def {
        name,
        line: 1,
        column: 1,
        options: leak(options),
    }
}

/// A test depends only on tests that come earlier in a hidden order, and `order` agrees with that.
fn tests(chance: &mut Chance, in_class: bool) -> Vec<Def> {
    let mut hidden: Vec<usize> = (0..chance.below(NAMES.len() + 1)).collect();
    chance.shuffle(&mut hidden);
    let ordered = chance.below(hidden.len() + 1);
    let mut test = |index: usize| {
        let earlier = (0..hidden.len()).filter(|&other| in_class && hidden[other] < hidden[index]);
        let depends_on: Vec<usize> = earlier.filter(|_| chance.below(4) == 0).collect();
        def(
            NAMES[index],
            Options {
                order: (hidden[index] < ordered).then_some(hidden[index] as i32 / 2),
                display_name: Some(chance.pick(&NAMES)),
                depends_on: depends_on.leak(),
                repeat: chance.pick(&[None, None, None, Some(2)]),
                ..*PLAIN
            },
        )
    };
    (0..hidden.len()).map(&mut test).collect()
}

pub(super) fn entries(chance: &mut Chance) -> Vec<&'static Registration> {
    let mut entries = Vec::new();
    for (line, def) in tests(chance, false).into_iter().enumerate() {
        entries.push(leak(Registration::Test(leak(FreeDef {
            def,
            site: site(chance, line),
            needs: &[],
            body: Body::Plain(|| {}),
        }))));
    }
    for class in 0..chance.below(CLASSES.len() + 1) {
        let options = Options {
            parent: TYPES[..class].get(chance.below(2 * class + 1)).copied(),
            order: chance.pick(&[None, None, Some(1), Some(2)]),
            method_order: chance.pick(&ORDERERS),
            class_order: chance.pick(&ORDERERS),
            has_lists: true,
            stepwise: chance.below(4) == 0,
            ..*PLAIN
        };
        let (def, site, tests) = (
            def(CLASSES[class], options),
            site(chance, class),
            tests(chance, true).leak(),
        );
        entries.push(leak(Registration::Class(leak(ClassDef {
            def,
            site,
            type_id: TYPES[class],
            tests,
            hooks: &[],
            call: |_| {},
        }))));
    }
    entries
}

pub(super) fn with_request<T>(
    entries: &[&'static Registration],
    ordering: &Ordering,
    selection: &Selection,
    plan: impl FnOnce(Request<'_>) -> T,
) -> T {
    let suite = Suite::build(entries.iter().copied(), false, &mut class_cases::evaluate).unwrap();
    let (cases, params) = (
        &CaseLists::evaluate(suite, &mut |_, evaluate| evaluate()).unwrap(),
        &Params::default(),
    );
    plan(Request {
        suite,
        cases,
        selection,
        ordering,
        params,
        history: &History::default(),
        requirements: &super::Requirements::new(suite, None),
        has_custom_orderer: &false.into(),
    })
}

pub(super) fn plan(
    entries: &[&'static Registration],
    ordering: &Ordering,
    selection: &Selection,
) -> Plan {
    with_request(entries, ordering, selection, planned)
}

pub(super) fn planned(request: Request<'_>) -> Plan {
    let arrangement = Arrangement::new(request).unwrap();
    Plan::new(request.suite, arrangement, Defaults::default()).unwrap()
}

pub(super) fn ordering(chance: &mut Chance) -> Ordering {
    let mut default = || {
        let name = chance.pick(&["source", "method-name", "display-name", "random"]);
        DefaultOrderer {
            named: order::find(name).ok(),
            is_explicit: true,
        }
    };
    Ordering {
        methods: default(),
        classes: default(),
        seed: chance.below(1000) as u64,
        ..Ordering::default()
    }
}

#[test]
fn every_test_is_planned_once_after_its_dependencies_whatever_the_link_order() {
    for seed in 0..400 {
        let chance = &mut Chance::new(seed);
        let (mut entries, ordering) = (entries(chance), ordering(chance));
        let whole = plan(&entries, &ordering, &Selection::default());
        assert_eq!(whole.filtered_out, 0, "seed {seed}");
        for (position, task) in whole.tasks.iter().enumerate() {
            assert!(!whole.tasks[..position].contains(task), "seed {seed}");
            for &index in whole.suite.def(task.test).options.depends_on {
                assert!(
                    whole.tasks[position..]
                        .iter()
                        .all(|later| later.test != Test { index, ..task.test }),
                    "seed {seed}"
                );
            }
        }
        let in_units: Vec<usize> = whole
            .units
            .iter()
            .flat_map(|unit| whole.unit_positions(unit))
            .collect();
        assert_eq!(
            in_units,
            Vec::from_iter(0..whole.tasks.len()),
            "seed {seed}"
        );
        // An order file is refused if it splits a class.
        let file = OrderFile {
            path: "plan".to_owned(),
            text: whole.ids.join("\n").clone(),
        };
        assert!(
            whole.ids.is_empty() || file.positions(&whole) == Ok(in_units),
            "seed {seed}"
        );
        chance.shuffle(&mut entries);
        assert_eq!(
            plan(&entries, &ordering, &Selection::default()).ids,
            whole.ids,
            "seed {seed}"
        );
    }
}

#[test]
fn a_filter_selects_its_tests_and_what_they_need_in_the_unfiltered_order() {
    for seed in 0..1000 {
        let chance = &mut Chance::new(seed);
        let (entries, ordering) = (entries(chance), ordering(chance));
        let whole = plan(&entries, &ordering, &Selection::default());
        let (suite, Some(_)) = (whole.suite, whole.ids.first()) else {
            continue;
        };
        let mut piece = || {
            let id = &whole.ids[chance.below(whole.ids.len())];
            let start = chance.below(id.len());
            id[start..=start + chance.below(id.len() - start)].to_owned()
        };
        let selection = Selection {
            filters: vec![piece(), piece()],
            skip: vec![piece() + &piece()],
            ..Selection::default()
        };
        let has = |filters: &[String], id: &str| filters.iter().any(|filter| id.contains(filter));
        let mut expected: Vec<bool> = whole
            .ids
            .iter()
            .map(|id| has(&selection.filters, id) && !has(&selection.skip, id))
            .collect();
        let ids = |chosen: &[bool]| -> Vec<String> {
            whole
                .ids
                .iter()
                .zip(chosen)
                .filter(|pair| *pair.1)
                .map(|pair| pair.0.clone())
                .collect()
        };
        assert_eq!(
            plan(
                &entries,
                &ordering,
                &Selection {
                    no_deps: true,
                    ..selection.clone()
                }
            )
            .ids,
            ids(&expected),
            "seed {seed}"
        );

        for position in (0..expected.len()).rev() {
            let test = whole.tasks[position].test;
            for earlier in 0..position {
                let other = whole.tasks[earlier].test;
                let is_dependency = other.class == test.class
                    && suite.def(test).options.depends_on.contains(&other.index);
                let is_step = other != test
                    && other.class.is_some_and(|class| {
                        suite.classes[class].options().stepwise && suite.path(test).contains(&class)
                    });
                expected[earlier] |= expected[position] && (is_dependency || is_step);
            }
        }
        assert_eq!(
            plan(&entries, &ordering, &selection).ids,
            ids(&expected),
            "seed {seed}"
        );
    }
}

fn five_tests() -> Vec<&'static Registration> {
    let entry = |(line, name)| {
        let site = Site {
            module: "suite",
            file: "suite.rs",
            line,
            column: 1,
        };
        leak(Registration::Test(leak(FreeDef {
            def: def(name, Options { ..*PLAIN }),
            site,
            needs: &[],
            body: Body::Plain(|| {}),
        })))
    };
    (1..).zip(["a", "b", "c", "d", "e"]).map(entry).collect()
}

/// A plan with ignored tests, retries and locks, whose units are merged in any way.
pub(crate) fn any_plan(chance: &mut Chance) -> Plan {
    any_plan_of(chance, entries)
}

pub(super) fn any_plan_of(
    chance: &mut Chance,
    entries: fn(&mut Chance) -> Vec<&'static Registration>,
) -> Plan {
    let ordering = match chance.below(2) {
        0 => ordering(chance),
        _ => Ordering::default(),
    };
    let mut plan = plan(&entries(chance), &ordering, &Selection::default());
    if chance.below(2) == 0 {
        plan.units = units::cut(plan.suite, &plan.tasks, &mut plan.roots, Joining::Nothing);
    }
    for task in &mut plan.tasks {
        task.ignored = (chance.below(10) == 0).then(String::new);
    }
    let isolations =
        chance.pick::<&[_]>(&[&[Isolation::None], &[Isolation::None, Isolation::Process]]);
    let most_retries = chance.below(4);
    for unit in &plan.units {
        let locks = chance.pick::<&[&str]>(&[&[], &[], &[], &["a"], &["b"], &["a", "b"]]);
        let (exclusive, reads) = (chance.below(12) == 0, chance.below(3) == 0);
        for root in &mut plan.roots[unit.roots.clone()] {
            root.retries = chance.below(most_retries + 1) as u32;
            locks.iter().for_each(|lock| root.claims.add(lock, reads));
            root.isolation = isolations[chance.below(isolations.len())];
            root.claims.exclusive = exclusive;
        }
    }
    plan
}

/// Five free tests, `a` to `e`.
pub(crate) fn five_planned() -> Plan {
    plan(&five_tests(), &Ordering::default(), &Selection::default())
}

fn shuffled(entries: &[&'static Registration], seed: u64) -> Vec<String> {
    plan(
        entries,
        &Ordering {
            seed,
            seed_is_explicit: true,
            ..Ordering::default()
        },
        &Selection::default(),
    )
    .ids
}

#[test]
fn across_seeds_every_order_of_five_tests_is_about_as_frequent() {
    let (entries, mut counts) = (five_tests(), BTreeMap::new());
    for seed in 0..6000 {
        *counts.entry(shuffled(&entries, seed)).or_insert(0.0) += 1.0;
    }
    assert_eq!(counts.len(), 120);
    // With 119 degrees of freedom, chance exceeds 173 once in a thousand.
    let chi_squared: f64 = counts
        .values()
        .map(|count: &f64| (count - 50.0).powi(2) / 50.0)
        .sum();
    assert!(chi_squared < 173.0, "{chi_squared}");
}

#[test]
fn adding_a_test_leaves_the_others_relative_order_alone() {
    let entries = five_tests();
    for seed in 0..50 {
        let mut all = shuffled(&entries, seed);
        all.retain(|id| id != "a");
        assert_eq!(shuffled(&entries[1..], seed), all);
    }
}

#[test]
fn any_order_file_gives_its_own_ids_or_an_error_with_a_line() {
    let entries = five_tests();
    let pieces: [&[u8]; 14] = [
        b"a",
        b"b",
        b"c",
        b"\n",
        b"\n",
        b"\r",
        b"#",
        b" ",
        b": test",
        b"\0",
        b"\xff\xfe",
        b"\xef\xbb\xbf",
        b"\xd8",
        "é".as_bytes(),
    ];
    let mut accepted = 0;
    for seed in 0..crate::base::testing::fuzz_rounds() {
        let Ok(text) = crate::base::text_file::decode(&Chance::new(seed).join(&pieces, 6)) else {
            continue;
        };
        let file = OrderFile {
            path: "file".to_owned(),
            text: text.clone(),
        };
        match with_request(
            &entries,
            &Ordering::default(),
            &Selection::default(),
            |request| Plan::new(request.suite, file.arrange(request)?, Defaults::default()),
        ) {
            Ok(plan) => {
                let uncommented = text.lines().flat_map(|line| line.split('#').next());
                let letters: String = uncommented
                    .collect::<String>()
                    .replace(": test", "")
                    .replace(char::is_whitespace, "");
                assert_eq!(plan.ids.concat(), letters, "{text:?}");
                accepted += 1;
            }
            Err(error) => assert!(
                error
                    .to_string()
                    .strip_prefix("file:")
                    .is_some_and(|rest| rest.starts_with(char::is_numeric)),
                "{error}"
            ),
        }
    }
    assert!(accepted > 0);
}

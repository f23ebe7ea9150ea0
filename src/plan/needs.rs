//! `depends_on`: where it puts a test.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::{Refusal, refuse};
use crate::order::rank;
use crate::suite::{Suite, Test};

/// The class's tests in `order`, except that each waits for its dependencies: the next test is
/// always the first whose dependencies are placed.
pub(super) fn place(
    suite: &'static Suite,
    class: usize,
    order: Vec<usize>,
    ranks_bind: bool,
) -> Result<Vec<usize>, Refusal> {
    let tests = suite.classes[class].table.tests;
    if tests.iter().all(|def| def.options.depends_on.is_empty()) {
        return Ok(order);
    }
    let mut dependents = vec![Vec::new(); tests.len()];
    let mut waits_for: Vec<usize> = order
        .iter()
        .map(|&test| tests[test].options.depends_on.len())
        .collect();
    for (position, &test) in order.iter().enumerate() {
        for &dependency in tests[test].options.depends_on {
            dependents[dependency].push(position);
        }
    }
    let mut ready: BinaryHeap<_> = (0..order.len())
        .filter(|&at| waits_for[at] == 0)
        .map(Reverse)
        .collect();
    let mut placed = Vec::with_capacity(order.len());
    while let Some(Reverse(position)) = ready.pop() {
        placed.push(order[position]);
        for &dependent in &dependents[order[position]] {
            waits_for[dependent] -= 1;
            if waits_for[dependent] == 0 {
                ready.push(Reverse(dependent));
            }
        }
    }
    if placed.len() < order.len() {
        return Err(cycle(suite, class, &placed));
    }
    if ranks_bind {
        refuse_clashes(suite, class)?;
    }
    Ok(placed)
}

fn cycle(suite: &'static Suite, class: usize, placed: &[usize]) -> Refusal {
    let tests = suite.classes[class].table.tests;
    let is_stuck = |test: &usize| !placed.contains(test);
    let mut trail: Vec<usize> = Vec::new();
    // Each stuck test waits for a stuck one, so the trail must come back to itself.
    let mut next = (0..tests.len()).find(is_stuck);
    while let Some(test) = next {
        let start = trail.iter().position(|&seen| seen == test);
        trail.push(test);
        let needed = tests[test].options.depends_on;
        next = needed.iter().copied().find(is_stuck);
        if let Some(start) = start {
            trail.drain(..start);
            break;
        }
    }
    let names: Vec<&str> = trail.iter().map(|&test| tests[test].name).collect();
    let id = &suite.classes[class].id;
    Refusal::new(format!(
        "tests of {id} depend on each other in a cycle: {}\n  remove one `depends_on`",
        names.join(" -> "),
    ))
    .at(suite.place(Test::of(class, trail[0])))
}

fn refuse_clashes(suite: &'static Suite, class: usize) -> Result<(), Refusal> {
    let tests = suite.classes[class].table.tests;
    let shown = |order: Option<i32>| {
        order.map_or("no `order`, which counts as i32::MAX / 2".to_owned(), |n| {
            format!("`order = {n}`")
        })
    };
    for (index, def) in tests.iter().enumerate() {
        let mut dependencies = def.options.depends_on.iter().map(|&other| &tests[other]);
        if let Some(later) =
            dependencies.find(|other| rank(other.options.order) > rank(def.options.order))
        {
            let test = Test::of(class, index);
            refuse!(
                suite.place(test) => "{} ({}) depends on {} ({}), which that order puts after it\n  change an `order`, or the `depends_on`",
                suite.id(test),
                shown(def.options.order),
                later.name,
                shown(later.options.order),
            );
        }
    }
    Ok(())
}

//! Where `depends_on` and `after` put a test among those of its class, or a class among its siblings.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use super::Siblings;
use crate::base::{Refusal, refuse};
use crate::order::rank;
use crate::suite::{Suite, Test, place as place_of};

/// A test or a class, as one end of an edge.
struct Member {
    /// The index of the test, or the declaration of the class. The cases of a class share one.
    key: usize,
    /// The key of each that it waits for, and whether it depends on that.
    waits_for: Vec<(usize, bool)>,
}

/// Returns the siblings in `order`, except that each waits for what it names: the next one is always
/// the first whose targets are placed. `ranks_bind` says that `order = N` must hold as well.
pub(super) fn place(
    suite: &'static Suite,
    siblings: Siblings,
    order: Vec<usize>,
    ranks_bind: bool,
) -> Result<Vec<usize>, Refusal> {
    if !order.iter().any(|&index| has_edges(suite, siblings, index)) {
        return Ok(order);
    }
    let members: Vec<Member> = order
        .iter()
        .map(|&it| member(suite, siblings, it))
        .collect();
    // For each key: how many members with it are not placed, and which members wait for those.
    let mut by_key: HashMap<usize, (usize, Vec<usize>)> = HashMap::new();
    for (at, member) in members.iter().enumerate() {
        by_key.entry(member.key).or_default().0 += 1;
        for &(target, _) in &member.waits_for {
            by_key.entry(target).or_default().1.push(at);
        }
    }
    let mut missing: Vec<usize> = members.iter().map(|it| it.waits_for.len()).collect();
    let mut ready: BinaryHeap<_> = (0..order.len())
        .filter(|&at| missing[at] == 0)
        .map(Reverse)
        .collect();
    let mut placed = Vec::with_capacity(order.len());
    while let Some(Reverse(at)) = ready.pop() {
        placed.push(order[at]);
        let (unplaced, waiting) = by_key.entry(members[at].key).or_default();
        *unplaced -= 1;
        for &waiter in waiting.iter().filter(|_| *unplaced == 0) {
            missing[waiter] -= 1;
            ready.extend((missing[waiter] == 0).then_some(Reverse(waiter)));
        }
    }
    if placed.len() < order.len() {
        return Err(cycle(suite, siblings, &|key| by_key[&key].0 > 0, &members));
    } else if ranks_bind {
        refuse_clashes(suite, siblings, &members)?;
    }
    Ok(placed)
}

fn has_edges(suite: &Suite, siblings: Siblings, index: usize) -> bool {
    match siblings {
        Siblings::Tests(class) => {
            let options = suite.def(Test { class, index }).options;
            !options.depends_on.is_empty() || !options.after.is_empty()
        }
        Siblings::Classes(_) => !suite.classes[index].options().edges.is_empty(),
    }
}

fn member(suite: &Suite, siblings: Siblings, index: usize) -> Member {
    match siblings {
        Siblings::Tests(class) => {
            let options = suite.def(Test { class, index }).options;
            let required = options.depends_on.iter().map(|&it| (it, true));
            Member {
                key: index,
                waits_for: required
                    .chain(options.after.iter().map(|&it| (it, false)))
                    .collect(),
            }
        }
        Siblings::Classes(_) => Member {
            key: suite.edges.declaration(index),
            waits_for: (suite.edges.of_class(index).iter())
                .map(|it| (it.target, it.is_required))
                .collect(),
        },
    }
}

/// What an error says of a member.
struct Described {
    id: String,
    /// A test goes by its name once its class has been named.
    name: String,
    order: Option<i32>,
    place: String,
}

fn describe(suite: &'static Suite, siblings: Siblings, key: usize) -> Described {
    match siblings {
        Siblings::Tests(class) => {
            let test = Test { class, index: key };
            let def = suite.def(test);
            Described {
                id: suite.id(test),
                name: def.name.to_owned(),
                order: def.options.order,
                place: suite.place(test),
            }
        }
        Siblings::Classes(_) => {
            let (class, id) = (
                &suite.classes[key],
                suite.classes[key].written_id().to_owned(),
            );
            Described {
                name: id.clone(),
                id,
                order: class.options().order,
                place: place_of(&class.table.site, class.def()),
            }
        }
    }
}

fn cycle(
    suite: &'static Suite,
    siblings: Siblings,
    is_stuck: &dyn Fn(usize) -> bool,
    members: &[Member],
) -> Refusal {
    let mut trail: Vec<usize> = Vec::new();
    // Each stuck member waits for a stuck one, so the trail must come back to itself.
    let mut next = members
        .iter()
        .map(|it| it.key)
        .filter(|&it| is_stuck(it))
        .min();
    while let Some(key) = next {
        let start = trail.iter().position(|&seen| seen == key);
        trail.push(key);
        if let Some(start) = start {
            trail.drain(..start);
            break;
        }
        let targets = member(suite, siblings, key).waits_for;
        next = targets
            .into_iter()
            .map(|(target, _)| target)
            .find(|&it| is_stuck(it));
    }
    let described: Vec<Described> = trail
        .iter()
        .map(|&key| describe(suite, siblings, key))
        .collect();
    let names: Vec<&str> = described.iter().map(|it| &*it.name).collect();
    let who = match siblings {
        Siblings::Tests(Some(class)) => format!("tests of {}", suite.classes[class].id),
        _ => "these classes".to_owned(),
    };
    let problem = format!(
        "{who} depend on each other in a cycle: {}\n  remove one `depends_on` or `after`",
        names.join(" -> ")
    );
    Refusal::new(problem).at(&described[0].place)
}

fn refuse_clashes(
    suite: &'static Suite,
    siblings: Siblings,
    members: &[Member],
) -> Result<(), Refusal> {
    let order_of = |key: usize| match siblings {
        Siblings::Tests(class) => suite.def(Test { class, index: key }).options.order,
        Siblings::Classes(_) => suite.classes[key].options().order,
    };
    let shown = |order: Option<i32>| {
        order.map_or("no `order`, which counts as i32::MAX / 2".to_owned(), |n| {
            format!("`order = {n}`")
        })
    };
    for member in members {
        let is_later =
            |(target, _): &&(usize, bool)| rank(order_of(*target)) > rank(order_of(member.key));
        if let Some(&(target, is_required)) = member.waits_for.iter().find(is_later) {
            let (own, later) = (
                describe(suite, siblings, member.key),
                describe(suite, siblings, target),
            );
            let (verb, option) = if is_required {
                ("depends on", "depends_on")
            } else {
                ("runs after", "after")
            };
            refuse!(
                own.place => "{} ({}) {verb} {} ({}), which that order puts after it\n  change an `order`, or the `{option}`",
                own.id, shown(own.order), later.name, shown(later.order),
            );
        }
    }
    Ok(())
}

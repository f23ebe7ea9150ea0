//! Which roots of a plan wait for which, because of `depends_on` and `after`.

use std::collections::HashMap;

use super::{Plan, Root, Task};
use crate::base::sort;
use crate::suite::Suite;

/// The roots of one top-level class that others wait for. There are several if it has cases or is
/// `parallel`. The gate opens when they have all ended.
pub(crate) struct Gate {
    /// The declaration of the class.
    pub(crate) class: usize,
    pub(crate) roots: Vec<usize>,
}

/// A gate that a root waits at.
#[derive(Clone, Copy)]
pub struct GateWait {
    pub(crate) gate: usize,
    /// The root is skipped unless the gate's class has passed.
    pub is_required: bool,
}

/// Skips what depends on a class that is planned before it and has no test that will run.
///
/// The gate would skip it too. But a search and the order file of a replay leave out the tests that do
/// not run, and would then run the dependent without its class.
pub(super) fn skip_dependents_of_idle_classes(suite: &Suite, tasks: &mut [Task]) {
    if suite.edges.is_empty() {
        return;
    }
    // Whether any test runs in each declaration so far.
    let mut runs: HashMap<usize, bool> = HashMap::new();
    for task in tasks {
        let path = suite.path(task.test);
        let of_nested = path.iter().skip(1).flat_map(|&it| suite.edges.of_class(it));
        let mut edges = suite.top_level_edges(task.test).iter().chain(of_nested);
        if task.runs()
            && let Some(edge) =
                edges.find(|it| it.is_required && runs.get(&it.target) == Some(&false))
        {
            let name = suite.classes[edge.target].written_id();
            task.skip_as_unmet(&format!("depends on {name}, which was skipped"));
        }
        for &class in path {
            *runs.entry(suite.edges.declaration(class)).or_default() |= task.runs();
        }
    }
}

/// Returns the gates, and tells each root which it is part of and which it waits at.
///
/// A root waits only for what lies before it, so no plan can wait in a circle. An order file may run
/// against an edge, and is then taken as it stands.
pub(super) fn cut(suite: &Suite, tasks: &[Task], roots: &mut [Root]) -> Vec<Gate> {
    let (mut gates, mut by_class) = (Vec::new(), HashMap::new());
    if suite.edges.is_empty() {
        return gates;
    }
    let mut roots_by_class: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, root) in roots.iter().enumerate() {
        if let Some(&class) = suite.path(tasks[root.positions.start].test).first() {
            roots_by_class
                .entry(suite.edges.declaration(class))
                .or_default()
                .push(index);
        }
    }
    for (index, root) in roots.iter_mut().enumerate() {
        for edge in suite.top_level_edges(tasks[root.positions.start].test) {
            let members = roots_by_class.get(&edge.target);
            let Some(members) = members.filter(|it| it.last() < Some(&index)) else {
                continue;
            };
            let gate = *by_class.entry(edge.target).or_insert_with(|| {
                gates.push(Gate {
                    class: edge.target,
                    roots: members.clone(),
                });
                gates.len() - 1
            });
            root.waits.push(GateWait {
                gate,
                is_required: edge.is_required,
            });
        }
    }
    for (index, gate) in gates.iter().enumerate() {
        for &root in &gate.roots {
            roots[root].gate = Some(index);
        }
    }
    gates
}

/// Returns the roots that these roots wait for, directly or through others, in plan order.
pub fn before(plan: &Plan, roots: &[usize]) -> Vec<usize> {
    let (mut is_found, mut unvisited) = (vec![false; plan.gates.len()], roots.to_vec());
    let mut found = Vec::new();
    while let Some(root) = unvisited.pop() {
        for wait in &plan.roots[root].waits {
            if !std::mem::replace(&mut is_found[wait.gate], true) {
                // All roots of a gate have the same edges.
                unvisited.push(plan.gates[wait.gate].roots[0]);
                found.extend_from_slice(&plan.gates[wait.gate].roots);
            }
        }
    }
    sort::ascending(&mut found);
    found
}

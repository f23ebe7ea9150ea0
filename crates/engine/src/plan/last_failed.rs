//! `--last-failed`: of what is otherwise selected, what did not pass last time and what that needs.

use std::collections::HashSet;

use super::{HistoryEffect, Request, Task};
use crate::base::phrase::counted;
use crate::history::{Keys, Standing};
use crate::suite::{Suite, Test};

/// Which of the tasks stay, unless all do for want of a failure, and a note that says why.
pub(super) fn narrow(
    request: Request<'_>,
    tasks: &[Task],
    past: &mut HistoryEffect,
) -> (Option<Vec<bool>>, String) {
    let (suite, selection) = (request.suite, request.selection);
    let (memories, mut keys) = (request.history.memories(), Keys::new(suite));
    let (mut stays, mut counts) = (Vec::new(), [0; 4]);
    for task in tasks {
        let standing = task.memory(memories.get(task.key(&mut keys))).standing();
        counts[standing as usize] += usize::from(task.runs());
        // nextest decides later whether ignored tests run.
        let is_due = standing != Standing::Fine && (task.runs() || selection.names_units);
        // The history has no verdict of a test that lacks what it requires.
        stays.push(is_due || (task.is_unmet && selection.denies_skipped));
    }
    past.is_consulted = true;
    let [failed, cut_off, new, fine] = counts;
    let reason = match (failed + cut_off, new, fine) {
        _ if request.history.store.is_none() => Some("the history is off"),
        (0, 0, _) if selection.leaves_out_green => None,
        (0, 0, _) => Some("nothing failed last time and no test is new"),
        (0, _, 0) => Some("no earlier run of these tests is on record"),
        _ => None,
    };
    if let Some(reason) = reason {
        return (None, format!("--last-failed: {reason}, so everything runs"));
    }
    if !selection.no_deps {
        add_needed(suite, tasks, &mut stays);
    }
    let mut running = 0;
    for (task, &stays) in tasks.iter().zip(&stays) {
        running += usize::from(stays && task.runs());
        if !stays {
            past.note_change(suite.path(task.test));
        }
    }
    let needed = running - failed - cut_off - new;
    let parts = [
        (failed, "that failed"),
        (cut_off, "cut off"),
        (new, "new"),
        (needed, "that must run first"),
    ];
    let parts = parts.iter().filter(|part| part.0 > 0);
    let parts: Vec<String> = parts.map(|(count, how)| format!("{count} {how}")).collect();
    let note = match running {
        0 => "--last-failed selects no test: nothing failed here last time".to_owned(),
        _ => format!(
            "--last-failed selects {}: {}",
            counted(running, "test"),
            parts.join(", ")
        ),
    };
    (Some(stays), note)
}

/// Dependencies, earlier steps and the earlier users of a shared instance all lie before their
/// test, so one pass from the end finds them.
fn add_needed(suite: &Suite, tasks: &[Task], stays: &mut [bool]) {
    let mut dependencies = HashSet::new();
    // Whether a later test runs inside each class.
    let mut is_entered_later = vec![false; suite.classes.len()];
    // The declarations of the classes that are needed whole, and the classes that have a branch to run.
    let (mut required, mut has_branch) = (HashSet::new(), HashSet::new());
    for (task, stays) in tasks.iter().zip(stays).rev() {
        let (test, path) = (task.test, suite.path(task.test));
        let is_needed_by = |&class: &usize| {
            let options = suite.classes[class].options();
            is_entered_later[class]
                && (!options.per_method
                    || (test.class == Some(class)
                        && (options.stepwise || has_branch.contains(&class))))
        };
        // An ignored dependency is planned too, so that its dependent is skipped.
        *stays |= dependencies.contains(&test) || (task.runs() && path.iter().any(is_needed_by));
        *stays |= path
            .iter()
            .any(|&class| required.contains(&suite.edges.declaration(class)));
        if *stays && task.runs() {
            let of_nested = path
                .iter()
                .skip(1)
                .flat_map(|&class| suite.edges.of_class(class));
            let edges = of_nested.chain(suite.top_level_edges(test));
            required.extend(edges.filter(|it| it.is_required).map(|it| it.target));
            has_branch.extend(
                path.iter()
                    .copied()
                    .filter(|&it| suite.is_in_branch_of(test, it)),
            );
            let needs = suite.def(test).options.depends_on.iter();
            dependencies.extend(needs.map(|&index| Test { index, ..test }));
            path.iter()
                .for_each(|&class| is_entered_later[class] = true);
        }
    }
}

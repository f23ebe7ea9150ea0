//! Tells a culprit's own body from the constructors, hooks, drops and fixtures that run around it.

use super::confirm::{CONFIRMATIONS_IF_SUPPORTED, confirm};
use super::evidence::PassOrFail;
use super::probe::{EarlyEnd, VictimProbe};
use super::{Culprit, LeftOut, RoutineInfo, Trial};

/// `order` gives `answer` only if `test` is in it. Returns whether the test's body is to blame, or
/// which routine around it.
pub(super) fn blame(
    probe: &mut VictimProbe,
    order: &[usize],
    test: usize,
    answer: PassOrFail,
) -> Result<Culprit, EarlyEnd> {
    let routines = own_routines(probe, order, test);
    let without = |routines: &[RoutineInfo]| Trial {
        order: order.to_vec(),
        omission: Some(LeftOut {
            test,
            routines: routines.iter().map(|routine| routine.id).collect(),
        }),
    };
    if routines.is_empty() || probe.answer(&without(&[]))? != Some(answer) {
        return Ok(Culprit::Test(test));
    }
    // Each routine is judged by two trials that differ only in it. The last routines
    // go first, as they may not work without the earlier ones. They go singly at first, since one
    // that cleans up would otherwise be lacking in every later trial.
    let mut comparisons = Vec::new();
    for (at, routine) in routines.iter().enumerate().rev() {
        if !routine.is_constructor {
            comparisons.push((routine.id, [without(&[]), without(&routines[at..=at])]));
        }
    }
    // That leaves a constructor, or several routines of which each is enough.
    for (at, routine) in routines.iter().enumerate().rev() {
        comparisons.push((
            routine.id,
            [without(&routines[at + 1..]), without(&routines[at..])],
        ));
    }
    for (id, trials) in &comparisons {
        if probe.answer(&trials[1])?.is_some_and(|seen| seen != answer)
            && probe.answer(&trials[0])? == Some(answer)
        {
            confirm(probe, trials, CONFIRMATIONS_IF_SUPPORTED, usize::MAX)?;
            return Ok(Culprit::Routine(*id));
        }
    }
    Ok(Culprit::Test(test))
}

/// The routines that run in `order` only because `test` does.
fn own_routines(probe: &VictimProbe, order: &[usize], test: usize) -> Vec<RoutineInfo> {
    let trials = &*probe.recorder.trials;
    let mut routines = trials.routines(test);
    for &other in order {
        if other != test && routines.iter().any(|routine| routine.is_shared) {
            let theirs = trials.routines(other);
            routines.retain(|routine| !(routine.is_shared && theirs.contains(routine)));
        }
    }
    routines
}

//! Looks among the tests that are declared before a victim for one that makes it fail.
//!
//! This is the one place where a trial leaves out what is declared to run first.

use super::confirm::{CONFIRMATIONS, confirm};
use super::evidence::PassOrFail;
use super::probe::{EarlyEnd, VictimProbe};
use super::{Diagnosis, Trial};

/// A victim may need the first tests before it, so it is also tried without only the last few.
const MOST_LEFT_OUT: usize = 7;

/// `order` is a smallest failing order of a victim that has passed in no valid one.
pub(super) fn blame_predecessor(
    probe: &mut VictimProbe,
    order: &[usize],
) -> Result<Option<Diagnosis>, EarlyEnd> {
    let is_declared = probe.recorder.root.predecessors(&[probe.victim]);
    if !order[..order.len() - 1]
        .iter()
        .all(|&test| is_declared[test])
    {
        // A dependency needs some other test, and without that the victim gets no verdict.
        return Ok(None);
    }
    let past = probe.past().clone();
    let found = search(probe, order);
    // The rest of the search knows only valid orders. A verdict that changes by chance counts in any.
    if !matches!(found, Err(EarlyEnd::Contradiction)) {
        probe.recorder.evidence.tests[probe.victim] = past;
    }
    found
}

fn search(probe: &mut VictimProbe, order: &[usize]) -> Result<Option<Diagnosis>, EarlyEnd> {
    let (victim, earlier) = (probe.victim, &order[..order.len() - 1]);
    let after_first = |count: usize| Trial::of(&[&earlier[..count], &[victim]].concat());
    // Each crash may be a long timeout.
    let more = if probe.past().crashes > 0 {
        0
    } else {
        MOST_LEFT_OUT
    };
    let counts = std::iter::once(0).chain((1..earlier.len()).rev().take(more));
    let mut passing = None;
    for count in counts.filter(|&count| count < earlier.len()) {
        if probe.answer(&after_first(count))? == Some(PassOrFail::Pass) {
            passing = Some(count);
            break;
        }
    }
    let (Some(mut passing), mut failing) = (passing, earlier.len()) else {
        return Ok(None);
    };
    while failing - passing > 1 {
        let middle = passing.midpoint(failing);
        match probe.answer(&after_first(middle))? {
            Some(PassOrFail::Pass) => passing = middle,
            Some(PassOrFail::Fail) => failing = middle,
            None => return Ok(None),
        }
    }
    let trials = [after_first(failing), after_first(passing)];
    confirm(probe, &trials, CONFIRMATIONS, usize::MAX)?;
    Ok(Some(Diagnosis::FailsAfterDeclared {
        culprit: earlier[passing],
        passing: after_first(passing).order,
    }))
}

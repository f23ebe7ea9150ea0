//! Decides why one test failed.

use super::confirm::{CONFIRMATIONS, confirm, confirm_culprits};
use super::declared::blame_predecessor;
use super::evidence::PassOrFail;
use super::hunt::hunt_for_pass;
use super::probe::{EarlyEnd, VictimProbe};
use super::routines::blame;
use super::shrink::{Shrunk, shrink};
use super::{Culprit, Diagnosis, Finding, SharedOrder, Trial};

/// Equal verdicts that it takes to say "always" or "ever since". A test that does otherwise one
/// time in ten gets that far in under one case of a hundred.
const STREAK: usize = 48;
/// Crashes in a row that it takes to say "has crashed ever since". They are fewer, as a crash may be
/// a long timeout. "Always crashes" rests on just the trials of the hunt for a passing order.
const STREAK_OF_CRASHES: usize = 12;

pub(super) fn explain(probe: &mut VictimProbe) -> Result<Finding, EarlyEnd> {
    let mut result = diagnose(probe);
    if probe.patient && result.is_ok() {
        // Orders that seemed to give no verdict may have been unlucky.
        result = diagnose(probe);
    }
    let (diagnosis, order, message) = match result {
        Ok((diagnosis, order)) => {
            let message = probe.tally(&Trial::of(&order)).message.clone();
            (diagnosis, SharedOrder::of(&order), message)
        }
        Err(EarlyEnd::Contradiction) => {
            let diagnosis = chance_or_lasting(probe)?;
            let seen = probe.past().failure.clone().expect("a victim has failed");
            (diagnosis, seen.order, seen.message)
        }
        Err(stop) => return Err(stop),
    };
    Ok(Finding {
        victim: probe.victim,
        diagnosis,
        order,
        message,
    })
}

/// Gives the cause and a smallest failing order.
fn diagnose(probe: &mut VictimProbe) -> Result<(Diagnosis, Vec<usize>), EarlyEnd> {
    let failing = probe
        .recall(PassOrFail::Fail)?
        .expect("a victim has failed");
    probe.recall(PassOrFail::Pass)?;
    let failing = shrink(probe, &failing, PassOrFail::Fail)?;
    if !failing.culprits.is_empty() {
        let polluters = name_culprits(probe, &failing, PassOrFail::Fail)?;
        return Ok((Diagnosis::FailsAfter(polluters), failing.order));
    }

    let bare = Trial::of(&failing.order);
    probe.repeat(&bare)?;
    let Some(passing) = hunt_for_pass(probe)? else {
        while probe.past().crashes == 0 && probe.past().streak < STREAK {
            probe.repeat(&bare)?;
        }
        let diagnosis = blame_predecessor(probe, &failing.order)?;
        return Ok((diagnosis.unwrap_or(Diagnosis::AlwaysFails), failing.order));
    };
    let passing = shrink(probe, &passing, PassOrFail::Pass)?;
    if !passing.culprits.is_empty() {
        let setters = name_culprits(probe, &passing, PassOrFail::Pass)?;
        return Ok((Diagnosis::Needs(setters), failing.order));
    }

    let trials = [bare, Trial::of(&passing.order)];
    confirm(probe, &trials, CONFIRMATIONS, usize::MAX)?;
    let passing = passing.order;
    Ok((Diagnosis::Rearranged { passing }, failing.order))
}

fn name_culprits(
    probe: &mut VictimProbe,
    shrunk: &Shrunk,
    answer: PassOrFail,
) -> Result<Vec<Culprit>, EarlyEnd> {
    confirm_culprits(probe, shrunk, answer)?;
    let mut culprits = Vec::new();
    for &test in &shrunk.culprits {
        culprits.push(blame(probe, &shrunk.order, test, answer)?);
        probe.recorder.blamed[test] = true;
    }
    Ok(culprits)
}

/// Decides why the victim both passed and failed in one order: by chance, or because of state
/// that outlives a process.
fn chance_or_lasting(probe: &mut VictimProbe) -> Result<Diagnosis, EarlyEnd> {
    loop {
        let past = probe.past();
        let (Some(now), 1) = (past.last, past.changes) else {
            return Ok(Diagnosis::Flaky);
        };
        let passed_at_first = now == PassOrFail::Fail;
        let is_crashing = passed_at_first && past.crashes > 0;
        let enough = match is_crashing {
            true => STREAK_OF_CRASHES,
            false => STREAK,
        };
        if past.streak >= enough {
            return Ok(Diagnosis::OutlivesProcess { passed_at_first });
        }
        let shortest = past.shortest(now).expect("it has had its last answer");
        match probe.repeat(&Trial::of(&shortest.order)) {
            Ok(()) | Err(EarlyEnd::Contradiction) => {}
            Err(stop) => return Err(stop),
        }
    }
}

//! Decides why one test failed, and confirms it.

use super::evidence::{Outcome, Support};
use super::hunt::hunt_for_pass;
use super::probe::{Probe, Stop};
use super::shrink::{Shrunk, leave_out, shrink};
use super::{Finding, Kind};

/// Verdicts wanted from the failing and from the passing order. A test that fails by chance, at
/// whatever rate, gets `k` of each right at most once in `4^k` times.
const CONFIRMATIONS: usize = 7;
/// The same for a culprit that was already confirmed for another victim.
const CONFIRMATIONS_IF_KNOWN: usize = 5;
/// The same once the trials allowed for one polluter are spent.
const CONFIRMATIONS_AT_LEAST: usize = 4;
/// The same when the rounds have ruled out chance.
const CONFIRMATIONS_IF_SUPPORTED: usize = 2;

/// Failures that it takes to say "always". A test that passes one time in ten gets that far in
/// under one case of a hundred. A crash may be a long timeout, so the hunts have to do for those.
const FAILURES: usize = 48;

pub(super) fn explain(probe: &mut Probe) -> Result<Finding, Stop> {
    let mut result = diagnose(probe);
    if probe.patient && result.is_ok() {
        // Orders that seemed to give no verdict may have been unlucky.
        result = diagnose(probe);
    }
    let (kind, order) = match result {
        Err(Stop::Flaky) => {
            let seen = probe.history().shortest_failure.clone();
            let seen = seen.expect("a victim has failed");
            probe.tally(&seen.order).message = seen.message;
            (Kind::Flaky, seen.order.to_vec())
        }
        other => other?,
    };
    Ok(Finding {
        victim: probe.victim,
        kind,
        message: probe.tally(&order).message.clone(),
        order,
    })
}

/// Gives the cause and a smallest failing order.
fn diagnose(probe: &mut Probe) -> Result<(Kind, Vec<usize>), Stop> {
    let failing = probe.recall(Outcome::Fail)?.expect("a victim has failed");
    probe.recall(Outcome::Pass)?;
    let failing = shrink(probe, &failing, Outcome::Fail)?;
    if !failing.culprits.is_empty() {
        confirm_culprits(probe, &failing, Outcome::Fail)?;
        return Ok((Kind::FailsAfter(failing.culprits), failing.order));
    }

    probe.repeat(&failing.order)?;
    let Some(passing) = hunt_for_pass(probe)? else {
        while probe.history().crashes == 0 && probe.history().failures < FAILURES {
            probe.repeat(&failing.order)?;
        }
        return Ok((Kind::AlwaysFails, failing.order));
    };
    let passing = shrink(probe, &passing, Outcome::Pass)?;
    if !passing.culprits.is_empty() {
        confirm_culprits(probe, &passing, Outcome::Pass)?;
        return Ok((Kind::Needs(passing.culprits), failing.order));
    }

    let orders = [failing.order.clone(), passing.order.clone()];
    confirm(probe, &orders, CONFIRMATIONS, usize::MAX)?;
    let passing = passing.order;
    Ok((Kind::Rearranged { passing }, failing.order))
}

/// Repeats the shrunk order, and the same without each culprit.
fn confirm_culprits(probe: &mut Probe, shrunk: &Shrunk, outcome: Outcome) -> Result<(), Stop> {
    let Shrunk { order, culprits } = shrunk;
    let support = probe.lab.evidence.support(probe.victim, outcome, culprits);
    let known = culprits.iter().all(|&test| probe.lab.blamed[test]);
    let times = match support {
        Support::Strong => CONFIRMATIONS_IF_SUPPORTED,
        Support::Weak if known => CONFIRMATIONS_IF_KNOWN,
        Support::Weak | Support::Contradicted => CONFIRMATIONS,
    };
    let allowance = match (outcome, culprits.len(), support) {
        (Outcome::Fail, 1, Support::Weak) => allowance(probe),
        _ => usize::MAX,
    };
    let mut orders = vec![order.clone()];
    orders.extend(culprits.iter().map(|&test| leave_out(order, test)));
    confirm(probe, &orders, times, allowance)
}

/// One polluter may cost `2·log2(n) + 10` trials. That includes the one that showed the failure
/// and, if it was a crash, the one that ran the remaining tests.
fn allowance(probe: &Probe) -> usize {
    let tests = probe.lab.evidence.tests.len() as u64;
    (tests * tests).ilog2() as usize + 10 - 1 - usize::from(probe.history().crashes > 0)
}

/// The orders take turns, so that a spell of bad luck does not fall on just one of them.
fn confirm(
    probe: &mut Probe,
    orders: &[Vec<usize>],
    times: usize,
    allowance: usize,
) -> Result<(), Stop> {
    for time in 2..=times {
        for order in orders {
            let affordable = time <= CONFIRMATIONS_AT_LEAST || probe.spent < allowance;
            if affordable && probe.tally(order).verdicts < time {
                probe.repeat(order)?;
            }
        }
    }
    Ok(())
}

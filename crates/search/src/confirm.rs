//! Repeats trials until chance, and state that outlives a trial, are ruled out.

use super::Trial;
use super::evidence::{PassOrFail, Support};
use super::probe::{EarlyEnd, VictimProbe};
use super::shrink::{Shrunk, leave_out};

/// Verdicts wanted from the failing and from the passing order. A test that fails by chance, at
/// whatever rate, gets `k` of each right at most once in `4^k` times.
pub(super) const CONFIRMATIONS: usize = 10;
/// The verdicts wanted for a culprit that was already confirmed for another victim.
const CONFIRMATIONS_IF_KNOWN: usize = 5;
/// The verdicts wanted once the trials allowed for one polluter are spent.
const CONFIRMATIONS_AT_LEAST: usize = 4;
/// The verdicts wanted when chance is ruled out. No fewer would run one order twice in a row.
pub(super) const CONFIRMATIONS_IF_SUPPORTED: usize = 3;

/// Repeats the shrunk order, and the same without each culprit.
pub(super) fn confirm_culprits(
    probe: &mut VictimProbe,
    shrunk: &Shrunk,
    answer: PassOrFail,
) -> Result<(), EarlyEnd> {
    let Shrunk { order, culprits } = shrunk;
    let support = (probe.recorder.evidence).support(probe.victim, answer, culprits);
    let known = culprits.iter().all(|&test| probe.recorder.blamed[test]);
    let times = match support {
        Support::Strong => CONFIRMATIONS_IF_SUPPORTED,
        Support::Weak if known => CONFIRMATIONS_IF_KNOWN,
        Support::Weak | Support::Contradicted => CONFIRMATIONS,
    };
    let allowance = match (answer, culprits.as_slice(), support) {
        (PassOrFail::Fail, &[polluter], Support::Weak) => allowance(probe, polluter),
        _ => usize::MAX,
    };
    let mut trials = vec![Trial::of(order)];
    for &test in culprits {
        trials.push(Trial::of(&leave_out(order, test)));
    }
    confirm(probe, &trials, times, allowance)
}

/// One polluter may cost `2·log2(n) + 10` trials. That includes the one that showed the failure,
/// the one that ran the remaining tests if it was a crash, and the one that clears its routines.
fn allowance(probe: &VictimProbe, polluter: usize) -> usize {
    let tests = probe.recorder.evidence.tests.len() as u64;
    let has_routines = !probe.recorder.trials.routines(polluter).is_empty();
    let others = 1 + usize::from(probe.past().crashes > 0) + usize::from(has_routines);
    (tests * tests).ilog2() as usize + 10 - others
}

/// Gets `times` verdicts from each trial, of which only one may be an earlier one: the disk may
/// have changed since.
///
/// The trials take turns, so that a spell of bad luck does not fall on just one of them. The turns
/// have no period, or a test that passes every other time it runs would keep step with them.
pub(super) fn confirm(
    probe: &mut VictimProbe,
    trials: &[Trial],
    times: usize,
    allowance: usize,
) -> Result<(), EarlyEnd> {
    for time in 2..=times {
        let is_reversed = time.count_ones() % 2 == 1;
        for turn in 0..trials.len() {
            if time <= CONFIRMATIONS_AT_LEAST || probe.spent < allowance {
                let from_end = trials.len() - 1 - turn;
                probe.repeat(&trials[if is_reversed { from_end } else { turn }])?;
            }
        }
    }
    Ok(())
}

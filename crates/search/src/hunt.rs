//! Looks for an order that passes a test which has only failed.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::evidence::{PassOrFail, TestEvidence};
use super::placer::arrange;
use super::probe::{EarlyEnd, VictimProbe};
use super::recorder::crash;
use super::shrink::leave_out;
use super::{Group, Trial};
use procession_base::sort;

/// Orders to try, rounds of the whole suite included, before giving up.
const ORDERS: usize = 24;

/// The shortest passing order known after the hunt.
pub(super) fn hunt_for_pass(probe: &mut VictimProbe) -> Result<Option<Vec<usize>>, EarlyEnd> {
    let (root, victim) = (probe.recorder.root, probe.victim);
    for nth in 0..ORDERS.saturating_sub(probe.recorder.whole_rounds).max(2) {
        if probe.past().pass.is_some() {
            break;
        }
        let crashers = leave_out(
            &probe.recorder.evidence.select(TestEvidence::only_crashes),
            victim,
        );
        let mut order = root.without(&late_order(root, victim, nth), &crashers);
        while order.last() == Some(&victim) {
            probe.candidates = leave_out(&order, victim);
            let Some(place) = crash(&probe.run(&Trial::of(&order))?) else {
                break;
            };
            order = root.without(&order, &[order[place]]);
        }
    }
    probe.recall(PassOrFail::Pass)
}

/// The victim after all that may precede it: forwards, backwards, then shuffled, since another test
/// may undo what the setter did. If that test shares a class with the victim, it would lie between
/// them every time, so the orders take turns at leaving out each enclosing class.
pub(super) fn late_order(root: &Group, victim: usize, nth: usize) -> Vec<usize> {
    let classes = root.enclosing(victim);
    let turns = classes.len() + 1;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(nth as u64);
    let whole = arrange(root, &mut |row| match nth {
        _ if nth >= 2 * turns => row.shuffle(&mut rng),
        _ if nth % 2 == 1 => row.reverse(),
        _ => {}
    });
    let mut order = root.without(&whole, &[victim]);
    sort::by_key(&mut order, |test| {
        classes.iter().filter(|class| class.contains(test)).count()
    });
    order.push(victim);

    let Some(class) = classes.get(turns - 1 - nth / 2 % turns) else {
        return order;
    };
    let mut outside = order.clone();
    outside.retain(|test| *test == victim || !class.contains(test));
    root.only(&order, &outside)
}

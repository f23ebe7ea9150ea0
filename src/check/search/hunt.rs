//! Looks for an order that passes a test which has only failed.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::Group;
use super::evidence::{History, Outcome};
use super::lab::crash;
use super::placer::arrange;
use super::probe::{Probe, Stop};
use super::shrink::leave_out;
use crate::base::sort;

/// Orders to try, rounds included, before giving up.
const ATTEMPTS: usize = 24;

/// The shortest passing order known after the hunt.
pub(super) fn hunt_for_pass(probe: &mut Probe) -> Result<Option<Vec<usize>>, Stop> {
    let (root, victim) = (probe.lab.root, probe.victim);
    for attempt in 0..ATTEMPTS.saturating_sub(probe.lab.progress.round).max(2) {
        if probe.history().shortest_pass.is_some() {
            break;
        }
        let crashers = leave_out(&probe.lab.evidence.select(History::only_crashes), victim);
        let mut order = root.without(&late_order(root, victim, attempt), &crashers);
        while order.last() == Some(&victim) {
            probe.candidates = leave_out(&order, victim);
            let Some(place) = crash(&probe.run(&order)?) else {
                break;
            };
            order = root.without(&order, &[order[place]]);
        }
    }
    probe.recall(Outcome::Pass)
}

/// The victim after all that may precede it: forwards, backwards, then shuffled, since another test
/// may undo what the setter did. If that test shares a class with the victim, it would lie between
/// them every time, so attempts take turns at leaving out each enclosing class.
fn late_order(root: &Group, victim: usize, attempt: usize) -> Vec<usize> {
    let classes = root.enclosing(victim);
    let turns = classes.len() + 1;
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(attempt as u64);
    let whole = arrange(root, &mut |row| match attempt {
        _ if attempt >= 2 * turns => row.shuffle(&mut rng),
        _ if attempt % 2 == 1 => row.reverse(),
        _ => {}
    });
    let mut order = root.without(&whole, &[victim]);
    sort::by_key(&mut order, |test| {
        classes.iter().filter(|class| class.contains(test)).count()
    });
    order.push(victim);

    let Some(class) = classes.get(turns - 1 - attempt / 2 % turns) else {
        return order;
    };
    let mut outside = order.clone();
    outside.retain(|test| *test == victim || !class.contains(test));
    root.only(&order, &outside)
}

//! `--shard`: keeps the units of one part of the run.

use super::{Arrangement, Defaults, Plan};
use crate::base::{Refusal, seed};
use crate::report::record::Shard;
use crate::suite::Suite;

/// Returns the plan of one shard. `shard_of` gives the number of a unit's shard, from its name.
pub fn plan(
    suite: &'static Suite,
    mut arrangement: Arrangement,
    defaults: Defaults,
    shard: Shard,
    shard_of: &dyn Fn(&str) -> usize,
) -> Result<Plan, Refusal> {
    // Only the plan of all selected tests tells which of them make a unit.
    let whole = Plan::new(suite, arrangement.clone(), defaults)?;
    let mut division = 0_u64;
    arrangement.tasks.clear();
    for unit in &whole.units {
        let (number, positions) = (shard_of(&whole.unit_name(unit)), whole.unit_positions(unit));
        for id in &whole.ids[positions.clone()] {
            // A sum is the same in any order, so the shards need not share a seed.
            division = division.wrapping_add(seed::key(number as u64, id));
        }
        if number == shard.number {
            arrangement.tasks.extend_from_slice(&whole.tasks[positions]);
        }
    }
    let (own, all) = (arrangement.tasks.len(), whole.tasks.len());
    arrangement.filtered_out += all - own;
    arrangement.notes.push(format!(
        "shard {shard} has {own} of the {all} selected tests"
    ));
    let mut plan = Plan::unchecked(suite, arrangement, defaults);
    (plan.division, plan.in_other_shards) = (Some(division), all - own);
    Ok(plan)
}

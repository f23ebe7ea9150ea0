//! `--shard`: keeps the units of one part of the run.

use super::{Arrangement, Defaults, Plan};
use crate::base::{Refusal, seed};
use crate::report::record::{Dealer, unit_key};
use crate::settings::{Settings, Sharding};
use crate::suite::Suite;

/// Returns the plan of one shard.
pub(crate) fn plan(
    suite: &'static Suite,
    mut arrangement: Arrangement,
    sharding: &Sharding,
    settings: &Settings,
) -> Result<Plan, Refusal> {
    let (shard, defaults) = (sharding.shard, Defaults::of(settings));
    let whole = Plan::new(suite, arrangement.clone(), defaults)?;
    let dealer = Dealer::new(shard.of, sharding.times.as_deref())?;
    let mut division = 0_u64;
    arrangement.tasks.clear();
    for unit in &whole.units {
        let number = dealer.shard_of(unit_key(
            settings.launch.qualified_name(),
            &whole.unit_name(unit),
        ));
        for at in whole.unit_positions(unit) {
            // A sum is the same in any order, so the shards need not share a seed.
            division = division.wrapping_add(seed::key(number as u64, &whole.ids[at]));
            arrangement
                .tasks
                .extend((number == shard.number).then(|| whole.tasks[at].clone()));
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

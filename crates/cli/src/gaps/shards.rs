//! Checks that the shards of a run are all there, and fit together.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::Gaps;
use crate::record::{Record, TOOL, ToolLine};

/// A message names no more missing shards than this.
const MOST_NAMED: usize = 20;

pub(super) fn check(records: &[Record], gaps: &mut Gaps) {
    let sharded: Vec<&Record> = records.iter().filter(|it| it.shard.is_some()).collect();
    let counts: BTreeSet<usize> = sharded.iter().filter_map(|it| Some(it.shard?.of)).collect();
    if counts.len() > 1 {
        let why = format!("the shards disagree about how many they are: {counts:?}");
        return gaps.fail(TOOL, why);
    }
    let of = counts.first().copied().unwrap_or(0);
    let missing_everywhere = missing(&sharded, of);
    if !missing_everywhere.is_empty() {
        gaps.fail(
            TOOL,
            format!("these shards are missing: {missing_everywhere}"),
        );
    }
    let mut by_name: BTreeMap<&str, Vec<&Record>> = BTreeMap::new();
    for record in &sharded {
        by_name.entry(&record.name).or_default().push(record);
    }
    for (name, shards) in by_name {
        let missing = missing(&shards, of);
        let divisions: HashSet<u64> = shards
            .iter()
            .filter_map(|it| it.catalogue.division)
            .collect();
        if missing != missing_everywhere {
            gaps.fail(
                name,
                format!("these shards have no record of it: {missing}"),
            );
        } else if divisions.len() > 1 {
            let why = "the shards disagree about which tests there are, or about which shard runs each\n  \
                       give them all the same code, filters and --shard-times";
            gaps.fail(name, why);
        }
    }
    check_binaries(&sharded, missing_everywhere.is_empty(), gaps);
}

/// Returns the shards that none of these records belongs to, such as `1/3, 3/3`.
fn missing(records: &[&Record], of: usize) -> String {
    let present: HashSet<usize> = records
        .iter()
        .filter_map(|it| Some(it.shard?.number))
        .collect();
    let missing = (1..=of).filter(|number| !present.contains(number));
    let names = missing
        .take(MOST_NAMED)
        .map(|number| format!("{number}/{of}"));
    names.collect::<Vec<_>>().join(", ")
}

/// The binaries of other harnesses are dealt out whole, so only the tool knows of them all.
fn check_binaries(records: &[&Record], has_all_shards: bool, gaps: &mut Gaps) {
    let lines = records.iter().flat_map(|it| &it.tool);
    let builds = lines.clone().filter_map(ToolLine::built);
    let builds: BTreeSet<_> = builds.map(BTreeSet::from_iter).collect();
    let dealt: HashSet<_> = lines.filter_map(ToolLine::dealt).collect();
    for name in builds.iter().flatten().copied().collect::<BTreeSet<_>>() {
        if !builds.iter().all(|build| build.contains(name)) {
            gaps.fail(
                name,
                "the shards disagree about whether there is such a binary",
            );
        } else if has_all_shards && !dealt.contains(name) {
            gaps.fail(
                name,
                "no shard has run it\n  give them all the same --shard-times",
            );
        }
    }
}

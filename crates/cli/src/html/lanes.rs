//! Lays out the timeline: what ran or waited when, and in which lane it is drawn.

use std::collections::{BTreeMap, HashMap};

use procession_report::{Status, Wait, WaitCause};
use serde::{Serialize, Serializer};

use super::data::micros;
use super::tree::PageTree;

/// Thousands of units may wait at once, so what has no slot shares this many lanes at most.
const MOST_WITHOUT_SLOT: usize = 8;
/// A record rounds starts and lengths to microseconds, so neighbours may seem to overlap by this.
const ROUNDING: u64 = 3;

/// Each lane has its name, and its bars in the order of their starts.
#[derive(Serialize)]
pub(super) struct Timeline(Vec<(String, Vec<Bar>)>);

struct Bar {
    node: Option<usize>,
    kind: BarKind,
    start: u64,
    duration: u64,
    slot: Option<usize>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
enum BarKind {
    Ran,
    Failed,
    Lock,
    Dependency,
}

/// The parts of the timeline, from the top.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Band {
    Slots,
    Outside,
    Waiting,
}

impl Timeline {
    pub(super) fn new<'a>(tree: &PageTree<'a>, waits: &'a [(String, Wait)]) -> Self {
        let tries = tree.results.iter().flat_map(|&(node, _, result)| {
            result.tries().map(move |it| Bar {
                node: Some(node),
                kind: match it.status {
                    Status::Failed(_) => BarKind::Failed,
                    _ => BarKind::Ran,
                },
                start: micros(it.start),
                duration: micros(it.duration),
                slot: it.slot,
            })
        });
        let waits = waits.iter().map(|(binary, wait)| Bar {
            node: tree.find(binary, &wait.id),
            kind: match wait.cause {
                WaitCause::Lock => BarKind::Lock,
                WaitCause::Dependency => BarKind::Dependency,
            },
            start: micros(wait.start),
            duration: micros(wait.duration),
            slot: wait.slot,
        });
        let mut bands: BTreeMap<Band, Vec<Bar>> = BTreeMap::new();
        for bar in tries.chain(waits).filter(|it| it.duration > 0) {
            let band = match (bar.slot, bar.kind) {
                (Some(_), _) => Band::Slots,
                (None, BarKind::Ran | BarKind::Failed) => Band::Outside,
                (None, BarKind::Lock | BarKind::Dependency) => Band::Waiting,
            };
            bands.entry(band).or_default().push(bar);
        }
        let lanes = bands.into_iter().flat_map(|(band, bars)| {
            let most = match band {
                Band::Slots => usize::MAX,
                Band::Outside | Band::Waiting => MOST_WITHOUT_SLOT,
            };
            (1..)
                .zip(pack(bars, most))
                .map(move |(number, lane)| match band {
                    Band::Slots => (format!("slot {number}"), lane),
                    Band::Outside => ("no slot".to_owned(), lane),
                    Band::Waiting => ("waiting".to_owned(), lane),
                })
        });
        Self(lanes.collect())
    }
}

/// Uses as few lanes as there are bars at one time. A slot stays in its lane while that is free.
fn pack(mut bars: Vec<Bar>, most: usize) -> Vec<Vec<Bar>> {
    bars.sort_by_key(|it| it.start);
    let (mut lanes, mut ends): (Vec<Vec<Bar>>, Vec<u64>) = Default::default();
    let mut lane_of_slot = HashMap::new();
    for bar in bars {
        let own = lane_of_slot.get(&bar.slot).copied();
        // A slot runs one thing at a time, though the recorded starts may be a little late.
        let follows_on = |at: usize| {
            bar.slot.is_some() && lanes[at].last().is_some_and(|it| it.slot == bar.slot)
        };
        let is_free = |&at: &usize| follows_on(at) || ends[at] <= bar.start + ROUNDING;
        let free = own.into_iter().chain(0..ends.len()).find(is_free);
        let shared = || (0..ends.len()).min_by_key(|&at| ends[at]);
        let lane = free.or_else(|| shared().filter(|_| ends.len() == most));
        let lane = lane.unwrap_or_else(|| {
            lanes.push(Vec::new());
            ends.push(0);
            ends.len() - 1
        });
        ends[lane] = ends[lane].max(bar.start + bar.duration);
        lane_of_slot.insert(bar.slot, lane);
        lanes[lane].push(bar);
    }
    lanes
}

impl Serialize for Bar {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.node, self.kind, self.start, self.duration).serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::{Bar, BarKind, pack};

    /// Takes the slot, the start and the end of each bar, and returns the starts in each lane.
    fn starts(bars: &[(usize, u64, u64)], most: usize) -> Vec<Vec<u64>> {
        let bars = bars.iter().map(|&(slot, start, end)| Bar {
            node: None,
            kind: BarKind::Ran,
            start,
            duration: end - start,
            slot: Some(slot),
        });
        let lanes = pack(bars.collect(), most).into_iter();
        (lanes.map(|lane| lane.iter().map(|it| it.start).collect())).collect()
    }

    #[test]
    fn a_slot_keeps_its_lane_and_a_new_slot_takes_a_free_one() {
        let bars = [(0, 0, 100), (1, 10, 110), (1, 200, 300), (2, 210, 300)];
        assert_eq!(starts(&bars, usize::MAX), [[0, 210], [10, 200]]);
    }

    #[test]
    fn bars_of_one_slot_that_seem_to_overlap_share_a_lane() {
        assert_eq!(starts(&[(0, 0, 100), (0, 80, 200)], usize::MAX), [[0, 80]]);
    }

    #[test]
    fn bars_beyond_the_last_lane_share_the_one_that_ends_first() {
        let bars = [(0, 0, 900), (1, 10, 500), (2, 20, 700)];
        assert_eq!(starts(&bars, 2), [vec![0], vec![10, 20]]);
    }
}

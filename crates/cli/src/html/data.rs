//! All that the page's script is told about a run. `script/model.js` reads it.

use std::collections::BTreeMap;
use std::io;
use std::time::{Duration, UNIX_EPOCH};

use serde::Serialize;

use super::attachments::AttachmentStore;
use super::detail::{self, ResultDetail};
use super::lanes::Timeline;
use super::tree::PageTree;
use crate::merge::Merged;
use crate::wording::{headline, readable};

#[derive(Serialize)]
pub(super) struct PageData<'a> {
    headline: &'static str,
    green: bool,
    /// Milliseconds since 1970.
    started: Option<u128>,
    duration: u64,
    notes: Vec<String>,
    rerun: Option<&'a str>,
    filtered_out: usize,
    /// The seed and its flags, by the binary's name. A seed is text, since JavaScript would round it.
    seeds: Vec<(&'a str, String, &'a str)>,
    tree: PageTree<'a>,
    /// They are keyed by the index of the node. A plain pass has none.
    details: BTreeMap<usize, ResultDetail>,
    timeline: Timeline,
}

impl<'a> PageData<'a> {
    pub(super) fn new(merged: &'a Merged, store: &mut AttachmentStore) -> io::Result<Self> {
        let (binaries, summary) = (&merged.binaries, &merged.summary);
        let tree = PageTree::new(binaries);
        let starts = binaries.iter().filter(|it| !it.catalogue.tests.is_empty());
        let started = starts.filter_map(|it| it.start.duration_since(UNIX_EPOCH).ok());
        let seeds = binaries.iter().filter_map(|binary| {
            let seed = binary.seed.as_ref()?;
            Some((&*binary.name, seed.value.to_string(), &*seed.flags))
        });
        Ok(Self {
            headline: headline(summary),
            green: summary.is_green(),
            started: started.min().map(|it| it.as_millis()),
            duration: micros(summary.duration),
            notes: merged.notes.iter().map(|it| readable(it)).collect(),
            rerun: summary.rerun.as_deref(),
            filtered_out: binaries.iter().map(|it| it.catalogue.filtered_out).sum(),
            seeds: seeds.collect(),
            details: detail::of_all(&tree, store)?,
            timeline: Timeline::new(&tree, &merged.waits),
            tree,
        })
    }
}

/// The page counts all times in microseconds.
pub(super) fn micros(time: Duration) -> u64 {
    time.as_micros().try_into().unwrap_or(u64::MAX)
}

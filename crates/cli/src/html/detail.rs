//! What the page shows of one result, and how much of it there is room for.

use std::collections::BTreeMap;
use std::io;

use procession_report::{Problem, Status, TestResult, Try};
use serde::Serialize;

use super::attachments::{AttachmentStore, PageAttachment};
use super::cause;
use super::data::micros;
use super::tree::PageTree;
use crate::wording::{ShownVerdict, excerpt, readable};

/// How many bytes are kept of one text, and of all texts together.
const LONGEST_TEXT: usize = 128 << 10;
const ALL_TEXTS: usize = 16 << 20;
/// How many bytes a message keeps when there is no room left.
const SHORTEST_MESSAGE: usize = 300;

#[derive(Serialize)]
pub(super) struct ResultDetail {
    tries: Vec<TryDetail>,
    /// Each has its key, its label and its text.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    advice: Vec<(String, String, String)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remark: Option<String>,
    /// The index of the node that has stopped this one.
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    collateral: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    newly_failed: bool,
}

#[derive(Serialize)]
struct TryDetail {
    number: u32,
    duration: u64,
    #[serde(skip_serializing_if = "String::is_empty")]
    reason: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    problems: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    checkpoints: Vec<(u64, String)>,
    #[serde(skip_serializing_if = "String::is_empty")]
    stacks: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    output: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    fixture_output: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    attachments: Vec<PageAttachment>,
}

/// Returns the details by the index of their node. The gravest results get their room first.
pub(super) fn of_all(
    tree: &PageTree<'_>,
    store: &mut AttachmentStore,
) -> io::Result<BTreeMap<usize, ResultDetail>> {
    let mut results: Vec<_> = tree.results.iter().filter(|it| !is_plain(it.2)).collect();
    results.sort_by_key(|(.., result)| (ShownVerdict::of(result), result.is_collateral));
    let (mut details, mut room) = (BTreeMap::new(), TextRoom(ALL_TEXTS));
    for &(node, binary, result) in results {
        let tries = result.tries().map(|it| of_try(it, &mut room, store));
        let advice = (result.advice.iter())
            .map(|it| (it.key.to_string(), readable(&it.label), readable(&it.text)));
        let detail = ResultDetail {
            tries: tries.collect::<io::Result<_>>()?,
            advice: advice.collect(),
            remark: result.remark.as_deref().map(readable),
            cause: cause::candidates(result)
                .find_map(|id| tree.find(binary, id).filter(|&cause| cause != node)),
            collateral: result.is_collateral,
            newly_failed: result.is_newly_failed,
        };
        details.insert(node, detail);
    }
    Ok(details)
}

/// Returns whether the verdict and the time are all that there is to say.
fn is_plain(result: &TestResult) -> bool {
    let last = &result.last;
    result.is_passed()
        && result.earlier.is_empty()
        && result.remark.is_none()
        && last.output.is_empty()
        && last.checkpoints.is_empty()
        && last.attachments.is_empty()
}

fn of_try(tried: &Try, room: &mut TextRoom, store: &mut AttachmentStore) -> io::Result<TryDetail> {
    let (reason, problems): (&str, &[Problem]) = match &tried.status {
        Status::Passed => ("", &[]),
        Status::Skipped(reason) => (reason, &tried.excused),
        Status::Failed(problems) => ("", problems),
    };
    Ok(TryDetail {
        number: tried.number,
        duration: micros(tried.duration),
        reason: room.take(reason, SHORTEST_MESSAGE),
        problems: (problems.iter())
            .map(|it| room.take(&it.text_beside(""), SHORTEST_MESSAGE))
            .collect(),
        checkpoints: (tried.checkpoints.iter())
            .map(|it| (micros(it.at), room.take(&it.text, SHORTEST_MESSAGE)))
            .collect(),
        stacks: room.take(&tried.stacks, 0),
        output: room.take(&tried.output.read(), 0),
        fixture_output: room.take(&tried.fixture_output.read(), 0),
        attachments: (tried.attachments.iter())
            .map(|it| store.add(it))
            .collect::<io::Result<_>>()?,
    })
}

/// How many bytes of text the page can still take.
struct TextRoom(usize);

impl TextRoom {
    fn take(&mut self, text: &str, at_least: usize) -> String {
        let kept = excerpt(text, self.0.clamp(at_least, LONGEST_TEXT));
        self.0 = self.0.saturating_sub(kept.len());
        kept
    }
}

//! Which file the record of this process is.

use std::path::Path;

use super::paths;
use crate::base::hub::HubSettings;
use crate::base::{Refusal, refuse, seed};
use crate::choice::Ignored;
use crate::launch::Launch;
use crate::report::record::{self, EXTENSION, RecordHeader, RecordWriter, Shard};
use crate::settings::{Mode, Settings};

/// Starts the record, if the run is to have one. That comes before planning, so that a binary which is
/// refused or killed leaves a record without an end, and never an earlier run's.
pub(crate) fn open(settings: &Settings) -> Result<Option<RecordWriter>, Refusal> {
    let (launch, Some(folder)) = (&settings.launch, &settings.reporting.record) else {
        return Ok(None);
    };
    let membership = settings.membership.as_ref();
    let hub = membership.map(|it| &it.hub.settings);
    let is_unit = launch.nextest_run.is_some() && !settings.mode.is_listing();
    // The other units' files are of this run, and the tool has cleared the folder of its own.
    if hub.is_none() && !is_unit && settings.mode != Mode::List {
        let _ = record::remove_replaced(folder, &prefix(launch), settings.given.shard);
    }
    if settings.mode.is_listing() {
        return Ok(None);
    }
    let shard = settings.sharding.as_ref().map(|it| it.shard);
    let name = match membership.and_then(|it| it.record_file.clone()) {
        Some(expected) => expected,
        None => file_name(launch, shard, &distinction(settings, hub)),
    };
    let header = RecordHeader {
        name: launch.qualified_name().to_owned(),
        run: (hub.map(|it| it.run.clone()))
            .or_else(|| launch.nextest_run.clone())
            .or_else(|| paths::cargo_command(launch)),
        shard,
    };
    let copies_attachments = hub.is_none_or(|it| it.keeps_records);
    RecordWriter::create(folder.join(name), header, copies_attachments)
        .map(Some)
        .or_else(|error| refuse!("{error}"))
}

/// Returns the end of the file's name, which tells this process's record from the others that the same
/// binary writes in the same run.
fn distinction(settings: &Settings, hub: Option<&HubSettings>) -> String {
    let mut end = String::new();
    if let Some(run) = &settings.launch.nextest_run {
        // A retry of nextest's gets the same name, and so replaces the record of the try before.
        let unit = format!("{:?} {run:?}", settings.selection.filters);
        let is_ignored = settings.selection.ignored == Ignored::Only;
        end += &format!("+{:016x}", seed::key(is_ignored.into(), &unit));
    } else if hub.is_some() {
        end += &format!("+{:016x}", seed::random());
    }
    if let Some(hub) = hub {
        // The tool knows the records of its run by their names.
        end += &format!("+{}", hub.run);
    }
    end
}

/// Replaces an earlier run's records by one without an end, for a run whose settings are refused.
pub(crate) fn leave_unfinished(launch: &Launch, folder: &Path, shard: Option<Shard>) {
    let _ = record::remove_replaced(folder, &prefix(launch), shard);
    let (name, run) = (
        launch.qualified_name().to_owned(),
        paths::cargo_command(launch),
    );
    let _ = RecordWriter::create(
        folder.join(file_name(launch, shard, "")),
        RecordHeader { name, run, shard },
        false,
    );
}

/// Returns how the names of all this binary's records start. No package or target has a `+`.
fn prefix(launch: &Launch) -> String {
    launch.build_name() + "+"
}

fn file_name(launch: &Launch, shard: Option<Shard>, key: &str) -> String {
    let part = shard.map_or("all".to_owned(), |it| format!("{}-of-{}", it.number, it.of));
    format!("{}{part}{key}.{EXTENSION}", prefix(launch))
}

//! The *record*: the catalogue and the events of one binary, as lines of JSON.
//!
//! It is a stored format, which `docs/record.md` describes. `cargo procession` has its reader. The
//! harness reads only the times of units, for `--shard-times`.

mod lines;
mod shards;
mod writer;

use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::{fs, io};

use procession_base::sort;

pub use shards::{Dealer, Shard, unit_key};
pub use writer::{RecordHeader, RecordWriter};

/// The version of the format that is written.
pub const VERSION: u64 = 1;
/// The extension of a record's file.
pub const EXTENSION: &str = "jsonl";
/// The folder beside the records that has a folder of attachments for each.
const ATTACHMENTS: &str = "attachments";

/// Returns the files in this folder that have the extension of a record, sorted.
pub fn files_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        if path.extension().is_some_and(|it| it == EXTENSION) && path.is_file() {
            files.push(path);
        }
    }
    sort::ascending(&mut files);
    Ok(files)
}

/// Removes the records that a run of `shard` replaces, of those whose file names start with `prefix`.
/// The records of the other shards of the same division stay.
pub fn remove_replaced(folder: &Path, prefix: &str, shard: Option<Shard>) -> io::Result<()> {
    let mut headers = Vec::new();
    for path in files_in(folder)? {
        let name = path.file_name().unwrap_or_default();
        if !name.to_string_lossy().starts_with(prefix) {
            continue;
        }
        let mut header = Vec::new();
        BufReader::new(fs::File::open(&path)?.take(1 << 16)).read_until(b'\n', &mut header)?;
        headers.push((path, String::from_utf8_lossy(&header).into_owned()));
    }
    let shard_in = |header: &str| value_in(header, "shard")?.parse::<Shard>().ok();
    let is_sibling = |header: &str| {
        shard
            .zip(shard_in(header))
            .is_some_and(|(a, b)| a.of == b.of && a.number != b.number)
    };
    // The records of other harnesses and of fixtures name no shard. They stay if their run was that
    // of a sibling, and each shard is one run.
    let mut kept_runs = Vec::new();
    for (_, header) in &headers {
        if is_sibling(header)
            && let Some(run) = value_in(header, "run")
            && !kept_runs.contains(&run)
        {
            kept_runs.push(run);
        }
    }
    for (path, header) in &headers {
        let is_kept = is_sibling(header)
            || (shard_in(header).is_none()
                && value_in(header, "run").is_some_and(|run| kept_runs.contains(&run)));
        // A file that is no record is somebody else's. An empty one was cut off at once.
        if !is_kept && (header.is_empty() || value_in(header, "type") == Some("record")) {
            let _ = fs::remove_dir_all(folder.join(attachments_of(path)));
            fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// Returns the folder for the attachments of this record, relative to the record's folder.
pub fn attachments_of(record: &Path) -> PathBuf {
    Path::new(ATTACHMENTS).join(record.file_stem().unwrap_or_default())
}

/// Returns the value of a key in a line of a record, if that is a number or a string without escapes.
///
/// A quote inside a JSON string has a backslash before it, so no user's text can pass for a key.
fn value_in<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let rest = line.split_once(&format!("\"{key}\":"))?.1.trim_start();
    match rest.strip_prefix('"') {
        Some(text) => text.split('"').next(),
        None => rest.split([',', '}', ' ']).next(),
    }
}

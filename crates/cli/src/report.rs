//! `cargo procession report`: one run of the records that binaries, shards or machines have left.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use procession_report::Spool;
use procession_report::record::{attachments_of, remove_replaced};

use crate::conclude::{conclude, default_look, remove_old};
use crate::gaps::Gaps;
use crate::merge::Merged;
use crate::options::MergeOptions;
use crate::record::{self, Record};

/// Returns the exit code.
pub(crate) fn report(options: &MergeOptions) -> Result<u8> {
    remove_old(&options.outputs);
    let (mut records, mut spool) = (Vec::new(), Spool::default());
    for folder in &options.folders {
        let files = record::files(folder)?;
        ensure!(
            !files.is_empty(),
            "{} has no record\n  give a folder that --record has filled",
            folder.display()
        );
        for path in files {
            let mut record = Record::read(&path, &mut spool)?;
            record.drop_foreign_attachments();
            records.push(record);
        }
    }
    if let Some(folder) = &options.outputs.record {
        copy_records(&records, folder)
            .with_context(|| format!("cannot copy the records to {}", folder.display()))?;
    }
    let gaps = Gaps::of_whole_run(&mut records);
    Ok(conclude(
        Merged::new(records, gaps),
        &options.outputs,
        default_look(),
    ))
}

/// Copies records and their attachments to one folder, in place of those that it has.
fn copy_records(records: &[Record], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    let real = folder.canonicalize()?;
    let is_inside = |record: &Record| {
        record
            .path
            .canonicalize()
            .is_ok_and(|it| it.parent() == Some(&real))
    };
    ensure!(
        !records.iter().any(is_inside),
        "it is one of the folders to be merged"
    );
    remove_replaced(folder, "", None)?;
    for record in records {
        let name = record.path.file_name().unwrap_or_default();
        ensure!(
            !folder.join(name).exists(),
            "two of them are called {}",
            name.display()
        );
        fs::copy(&record.path, folder.join(name))?;
        let attachments = attachments_of(&record.path);
        let files = record.path.with_file_name(&attachments).read_dir();
        for file in files.into_iter().flatten() {
            let (file, copies) = (file?, folder.join(&attachments));
            fs::create_dir_all(&copies)?;
            fs::copy(file.path(), copies.join(file.file_name()))?;
        }
    }
    Ok(())
}

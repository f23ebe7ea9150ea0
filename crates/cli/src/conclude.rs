//! How every command ends: with one summary, and the files that were asked for.

use std::io::IsTerminal;
use std::path::Path;
use std::{env, fs, io};

use anyhow::{Context, Result, ensure};
use procession_base::phrase::counted;
use procession_os::exit;
use procession_report::record::{attachments_of, remove_replaced};
use procession_report::{
    Format, Out, ReportOptions, Spool, WholeFile, print_merged, write_merged_junit,
};

use crate::coverage::Gaps;
use crate::merge::Merged;
use crate::options::{MergeOptions, Outputs};
use crate::record::{self, Record};

/// `cargo procession report`. Returns the exit code.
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
        gather(&records, folder)
            .with_context(|| format!("cannot copy the records to {}", folder.display()))?;
    }
    let mut gaps = Gaps::of(&mut records);
    gaps.check_shards(&records);
    gaps.note_scope(&records);
    Ok(conclude(
        Merged::new(records, gaps),
        &options.outputs,
        default_look(),
    ))
}

/// Removes an earlier run's files, which would pass for this one's if it were refused or killed.
pub(crate) fn remove_old(outputs: &Outputs) {
    drop(outputs.junit.clone().map(WholeFile::new));
    if let Some(path) = &outputs.html {
        crate::html::remove_old(path);
    }
}

/// Returns how the summary looks unless a flag says otherwise.
pub(crate) fn default_look() -> ReportOptions {
    let is_live = io::stdout().is_terminal() && env::var_os("TERM").is_none_or(|it| it != "dumb");
    let color = is_live && env::var_os("NO_COLOR").is_none_or(|it| it.is_empty());
    ReportOptions {
        format: Format::Pretty,
        show_output: false,
        report_time: false,
        color,
        is_live,
    }
}

/// Writes the files and prints the summary. Returns the exit code.
pub(crate) fn conclude(mut merged: Merged, outputs: &Outputs, look: ReportOptions) -> u8 {
    // Files come first, so that the last line can own up to a lost one.
    let junit = outputs
        .junit
        .clone()
        .map(|path| write_merged_junit(&merged.binaries, &merged.summary, path));
    merged.summary.lost_report |= matches!(junit, Some(Err(_)));
    let html = (outputs.html.as_ref()).map(|path| crate::html::write(&merged, path));
    for error in [junit, html].into_iter().flatten().filter_map(Result::err) {
        exit::say(format_args!("error: {error}"));
        merged.summary.lost_report = true;
    }
    for binary in &merged.binaries {
        let seed = binary
            .seed
            .as_ref()
            .map(|seed| format!("{}: {}", binary.name, seed.line()));
        merged.notes.extend(seed);
    }
    crate::step_summary::append(&merged);
    let tested = merged
        .binaries
        .iter()
        .filter(|it| !it.catalogue.tests.is_empty());
    let tests = counted(
        tested.clone().map(|it| it.catalogue.tests.len()).sum(),
        "test",
    );
    let binaries = match tested.count() {
        1 => "1 binary".to_owned(),
        count => format!("{count} binaries"),
    };
    let notes = merged.notes.iter().map(|note| format!("note: {note}\n"));
    let heading = format!(
        "\n{}the whole run has {tests} in {binaries}\n",
        notes.collect::<String>()
    );
    merged.summary.lost_report |= !print_merged(
        &heading,
        &merged.binaries,
        &merged.summary,
        look,
        Out::new(false),
    );
    match merged.is_empty_and_denied && merged.summary.failed == 1 {
        true => exit::REFUSED,
        false => merged.summary.exit_code(),
    }
}

/// Copies records and their attachments to one folder, in place of those that it has.
fn gather(records: &[Record], folder: &Path) -> Result<()> {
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

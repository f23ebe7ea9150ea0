//! How every command ends: with one summary, and the files that were asked for.

use std::io::IsTerminal;
use std::{env, io};

use procession_base::phrase::counted;
use procession_os::exit;
use procession_report::{Format, Out, ReportOptions, WholeFile, print_merged, write_merged_junit};

use crate::merge::Merged;
use crate::options::Outputs;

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
    merged.summary.lost_report |= !print_merged(
        &heading(&merged),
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

/// Returns the notes and the size of the run, which stand above its failures and its counts.
fn heading(merged: &Merged) -> String {
    let sizes = merged.binaries.iter().map(|it| it.catalogue.tests.len());
    let tests = counted(sizes.clone().sum(), "test");
    let binaries = match sizes.filter(|&size| size > 0).count() {
        1 => "1 binary".to_owned(),
        count => format!("{count} binaries"),
    };
    let notes: String = merged
        .notes
        .iter()
        .map(|note| format!("note: {note}\n"))
        .collect();
    format!("\n{notes}the whole run has {tests} in {binaries}\n")
}

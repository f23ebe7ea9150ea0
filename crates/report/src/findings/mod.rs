//! What `--order-check` and `--order-bisect` report: for people, as JSON, as JUnit XML and as a record.

mod json;
mod junit;
mod record;
mod summary;
mod text;

use std::io;
use std::time::SystemTime;

use procession_os::exit;

use crate::record::RecordWriter;
use crate::{Catalogue, Format, Out, ReportFiles, ReportOptions, WholeFile};
use junit::SearchJunit;
pub use summary::{Coverage, SearchFinding, SearchSummary, Shortfall};

/// How a search has ended.
#[derive(Clone, Copy)]
enum SearchVerdict {
    Passed,
    Failed,
    Interrupted,
}

/// The reports of one search.
pub struct FindingReports<'a> {
    catalogue: &'a Catalogue,
    /// `order check` or `order bisect`.
    title: &'static str,
    options: ReportOptions,
    files: ReportFiles,
    start: SystemTime,
    out: Out,
    record: Option<RecordWriter>,
}

impl<'a> FindingReports<'a> {
    /// Starts the clock. `title` is what the reports call the search.
    pub fn new(
        catalogue: &'a Catalogue,
        title: &'static str,
        options: ReportOptions,
        files: ReportFiles,
        record: Option<RecordWriter>,
        out: Out,
    ) -> Self {
        Self {
            catalogue,
            title,
            options,
            files,
            start: SystemTime::now(),
            out,
            record,
        }
    }

    /// Reports all that is known, and returns whether it was delivered.
    pub fn conclude(mut self, summary: &SearchSummary) -> bool {
        let is_saved = self.write_junit(&SearchJunit::of_search(summary, self.catalogue))
            & self.write_record(summary);
        let verdict = match summary.findings.len() {
            _ if summary.is_interrupted => SearchVerdict::Interrupted,
            0 if is_saved => SearchVerdict::Passed,
            _ => SearchVerdict::Failed,
        };
        let out = &mut self.out.text;
        match self.options.format {
            Format::Json => json::write(summary, verdict, out),
            Format::Junit => {}
            _ => text::write(summary, self.title, verdict, self.options.color, out),
        }
        self.out.flush() && is_saved
    }

    /// Reports that a setup kept the search from starting.
    pub fn abandon(mut self, why: &str) {
        self.write_junit(&SearchJunit::of_failed_setup(why));
        self.out.flush();
    }

    /// Returns whether the record was written, if one is wanted.
    fn write_record(&mut self, summary: &SearchSummary) -> bool {
        let Some(record) = &mut self.record else {
            return true;
        };
        record.start_earlier(summary.duration);
        for event in record::events(summary, self.catalogue) {
            record.add(&event, self.catalogue);
        }
        succeeded(record.flush())
    }

    /// Returns whether the file was saved, if one is wanted.
    fn write_junit(&mut self, junit: &SearchJunit<'_>) -> bool {
        let names = (&*self.files.junit_name, self.title);
        if self.options.format == Format::Junit {
            junit.write(names, self.start, &mut self.out);
        }
        let Some(path) = self.files.junit.clone() else {
            return true;
        };
        let mut file = WholeFile::shared(path, self.files.junit_share.clone());
        junit.write(names, self.start, &mut file);
        succeeded(file.save())
    }
}

/// Returns whether a file was written, and says on standard error why it was not.
fn succeeded(written: io::Result<()>) -> bool {
    (written.inspect_err(|error| exit::say(format_args!("error: {error}")))).is_ok()
}

//! The reports of a run of many binaries, in the formats that one binary has.

use std::io;
use std::path::PathBuf;
use std::time::SystemTime;

use crate::details::{self, Details};
use crate::junit::{self, Junit};
use crate::reports::Run;
use crate::sink::Sink;
use crate::{Catalogue, Format, Out, ReportOptions, Seed, Summary, TestResult, WholeFile};

/// All that one binary has done in a run.
pub struct BinaryResults {
    /// What reports call the binary, such as `shop.api`.
    pub name: String,
    /// Its tests.
    pub catalogue: Catalogue,
    /// What became of them, and of what ran beside them.
    pub results: Vec<TestResult>,
    /// Its seed, if anything has used that.
    pub seed: Option<Seed>,
    /// When it started.
    pub start: SystemTime,
}

impl BinaryResults {
    fn run(&self, options: ReportOptions) -> Run<'_> {
        Run {
            catalogue: &self.catalogue,
            options,
            seed: self.seed.clone(),
        }
    }
}

/// Prints the heading, the failures of all the binaries, and one summary. Returns whether that was
/// delivered.
pub fn print_merged(
    heading: &str,
    binaries: &[BinaryResults],
    summary: &Summary,
    options: ReportOptions,
    mut out: Out,
) -> bool {
    out.text().push_str(heading);
    let mut details = Details::default();
    for binary in binaries {
        for result in &binary.results {
            let id = || format!("{} {}", binary.name, result.subject.id(&binary.catalogue));
            details.keep(result, &id, options);
        }
    }
    details.sections(options, &mut out);
    let filtered_out = binaries.iter().map(|it| it.catalogue.filtered_out).sum();
    details::conclusion(summary, filtered_out, options, out.text());
    out.flush()
}

/// Writes one JUnit XML file, with the suites that each binary would have written.
pub fn write_merged_junit(
    binaries: &[BinaryResults],
    summary: &Summary,
    path: PathBuf,
) -> io::Result<()> {
    let options = ReportOptions {
        format: Format::Junit,
        show_output: false,
        report_time: false,
        color: false,
        is_live: false,
    };
    let parts = binaries.iter().map(|binary| {
        let (mut junit, run) = (Junit::new(binary.name.clone()), binary.run(options));
        junit.start = binary.start;
        binary
            .results
            .iter()
            .for_each(|result| junit.add(result.clone(), &run));
        (junit, run)
    });
    let mut file = WholeFile::new(path);
    let start = binaries
        .iter()
        .map(|it| it.start)
        .min()
        .unwrap_or_else(SystemTime::now);
    junit::write_several(parts, start, summary, &mut file);
    file.save()
}

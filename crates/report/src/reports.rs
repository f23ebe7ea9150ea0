//! All the reports of one run. None changes a verdict, though one that cannot be written makes the
//! run red.

use std::path::PathBuf;

use procession_os::exit;

use crate::junit::{self, Junit};
use crate::record::RecordWriter;
use crate::sink::Sink;
use crate::{
    Catalogue, Event, JunitShare, Out, Seed, Summary, WholeFile, json, libtest, list, text, tree,
};

/// What standard output carries.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// libtest's line for each test.
    Pretty,
    /// libtest's character for each test.
    Terse,
    /// Display names, nested as the classes are.
    Tree,
    /// libtest's JSON events.
    Json,
    /// JUnit XML.
    Junit,
}

impl Format {
    /// Returns whether nothing but the report may be on standard output.
    pub fn is_for_machines(self) -> bool {
        matches!(self, Self::Json | Self::Junit)
    }
}

/// How the reports look.
#[derive(Clone, Copy)]
pub struct ReportOptions {
    /// What standard output carries.
    pub format: Format,
    /// The output of what passed is shown too.
    pub show_output: bool,
    /// The time of each test is shown.
    pub report_time: bool,
    /// Standard output gets colours.
    pub color: bool,
    /// Standard output is a terminal that can redraw a line.
    pub is_live: bool,
}

/// The reports that go to files.
#[derive(Default)]
pub struct ReportFiles {
    /// Where JUnit XML goes.
    pub junit: Option<PathBuf>,
    /// Which part of that file is this binary's, if the binaries of a command share it.
    pub junit_share: Option<JunitShare>,
    /// What JUnit XML calls the binary, in a file or on standard output.
    pub junit_name: String,
    /// Where libtest's log goes.
    pub log: Option<PathBuf>,
}

impl ReportFiles {
    /// Removes an earlier run's files, which would pass for this run's if it were refused or killed.
    /// A shared file would look complete without this binary, so there a failure stands in for it.
    pub fn clear(self) {
        drop(self.log.map(WholeFile::new));
        let Some(path) = self.junit else { return };
        let is_shared = self.junit_share.is_some();
        let mut file = WholeFile::shared(path.clone(), self.junit_share.clone());
        if is_shared && file.can_be_replaced() {
            junit::write_unfinished(&self.junit_name, &mut file);
            if file.save().is_err() {
                drop(WholeFile::new(path));
            }
        }
    }
}

/// Turns events into the text of one format.
pub(crate) trait Formatter {
    fn write(&mut self, event: &Event, run: &Run<'_>, out: &mut dyn Sink);
}

/// What every format may know about the run.
pub(crate) struct Run<'a> {
    pub(crate) catalogue: &'a Catalogue,
    pub(crate) options: ReportOptions,
    /// The seed, once something has used it.
    pub(crate) seed: Option<Seed>,
}

/// Hands each event to every report that was asked for.
pub struct Reports<'a> {
    run: Run<'a>,
    console: Box<dyn Formatter>,
    out: Out,
    /// Each of these formats writes all that it has when the tests end, and again at the very end.
    files: Vec<(Box<dyn Formatter>, WholeFile)>,
    record: Option<RecordWriter>,
    is_sound: bool,
}

impl<'a> Reports<'a> {
    /// Opens the reports. What an earlier run has left in their files is removed.
    pub fn new(
        catalogue: &'a Catalogue,
        options: ReportOptions,
        files: ReportFiles,
        out: Out,
    ) -> Self {
        let junit = || Box::new(Junit::new(files.junit_name.clone()));
        let mut opened: Vec<(Box<dyn Formatter>, WholeFile)> = Vec::new();
        if let Some(path) = files.junit {
            opened.push((junit(), WholeFile::shared(path, files.junit_share)));
        }
        if let Some(path) = files.log {
            opened.push((Box::<libtest::Log>::default(), WholeFile::new(path)));
        }
        Self {
            run: Run {
                catalogue,
                options,
                seed: None,
            },
            console: match options.format {
                Format::Pretty => Box::<libtest::Pretty>::default(),
                Format::Terse => Box::<libtest::Terse>::default(),
                Format::Tree => Box::<tree::Tree>::default(),
                Format::Json => Box::new(json::Json),
                Format::Junit => junit(),
            },
            out,
            files: opened,
            record: None,
            is_sound: true,
        }
    }

    /// Has the events added to this record too.
    pub fn set_record(&mut self, record: Option<RecordWriter>) {
        self.record = record;
    }

    /// Adds an event to every report.
    pub fn report(&mut self, mut event: Event) {
        match &event {
            Event::Started { seed, .. } => self.run.seed = seed.clone(),
            Event::SeedRead(seed) => self.run.seed = Some(seed.clone()),
            _ => {}
        }
        // Files come first, so that the last line on the console can say FAILED if one is not saved.
        self.write_files(&event);
        if let Event::Finished(Summary { lost_report, .. }) = &mut event {
            *lost_report |= !self.is_sound;
        }
        self.write_record(&mut event);
        if let Event::Waited(_) = event {
            return;
        }
        if self.run.options.format.is_for_machines() {
            self.say_aside(&event);
            if let Event::TestsEnded(_) = event {
                // A file can be replaced by the final report later, but standard output cannot.
                return;
            }
        }
        self.console.write(&event, &self.run, &mut self.out);
        match event {
            Event::Result(_) => self.out.spill(),
            _ => self.is_sound &= self.out.flush(),
        }
    }

    /// Returns whether all that was reported has been delivered.
    pub fn is_sound(&self) -> bool {
        self.is_sound
    }

    fn write_record(&mut self, event: &mut Event) {
        let Some(record) = &mut self.record else {
            return;
        };
        record.add(event, self.run.catalogue);
        if let Event::Finished(summary) = event
            && let Err(error) = record.flush()
        {
            exit::say(format_args!("error: {error}"));
            (summary.lost_report, self.is_sound) = (true, false);
        }
    }

    fn write_files(&mut self, event: &Event) {
        for (formatter, file) in &mut self.files {
            if matches!(event, Event::TestsEnded(_)) && !file.can_be_replaced() {
                continue;
            }
            formatter.write(event, &self.run, file);
            match event {
                // If the file cannot be saved, the save at the end of the run reports the error.
                Event::TestsEnded(_) => drop(file.save()),
                Event::Finished(_) => {
                    if let Err(error) = file.save() {
                        exit::say(format_args!("error: {error}"));
                        self.is_sound = false;
                    }
                }
                _ => {}
            }
        }
    }

    /// Says on standard error what a format for machines has no place for.
    fn say_aside(&self, event: &Event) {
        match event {
            Event::Started { notes, seed, .. } => list::preamble(notes, seed.as_ref()),
            Event::SeedRead(seed) => exit::say(seed.line()),
            Event::Interrupted => exit::say(text::interrupted()),
            Event::Slow {
                id,
                is_waiting,
                checkpoint,
            } if *is_waiting || self.run.options.format == Format::Junit => {
                exit::say(text::slow(id, *is_waiting, checkpoint.as_deref()));
            }
            _ => {}
        }
    }
}

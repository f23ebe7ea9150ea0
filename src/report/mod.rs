//! The reports. Each is made from events and changes no verdict, though one that cannot be
//! written makes the run red.

mod advice;
mod details;
mod findings;
mod forecast;
mod json;
mod junit;
mod libtest;
mod list;
mod out;
mod paths;
mod progress;
mod recorder;
mod replay;
mod runs;
mod sink;
mod text;
mod timestamp;
mod tree;
mod whole_file;
mod xml;

pub(crate) use findings::Findings;
pub(crate) use list::list;
pub(crate) use paths::{remove_old, remove_old_at};

use crate::base::exit;
use crate::event::{Event, Observer, Summary};
use crate::plan::Plan;
use crate::settings::{Format, Settings};
pub(crate) use out::Out;
pub(crate) use progress::ProgressLine;
use recorder::Recorder;
use replay::Replay;
use sink::{Discard, Sink};
use whole_file::WholeFile;

/// Turns events into the text of one format.
trait Formatter: Send {
    fn write(&mut self, event: &Event, run: &Run, out: &mut dyn Sink);
}

/// What every format may know about the run.
struct Run {
    plan: &'static Plan,
    settings: &'static Settings,
    replay: Replay,
}

/// All the reports that the settings ask for.
pub(crate) struct Reports {
    run: Run,
    console: (Box<dyn Formatter>, Out),
    files: Vec<(Box<dyn Formatter>, WholeFile)>,
    recorder: Option<Recorder>,
    is_sound: bool,
}

impl Reports {
    pub(crate) fn new(plan: &'static Plan, settings: &'static Settings, out: Out) -> Self {
        let reporting = &settings.reporting;
        let console: Box<dyn Formatter> = match reporting.format {
            Format::Pretty => Box::new(libtest::Pretty::default()),
            Format::Terse => Box::new(libtest::Terse::default()),
            Format::Tree => Box::new(tree::Tree::default()),
            Format::Json => Box::new(json::Json::new(plan, settings)),
            Format::Junit => Box::new(junit::Junit::new()),
        };
        let mut files: Vec<(Box<dyn Formatter>, WholeFile)> = Vec::new();
        if let Some(path) = paths::junit(plan, settings) {
            files.push((Box::new(junit::Junit::new()), WholeFile::new(path)));
        }
        if let Some(path) = &reporting.logfile {
            files.push((Box::new(libtest::Log), WholeFile::new(path.clone())));
        }
        Self {
            run: Run {
                plan,
                settings,
                replay: Replay::new(plan, settings),
            },
            console: (console, out),
            files,
            recorder: Recorder::new(plan),
            is_sound: true,
        }
    }

    /// Takes an event that another process has shown on the console already.
    pub(crate) fn catch_up(&mut self, event: &Event) {
        if let (Some(recorder), Event::Result(_)) = (&mut self.recorder, event) {
            recorder.observe(event);
        }
        for (formatter, file) in &mut self.files {
            formatter.write(event, &self.run, file);
        }
        self.console
            .0
            .write(event, &self.run, &mut Discard::default());
    }

    /// What a format for machines has no place for.
    fn say_aside(&self, event: &Event) {
        match event {
            Event::Started => say_notes(self.run.plan),
            Event::Interrupted => exit::say(text::interrupted()),
            Event::Slow(id) if self.run.settings.reporting.format == Format::Junit => {
                exit::say(text::slow(id))
            }
            _ => {}
        }
        if let (Event::Started | Event::SeedRead, Some(line)) = (event, self.run.replay.seed_line())
        {
            exit::say(line);
        }
    }
}

/// For when standard output has no place for them.
fn say_notes(plan: &Plan) {
    for note in &plan.notes {
        exit::say(format_args!("note: {note}"));
    }
}

impl Observer for Reports {
    fn observe(&mut self, event: &Event) {
        if let Some(recorder) = &mut self.recorder {
            recorder.observe(event);
            self.run.replay.is_recorded = recorder.is_working;
        }
        // Files come first, so that the last line on the console can own up to a lost one.
        for (formatter, file) in &mut self.files {
            formatter.write(event, &self.run, file);
            if let Event::Finished(_) = event
                && let Err(error) = file.save()
            {
                exit::say(format_args!("error: {error}"));
                self.is_sound = false;
            }
        }
        if self.run.settings.reporting.format.is_for_machines() {
            self.say_aside(event);
        }
        let (formatter, out) = &mut self.console;
        match event {
            Event::Finished(summary) => {
                let summary = Summary {
                    lost_report: !self.is_sound,
                    ..summary.clone()
                };
                formatter.write(&Event::Finished(summary), &self.run, out);
            }
            _ => formatter.write(event, &self.run, out),
        }
        match event {
            Event::Result(_) => out.spill(),
            _ => self.is_sound &= out.flush(),
        }
    }

    fn is_sound(&self) -> bool {
        self.is_sound
    }
}

//! What `--order-check` and `--order-bisect` report: for people, as JSON and as JUnit XML.

mod entry;
mod json;
mod junit;
mod text;

use std::time::SystemTime;

use super::whole_file::WholeFile;
use super::{Out, Replay, Run, paths};
use crate::base::{Refusal, exit};
use crate::check::Conclusion;
use crate::plan::Plan;
use crate::settings::{Format, Mode, Settings};
use entry::Entry;
use junit::Junit;

pub(crate) struct Findings {
    run: Run,
    start: SystemTime,
    out: Out,
}

impl Findings {
    pub(crate) fn new(plan: &'static Plan, settings: &'static Settings, out: Out) -> Self {
        let replay = Replay::new(plan, settings);
        replay.seed_line().into_iter().for_each(exit::say);
        super::say_notes(plan);
        Self {
            run: Run {
                plan,
                settings,
                replay,
            },
            start: SystemTime::now(),
            out,
        }
    }

    /// Reports all that is known, and says whether it was delivered.
    pub(crate) fn conclude(mut self, conclusion: &Conclusion) -> bool {
        let entries = Entry::all(conclusion, &self.run);
        let is_saved = self.write_junit(&Junit::of_search(conclusion, &entries, &self.run));
        let (run, out) = (&self.run, &mut self.out.text);
        match run.settings.reporting.format {
            Format::Json => json::write(conclusion, &entries, is_saved, out),
            Format::Junit => {}
            _ => text::write(conclusion, &entries, is_saved, run.settings, out),
        }
        self.out.flush() && is_saved
    }

    /// Reports that a setup kept the search from starting.
    pub(crate) fn abandon(mut self, why: &Refusal) {
        self.write_junit(&Junit::of_failed_setup(why));
        self.out.flush();
    }

    /// Says whether the file was saved, if one is wanted.
    fn write_junit(&mut self, junit: &Junit<'_>) -> bool {
        let run = &self.run;
        if run.settings.reporting.format == Format::Junit {
            junit.write(run, self.start, &mut self.out);
        }
        let Some(mut file) = paths::junit(run.plan, run.settings).map(WholeFile::new) else {
            return true;
        };
        junit.write(run, self.start, &mut file);
        let saved = file.save();
        (saved.inspect_err(|error| exit::say(format_args!("error: {error}")))).is_ok()
    }
}

fn title(settings: &Settings) -> &'static str {
    match settings.mode {
        Mode::Check => "order check",
        _ => "order bisect",
    }
}

/// `is_saved` is false if a report was lost.
fn verdict(conclusion: &Conclusion, is_saved: bool) -> &'static str {
    match conclusion.finding_count() {
        _ if conclusion.report.is_interrupted => "interrupted",
        0 if is_saved => "ok",
        _ => "failed",
    }
}

/// The ids of all that failed only while trials overlapped.
fn failed_only_in_overlap(conclusion: &Conclusion) -> Vec<&str> {
    let mut ids = (conclusion.names).tests(&conclusion.report.failed_only_in_overlap);
    ids.extend(conclusion.teardowns_in_overlap.iter().map(String::as_str));
    ids
}

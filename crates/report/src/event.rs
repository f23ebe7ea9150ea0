//! The one stream of events that every report is made from.

use std::time::Duration;

use procession_os::{Interrupt, exit};

use crate::{Expected, Status, TestResult};

/// Something that has happened in a run.
#[derive(Debug)]
#[allow(
    clippy::large_enum_variant,
    reason = "most events are results, which a box would only slow"
)]
pub enum Event {
    /// The run has its plan, and none of the tests has started.
    Started {
        /// The seed, if it is known to matter.
        seed: Option<Seed>,
        /// Why more or less runs than was asked for.
        notes: Vec<String>,
        /// How long the run should take, going by the last one.
        forecast: Option<Duration>,
    },
    /// A test has read a seed that the plan did not need.
    SeedRead(Seed),
    /// Results come in plan order, and each is final.
    Result(TestResult),
    /// The run is about to wait, so what is buffered should be shown.
    Waiting {
        /// How many tests have had a first try.
        finished: usize,
        /// What the workers are running, if that is worth drawing again.
        running: Option<Vec<String>>,
    },
    /// A test, a hook or a fixture has taken a minute, and has not ended.
    Slow {
        /// Its id.
        id: String,
        /// It has spent that minute waiting for a lock.
        is_waiting: bool,
        /// The text of its last checkpoint.
        checkpoint: Option<String>,
    },
    /// A unit has had to wait, and can start now.
    Waited(Wait),
    /// A signal has come, and the run winds down.
    Interrupted,
    /// Every test has its result, and a teardown follows that may hang.
    TestsEnded(Summary),
    /// The run is over.
    Finished(Summary),
}

/// A time in which a unit could not start.
#[derive(Clone, Debug)]
pub struct Wait {
    /// The id of the unit's first class or test.
    pub id: String,
    /// What it waited for.
    pub cause: WaitCause,
    /// When it began to wait, counted from the start of the run.
    pub start: Duration,
    /// How long it waited.
    pub duration: Duration,
    /// The slot that it kept idle meanwhile, if it had one.
    pub slot: Option<usize>,
}

/// What a unit waits for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WaitCause {
    /// A `lock`, or a unit that is `exclusive`.
    Lock,
    /// The classes that its `depends_on` and `after` name.
    Dependency,
}

/// The seed of a run in which something has used it.
#[derive(Clone, Debug)]
pub struct Seed {
    /// The seed itself.
    pub value: u64,
    /// The flags that give the same order again.
    pub flags: String,
}

impl Seed {
    /// Returns the line that tells a person how to get this order again.
    pub fn line(&self) -> String {
        format!("replay this order with: {}", self.flags)
    }
}

/// The counts of a run.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    /// How many results passed.
    pub passed: usize,
    /// How many results failed, whether they are those of tests or of hooks.
    pub failed: usize,
    /// How many tests were skipped.
    pub ignored: usize,
    /// How many of those are known failures.
    pub known_failures: usize,
    /// How many of those have failed in quarantine.
    pub quarantined: usize,
    /// How many of those were skipped because of a known or a quarantined failure.
    pub after_expected: usize,
    /// What ended the run early.
    pub interrupt: Option<Interrupt>,
    /// A report could not be written.
    pub lost_report: bool,
    /// The time since the run started.
    pub duration: Duration,
    /// The command that runs again what did not pass.
    pub rerun: Option<String>,
}

/// As much of a result as a [`Summary`] needs to count it.
#[derive(Clone, Copy, Debug)]
pub enum CountedAs {
    /// It passed.
    Passed,
    /// It failed.
    Failed,
    /// It was skipped, perhaps because of a failure that was expected.
    Skipped(Option<Expected>),
}

impl Summary {
    /// Counts one more result.
    pub fn count(&mut self, result: CountedAs) {
        match result {
            CountedAs::Passed => self.passed += 1,
            CountedAs::Failed => self.failed += 1,
            CountedAs::Skipped(expected) => {
                self.ignored += 1;
                match expected {
                    Some(Expected::KnownFailure) => self.known_failures += 1,
                    Some(Expected::Quarantined) => self.quarantined += 1,
                    Some(Expected::Consequence) => self.after_expected += 1,
                    None => {}
                }
            }
        }
    }

    /// Counts those of these results that [count](TestResult::counts).
    pub fn count_results(&mut self, results: &[TestResult]) {
        for result in results {
            match result.last.status {
                _ if !result.counts() => {}
                Status::Passed => self.count(CountedAs::Passed),
                Status::Failed(_) => self.count(CountedAs::Failed),
                Status::Skipped(_) => self.count(CountedAs::Skipped(result.expected)),
            }
        }
    }

    /// Returns whether nothing has gone wrong.
    pub fn is_green(&self) -> bool {
        self.failed == 0 && self.interrupt.is_none() && !self.lost_report
    }

    /// Returns the code with which the process should end.
    pub fn exit_code(&self) -> u8 {
        exit::code(self.is_green(), self.interrupt)
    }
}

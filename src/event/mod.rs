//! The one stream of events that every report is made from.

mod record;
mod verdict;
mod words;

use std::time::Duration;

pub(crate) use record::{Record, Stage, Subject};
pub(crate) use verdict::{Code, End, Failure, NotRun, Skip, Stop, Verdict};

use crate::base::exit;
use crate::os::Interrupt;

pub(crate) enum Event {
    Started,
    /// Results come in plan order, and each is final.
    Result(Record),
    /// The run is about to wait, so what is buffered should be shown. `running` names what the
    /// workers are at, when that is worth redrawing.
    Waiting {
        finished: usize,
        running: Option<Vec<String>>,
    },
    /// A test or a hook has run for a minute.
    Slow(String),
    /// Ctrl-C or SIGTERM has come, and the run winds down.
    Interrupted,
    /// A test has read a seed that the plan did not need.
    SeedRead,
    Finished(Summary),
}

pub(crate) trait Observer: Send {
    fn observe(&mut self, event: &Event);

    /// Whether all that was observed has been delivered.
    fn is_sound(&self) -> bool {
        true
    }
}

#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub(crate) passed: usize,
    pub(crate) failed: usize,
    pub(crate) ignored: usize,
    /// What ended the run early.
    pub(crate) interrupt: Option<Interrupt>,
    /// A report could not be written.
    pub(crate) lost_report: bool,
    pub(crate) duration: Duration,
}

impl Summary {
    pub(crate) fn is_green(&self) -> bool {
        self.failed == 0 && self.interrupt.is_none() && !self.lost_report
    }

    pub(crate) fn exit_code(&self) -> u8 {
        exit::code(self.is_green(), self.interrupt)
    }
}

//! What the dispatcher hears from hosts and executors, and what it asks of them.

use std::borrow::Cow;
use std::time::Duration;

use crate::api::Flavor;
use crate::event::{Code, NotRun, Record, Subject, Verdict};
use crate::os::{Interrupt, Status};
use crate::plan::{Claims, Task};
use crate::suite::defs::Isolation;

/// A worker's number is free for another once the dispatcher has heard that it has ended.
pub(crate) enum Input<'a> {
    Notice(usize, Notice),
    Output(usize, &'a [u8]),
    /// The worker is gone, and all that it sent has been passed on.
    Ended(usize, Status),
    NotStarted(usize, NotRun),
    /// The host has held this worker up for so long.
    Stalled(usize, Duration),
    /// By slot.
    Locked(usize, Result<(), NotRun>),
    /// The first asks to wind down, and one that is repeated to end at once.
    Interrupt {
        first: Interrupt,
        is_repeated: bool,
    },
    /// How the setups fared. It comes before the first tick.
    SetUp(Verdict),
    /// How undoing them fared. It comes last.
    TornDown(Verdict),
    /// All that was known at this time has been passed on, so work may be handed out and clocks read.
    Tick,
}

#[derive(Debug)]
pub(crate) enum Action<'a> {
    /// Take these for this slot, and answer with [`Input::Locked`].
    Lock(usize, &'a Claims),
    /// Release what this slot holds or waits for.
    Unlock(usize),
    /// Start this worker, with this number for `Context::slot`.
    Start(usize, usize),
    Send(usize, Command<'a>),
    /// Kill this worker and all that it started, and answer with [`Input::Ended`].
    Kill(usize),
}

#[derive(Debug, PartialEq)]
pub(crate) enum Command<'a> {
    Run(Vec<Attempt<'a>>),
    /// Give up the attempts that have not begun, and answer with [`Notice::Recalled`].
    Recall,
    /// Start no further test.
    Stop,
    /// Do not count this time against the running step.
    Excuse(Duration),
    Quit,
}

/// One try at one root of the plan.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Attempt<'a> {
    pub(crate) first_position: usize,
    pub(crate) tasks: Cow<'a, [Task]>,
    pub(crate) runtime: Option<Flavor>,
    pub(crate) isolation: Isolation,
    /// Its worker will run nothing else.
    pub(crate) is_alone: bool,
    /// More of its unit follows, so the runtime stays.
    pub(crate) continues: bool,
    pub(crate) is_retry: bool,
    /// A failure here is final, and the run ends at the first.
    pub(crate) fails_fast: bool,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Notice {
    /// The next of the attempts that were sent.
    Began,
    Entered(Activity),
    /// The step goes on in other code, and so does its clock.
    Within(Activity),
    /// The test has this `TempDir`.
    Folder(String),
    /// The test starts on this order of its operations.
    Trying(String),
    Tried {
        failed: bool,
    },
    /// Tests finish in plan order. The record has no output yet.
    Finished(Record),
    Ended,
    /// So many of the last attempts will not begin.
    Recalled(usize),
    /// The test is about to abort the process, and yet to have this verdict.
    Foretold(Verdict),
    /// The worker can run no more, and ends after this attempt.
    Spent,
}

/// Code that may crash or hang is about to run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Activity {
    /// What a failure would be charged to.
    pub(crate) subject: Subject,
    pub(crate) code: Code,
    pub(crate) timeout: Option<Duration>,
    /// It may be a future, which the executor ends itself if it gets the time to.
    pub(crate) may_yield: bool,
}

impl Activity {
    pub(crate) fn untimed(subject: Subject, code: Code) -> Self {
        Self {
            subject,
            code,
            timeout: None,
            may_yield: false,
        }
    }
}

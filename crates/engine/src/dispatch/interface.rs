//! What the dispatcher hears from the supervisor, and what it asks and tells in return.

use std::time::Duration;

use crate::os::{Exit, Interrupts};
use crate::plan::{Claims, Plan};
use crate::protocol::{Command, Notice};
use crate::report::{Event, Summary};
use crate::verdict::{FailedBuild, NotRun, ServiceEnd, TaskResult};

/// Each number is that of a worker, unless it says otherwise. A worker's number is free for another
/// once the dispatcher has heard that it has ended.
pub enum Input<'a> {
    /// The worker has sent this notice.
    Notice(usize, Notice),
    /// The worker has printed this.
    Output(usize, &'a [u8]),
    /// The worker is gone, and all that it sent has been passed on.
    Ended(usize, Exit),
    /// The worker could not be started.
    NotStarted(usize, NotRun),
    /// The supervisor has held this worker up for so long.
    Stalled(usize, Duration),
    /// The slot with this number has its locks, or cannot get them.
    Locked(usize, Result<(), NotRun>),
    /// The first interrupt asks the run to wind down, and a second asks it to end at once.
    Interrupt(Interrupts),
    /// A `run` fixture could not be built.
    FixtureFailed(FailedBuild),
    /// Something is wrong with the suite that keeps no test from running.
    Fault(TaskResult),
    /// How the setups fared. It comes before the first tick.
    SetUp(TaskResult),
    /// The setups and `run` fixtures have printed this.
    FixtureOutput(&'a [u8]),
    /// These of their services have ended.
    EndedServices(Vec<ServiceEnd>),
    /// The process that held them has ended too soon.
    FixturesLost(TaskResult),
    /// Other dispatchers have run the plan in rounds, and these are its results.
    Repeated(Vec<TaskResult>),
    /// How undoing them fared. It comes last.
    TornDown(TaskResult),
    /// All that was known at this time has been passed on, so work may be handed out and clocks read.
    Tick,
}

/// What the dispatcher wants the supervisor to do.
pub enum Action<'a> {
    /// Take these for this slot, and answer with [`Input::Locked`].
    Lock(usize, &'a Claims),
    /// Release what this slot holds or waits for.
    Unlock(usize),
    /// Start a worker.
    Start {
        /// The number by which both sides will know the worker.
        worker: usize,
        /// The number that `Context::slot` gives there.
        slot: usize,
        /// It is for one attempt that wants a process in which none of the user's code has run.
        is_single: bool,
        /// It is for a retry or a repetition of a test that has run on another worker.
        is_again: bool,
    },
    /// Send this command to this worker.
    Send(usize, Command),
    /// Kill this worker and all that it started, and answer with [`Input::Ended`].
    Kill {
        /// The number of the worker.
        worker: usize,
        /// It hangs, so it is first asked where its threads are.
        takes_stacks: bool,
    },
    /// Remove the `TempDir` at this path.
    RemoveFolder(String),
}

/// What has happened in a run. An observer adds what only it knows, such as the replay of a failure,
/// to make the [`Event`] of the same name.
#[allow(clippy::large_enum_variant, reason = "nearly every update is a result")]
pub enum Update {
    /// The run has begun.
    Started,
    /// The user's code has read the seed.
    SeedRead,
    /// A test or a stage has its final result.
    Result(TaskResult),
    /// Every test has its result, and only the teardown is left.
    TestsEnded(Summary),
    /// The run is over.
    Finished(Summary),
    /// Anything else needs nothing added, and goes to the reports as it is.
    Event(Event),
}

/// What follows a run: the reports, or a search that reads one of its trials.
pub trait Observer {
    /// Takes the next update of the run.
    fn observe(&mut self, update: Update);

    /// May fill in the advice for results of a round of `--repeat`, which has a plan of its own.
    fn explain_round(
        &mut self,
        _number: u64,
        _plan: &Plan,
        _results: &mut dyn Iterator<Item = &mut TaskResult>,
    ) {
    }
}

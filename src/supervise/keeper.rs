//! The worker that keeps the setups and `run` fixtures: they are built before the first unit, and
//! dropped after the last.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::attended::{Attended, Sign};
use super::loans::Loans;
use super::{Link, Supervisor, WorkerOptions, in_process};
use crate::os::{self, Exit, Inheritance};
use crate::protocol::{Built, Command, Notice, Provision};
use crate::report::Spool;
use crate::suite::Suite;
use crate::verdict::{
    Clues, Code, End, FailedBuild, Failure, NotRun, Subject, TaskResult, Verdict,
};

/// This is called at each tick of a wait, with the id of what is running, whether that has just
/// taken a minute, and its last checkpoint.
pub(crate) type OnWait<'a> = &'a mut dyn FnMut(String, bool, Option<String>);

pub(crate) struct Keeper {
    suite: &'static Suite,
    /// It is `None` if nothing needs one, or it has ended.
    pub(super) worker: Option<Attended>,
    /// The worker's thread, if it is one.
    thread: Option<JoinHandle<()>>,
    /// The fixtures that other processes hold for it, in a run of `cargo procession`.
    pub(super) loans: Option<Loans>,
    pub(super) spool: Spool,
    pub(super) failures: Vec<FailedBuild>,
    /// How the worker has ended, if it has while tests needed it.
    pub(super) loss: Option<TaskResult>,
}

impl Keeper {
    /// Makes a keeper that has built nothing, and has no worker yet.
    pub(super) fn new(suite: &'static Suite, loans: Option<Loans>) -> Self {
        Self {
            suite,
            worker: None,
            thread: None,
            loans,
            spool: Spool::default(),
            failures: Vec::new(),
            loss: None,
        }
    }

    /// Has the worker build one setup or fixture, and also returns what that printed and left. `lent`
    /// are the fixtures that other processes have built so far. If building ends the worker, the next
    /// call starts another.
    pub(super) fn build_one(
        &mut self,
        supervisor: &mut Supervisor<'_>,
        fixture: usize,
        lent: Vec<Provision>,
        on_wait: OnWait<'_>,
    ) -> (Built, String, Clues) {
        let failed = |verdict| Built {
            verdict,
            shared: None,
            changes: Inheritance::default(),
        };
        let mut worker = match self
            .worker
            .take()
            .map_or_else(|| self.start(supervisor), Ok)
        {
            Ok(worker) => worker,
            Err(why) => return (failed(why.into()), String::new(), Clues::default()),
        };
        if !lent.is_empty() {
            worker.link.send(&Command::Provide(lent));
        }
        worker.link.send(&Command::Build(fixture));
        loop {
            match worker.next() {
                Sign::Notice(Notice::Built(built)) => {
                    worker.watch.leave(worker.now());
                    let output = worker.watch.output.take();
                    let clues = worker.watch.trail.take();
                    self.worker = Some(worker);
                    return (*built, output, clues);
                }
                Sign::Ended(end) => {
                    let verdict = Failure::ended(code(&worker), end).into();
                    let clues = worker.watch.trail.take();
                    return (failed(verdict), worker.watch.output.take(), clues);
                }
                Sign::Quiet { is_slow } => on_wait(
                    code(&worker).id(self.suite),
                    is_slow,
                    worker.watch.trail.latest(),
                ),
                Sign::Notice(_) => {}
            }
        }
    }

    /// The worker that has planned becomes the keeper, unless it is the main thread.
    fn start(&mut self, supervisor: &mut Supervisor<'_>) -> Result<Attended, NotRun> {
        let (starter, options) = (
            &supervisor.starter,
            WorkerOptions::new(supervisor.placement.streams()),
        );
        let link = if supervisor.placement.is_in_process() {
            let started = in_process::start_keeper(supervisor.suite);
            let (endpoint, thread) =
                started.map_err(|error| NotRun::NoThread(error.to_string()))?;
            self.thread = Some(thread);
            starter.greet(endpoint, &options)
        } else {
            let started = supervisor
                .first
                .take()
                .map_or_else(|| starter.start(&options), Ok);
            started.map_err(|error| NotRun::NoWorker(error.to_string()))?
        };
        Ok(Attended::new(link))
    }

    /// Returns whether it neither holds nor borrows anything.
    pub(super) fn is_empty(&self) -> bool {
        self.worker.is_none() && self.loans.as_ref().is_none_or(Loans::is_empty)
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.loss.is_some()
    }

    pub(super) fn link(&mut self) -> Option<&mut Link> {
        self.worker.as_mut().map(|worker| &mut worker.link)
    }

    /// Reads the worker while tests run, so that no server waits for room to print. Returns what was
    /// printed, and for how long the worker may have been held up.
    pub(crate) fn listen(&mut self, patience: Duration) -> (Vec<u8>, Option<Duration>) {
        let (mut output, stall) = self.listen_to_worker(patience);
        if let Some(loans) = &mut self.loans {
            let (printed, loss) = loans.listen();
            output.extend(printed);
            if self.loss.is_none() {
                self.loss = loss.map(|cause| TaskResult::new(Subject::Process, cause.into()));
            }
        }
        (output, stall)
    }

    fn listen_to_worker(&mut self, patience: Duration) -> (Vec<u8>, Option<Duration>) {
        let Some(worker) = &mut self.worker else {
            std::thread::sleep(patience);
            return (Vec::new(), None);
        };
        let stall = worker.listen(patience);
        let end = std::iter::from_fn(|| worker.take_heard()).find_map(|sign| match sign {
            Sign::Ended(end) => Some(end),
            _ => None,
        });
        let output = worker.watch.output.take_bytes();
        if let Some(end) = end {
            let mut loss =
                TaskResult::new(Subject::Process, Failure::ended(Code::Holding, end).into());
            loss.output = self.spool.store(&String::from_utf8_lossy(&output));
            (self.worker, self.loss) = (None, Some(loss));
        }
        (output, stall)
    }

    /// Drops all that was built, last first, and returns how that went if there was anything.
    pub(crate) fn tear_down(mut self, on_wait: OnWait<'_>) -> Option<TaskResult> {
        self.listen_to_worker(Duration::ZERO);
        let Some(mut worker) = self.worker.take() else {
            return self.loss;
        };
        // A SIGTERM that has begun the teardown is no reason to cut it short.
        worker.heeds_terminate = os::interrupts().is_none();
        let (start, mut verdict, mut has_quit) = (Instant::now(), Verdict::Passed, false);
        worker.quit();
        let end = loop {
            match worker.next() {
                Sign::Notice(Notice::Finished(result)) => verdict.absorb(result.verdict),
                Sign::Notice(notice) => has_quit |= matches!(notice, Notice::Quitting),
                Sign::Quiet { is_slow } => on_wait(
                    code(&worker).id(self.suite),
                    is_slow,
                    worker.watch.trail.latest(),
                ),
                Sign::Ended(end) => break end,
            }
        };
        let (code, output) = (code(&worker), worker.watch.output.take());
        let clues = worker.watch.trail.take();
        drop(worker);
        if !has_quit || end != End::Exit(Exit::SUCCESS) {
            verdict.absorb(Failure::ended(code, end).into());
        } else if let Some(thread) = self.thread {
            let _ = thread.join();
        }
        Some(TaskResult {
            duration: start.elapsed(),
            output: self.spool.store(&output),
            clues,
            ..TaskResult::new(Subject::Teardown, verdict)
        })
    }
}

/// Returns what the worker is running.
pub(super) fn code(worker: &Attended) -> Code {
    (worker.watch.activity).map_or(Code::Holding, |(activity, _)| activity.code)
}

//! The worker that keeps the setups and `run` fixtures: they are built before the first unit, and
//! dropped after the last.

use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::attended::{Attended, Sign};
use super::loans::{HolderAnswer, Loans};
use super::{Link, Starter, Supervisor, WorkerOptions, in_process};
use crate::base::hub::Hub;
use crate::os::{self, Exit, Inheritance};
use crate::plan::{self, Plan};
use crate::protocol::{Built, Command, Notice, Provision};
use crate::report::{Spool, Text};
use crate::suite::Suite;
use crate::verdict::{Clues, Code, End, Failure, NotRun, Skip, Stop, Subject, TaskResult, Verdict};
use std::sync::atomic::Ordering;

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
    spool: Spool,
    /// Why each `run` fixture could not be built, with what it printed and left.
    pub(super) failures: Vec<(Failure, (Text, Clues))>,
    /// How the worker has ended, if it has while tests needed it.
    pub(super) loss: Option<TaskResult>,
}

impl Keeper {
    /// Builds what the plan needs, and leaves with the supervisor what the other workers must be
    /// told. Also returns how the setups fared.
    pub(crate) fn build(
        supervisor: &mut Supervisor<'_>,
        plan: &Plan,
        on_wait: OnWait<'_>,
    ) -> (Self, TaskResult) {
        let needed = plan::run_fixtures(plan);
        let (keeper, mut result) =
            Self::build_these(supervisor, plan.suite, (&needed, &[]), on_wait);
        if let Some(name) = plan
            .unset_variables
            .iter()
            .find(|it| supervisor.starter.inheritance.sets(it))
        {
            result.verdict.absorb(Failure::Refused(format!(
                "a setup or a `run` fixture has set {name}, but tests with `requires_env = {name:?}` were already skipped\n  \
                 requirements are evaluated before the setups: set {name} outside the run, or drop the requirement"
            )).into());
        } else if !plan.runs_anything() {
            // The setups have run only to show that, and may need what is missing.
            result.verdict = Verdict::Passed;
        }

        (keeper, result)
    }

    /// Does the same for the `needed` fixtures, each with its retries. It borrows none that is in `own`.
    pub(super) fn build_these(
        supervisor: &mut Supervisor<'_>,
        suite: &'static Suite,
        (needed, own): (&[(usize, u32)], &[usize]),
        on_wait: OnWait<'_>,
    ) -> (Self, TaskResult) {
        let start = Instant::now();
        // The tool could not start a holder in a debugger, in a runner or on another system.
        let can_borrow =
            |hub: &&Hub| !supervisor.is_in_process() && hub.settings.system == std::env::consts::OS;
        let hub = supervisor.settings.hub().filter(can_borrow);
        let mut keeper = Self {
            suite,
            worker: None,
            thread: None,
            loans: hub.map(|hub| Loans::new(hub, suite, needed, own)),
            spool: Spool::default(),
            failures: Vec::new(),
            loss: None,
        };
        let unbuilt = |&(fixture, _): &(usize, u32)| Provision {
            fixture,
            setbacks: Vec::new(),
            is_built: false,
            shared: None,
        };
        let mut provisions: Vec<Provision> = needed.iter().map(unbuilt).collect();
        let (mut result, mut inheritance) = (
            TaskResult::new(Subject::Setup, Verdict::Passed),
            Inheritance::default(),
        );
        let (mut printed, mut lent_changes) = (String::new(), Inheritance::default());
        while result.verdict.is_passed()
            && let Some(at) = next_to_build(suite, needed, &provisions, &keeper)
        {
            let fixture = needed[at].0;
            if let Some(loans) = keeper.loans.as_mut().filter(|it| it.has(fixture)) {
                let answer = loans.borrow(fixture, (supervisor.settings, &inheritance), on_wait);
                lent_changes.add_variables(&answer.changes);
                provisions[at] = keeper.accept(fixture, answer, &supervisor.starter);
                continue;
            }
            let lent = provisions
                .iter()
                .filter(|it| it.is_built && keeper.is_lent(it.fixture))
                .cloned()
                .collect();
            let (built, output, evidence) = keeper.build_one(supervisor, (fixture, lent), on_wait);
            if built.verdict.is_passed() {
                (provisions[at].is_built, provisions[at].shared) = (true, built.shared);
                (inheritance, printed) = (built.changes, printed + &output);
                result.evidence.append(evidence);
                continue;
            }
            let is_lost = keeper.worker.is_none();
            // If no test will start or no worker can follow, only the setups' result can show the cause.
            let is_final =
                os::interrupts().is_some() || (is_lost && supervisor.placement.is_in_process());
            if suite.fixture(fixture).is_setup || is_final {
                (result.verdict, printed) = (built.verdict, output);
                result.evidence.append(evidence);
                continue;
            }
            let cause = built.verdict.failures().first().cloned();
            keeper
                .failures
                .extend(cause.map(|it| (it, (keeper.spool.store(&output), evidence))));
            provisions[at].setbacks.push(built.verdict);
            if is_lost {
                // What was built has gone with the process, so the next worker builds it again.
                provisions
                    .iter_mut()
                    .for_each(|it| it.is_built &= keeper.is_lent(it.fixture));
            }
        }
        for provision in provisions.iter_mut().filter(|it| !it.is_built) {
            // Only an interrupt leaves a test needing a fixture that was not tried to the end.
            if provision.setbacks.is_empty() {
                provision
                    .setbacks
                    .push(Verdict::Skipped(Skip::Stopped(Stop::Interrupted)));
            }
        }
        if inheritance.add_variables(&lent_changes) {
            // The first worker has the variables of before.
            supervisor.dismiss_first();
        }
        (
            supervisor.starter.provisions,
            supervisor.starter.inheritance,
        ) = (provisions, inheritance);
        if let Some(first) = &mut supervisor.first {
            supervisor.starter.provide(first);
        }
        if !needed.is_empty() {
            (result.duration, result.output) = (start.elapsed(), keeper.spool.store(&printed));
        }
        (keeper, result)
    }

    fn is_lent(&self, fixture: usize) -> bool {
        self.loans.as_ref().is_some_and(|loans| loans.has(fixture))
    }

    /// Turns a holder's answer into what the workers are told.
    fn accept(&mut self, fixture: usize, answer: HolderAnswer, starter: &Starter<'_>) -> Provision {
        starter
            .seed_was_read
            .fetch_or(answer.has_read_seed, Ordering::Relaxed);
        let (setbacks, output) = (answer.verdicts(), self.spool.store(&answer.output));
        let causes = setbacks
            .iter()
            .filter_map(|it| it.failures().first().cloned());
        self.failures
            .extend(causes.map(|cause| (cause, (output.clone(), Clues::default()))));
        Provision {
            fixture,
            setbacks,
            is_built: answer.is_built,
            shared: answer.shared,
        }
    }

    /// `lent` are the fixtures that other processes have built so far.
    /// Also returns what was printed and left. If the fixture costs the worker, the next call starts another.
    fn build_one(
        &mut self,
        supervisor: &mut Supervisor<'_>,
        (fixture, lent): (usize, Vec<Provision>),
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
                    let evidence = worker.watch.trail.take();
                    self.worker = Some(worker);
                    return (*built, output, evidence);
                }
                Sign::Ended(end) => {
                    let verdict = Failure::ended(code(&worker), end).into();
                    let evidence = worker.watch.trail.take();
                    return (failed(verdict), worker.watch.output.take(), evidence);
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
        let evidence = worker.watch.trail.take();
        drop(worker);
        if !has_quit || end != End::Exit(Exit::SUCCESS) {
            verdict.absorb(Failure::ended(code, end).into());
        } else if let Some(thread) = self.thread {
            let _ = thread.join();
        }
        Some(TaskResult {
            duration: start.elapsed(),
            output: self.spool.store(&output),
            evidence,
            ..TaskResult::new(Subject::Teardown, verdict)
        })
    }
}

/// Returns the index of the first fixture that is not built, has tries left, and has all that it
/// asks for.
fn next_to_build(
    suite: &Suite,
    needed: &[(usize, u32)],
    provisions: &[Provision],
    keeper: &Keeper,
) -> Option<usize> {
    let is_built = |asked: &usize| {
        provisions
            .iter()
            .any(|it| it.fixture == *asked && it.is_built)
    };
    let is_due = |(&(fixture, retries), provision): (&(usize, u32), &Provision)| {
        // A holder has made all the tries that there are to be.
        let retries = if keeper.is_lent(fixture) { 0 } else { retries };
        !provision.is_built
            && provision.setbacks.len() <= retries as usize
            && provision.setbacks.iter().all(Verdict::is_failed)
            && suite.classes[fixture].uses.iter().all(is_built)
    };
    let due = needed.iter().zip(provisions).position(is_due);
    due.filter(|_| os::interrupts().is_none())
}

/// Returns what the worker is running.
pub(super) fn code(worker: &Attended) -> Code {
    (worker.watch.activity).map_or(Code::Holding, |(activity, _)| activity.code)
}

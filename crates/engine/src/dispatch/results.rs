//! Gives every planned test exactly one result, passes results on in plan order, and says when a
//! root is tried again and when the run stops.

use std::collections::HashMap;
use std::mem::take;
use std::time::Duration;

use super::capture::Capture;
use super::gates::Gates;
use super::judge::{self, Judge};
use super::{DispatchSettings, Update, Watch};
use crate::os::Interrupt;
use crate::plan::{Plan, uses_run_fixtures};
use crate::report::{Event, Expected, Spool, Summary};
use crate::suite::Suite;
use crate::suite::defs::FixtureScope;
use crate::verdict::{
    Clues, Code, FailedBuild, Failure, NotRun, ServiceEnd, Skip, Stop, Subject, Tally, TaskResult,
    Verdict,
};

/// Only so many failures learn what ran before them, which costs a list as long as the run each.
const MOST_CONTEXTS: usize = 100;

pub(super) struct Results<'a> {
    pub(super) plan: &'a Plan,
    pub(super) updates: Vec<Update>,
    /// The `TempDir`s that are to be removed, since no result names them.
    pub(super) unnamed_folders: Vec<String>,
    /// The services of the setups and `run` fixtures that have ended.
    pub(super) ended_services: Vec<ServiceEnd>,
    /// How many tests have had a first try.
    pub(super) finished: usize,
    pub(super) gates: Gates<'a>,
    judge: Judge<'a>,
    settings: DispatchSettings,
    /// How many failures have been given their context.
    contexts: usize,
    roots: Box<[Tries]>,
    /// The first root whose results have not all been passed on.
    head: usize,
    /// Failures that belong to no root.
    afterwards: Vec<TaskResult>,
    /// The failed constructors of fixtures, each with the result that shows it.
    causes: HashMap<Failure, Subject>,
    /// The `run` fixtures that could not be built, by the cause.
    failed_builds: HashMap<Failure, FailedBuild>,
    spool: Spool,
    /// Every root has its results, so what comes now is passed on at once.
    have_tests_ended: bool,
    stopped: Option<Stop>,
    summary: Summary,
}

/// The tries of one root.
#[derive(Default)]
struct Tries {
    ended: u32,
    /// How many tests of this try have a result.
    reported: usize,
    /// This try's results that have not been passed on.
    results: Vec<TaskResult>,
    /// The results as they stood after the try before.
    previous: Vec<TaskResult>,
    is_closed: bool,
    /// Something in it has failed for good.
    has_failed: bool,
    /// Its final results so far.
    tally: Tally,
}

impl<'a> Results<'a> {
    pub(super) fn new(plan: &'a Plan, settings: DispatchSettings) -> Self {
        Self {
            plan,
            updates: vec![Update::Started],
            unnamed_folders: Vec::new(),
            ended_services: Vec::new(),
            finished: 0,
            gates: Gates::new(plan),
            judge: Judge::new(plan, settings.denies_skipped),
            settings,
            contexts: 0,
            roots: plan.roots.iter().map(|_| Tries::default()).collect(),
            head: 0,
            afterwards: Vec::new(),
            causes: HashMap::new(),
            failed_builds: HashMap::new(),
            spool: Spool::default(),
            have_tests_ended: false,
            stopped: None,
            summary: Summary::default(),
        }
    }

    pub(super) fn stop(&mut self, why: Stop) {
        self.stopped.get_or_insert(why);
    }

    /// Whether nothing more is to start.
    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.is_some() || self.head == self.roots.len()
    }

    pub(super) fn interrupt(&mut self, interrupt: Interrupt) {
        if self.summary.interrupt.replace(interrupt).is_none() {
            self.stop(Stop::Interrupted);
            self.updates.push(Update::Event(Event::Interrupted));
        }
    }

    /// Settles every root at once if the setups did not pass, or if no test is to be called.
    pub(super) fn set_up(&mut self, result: TaskResult) {
        let verdict = match &result.verdict {
            Verdict::Failed(_) => NotRun::SetupFailed.into(),
            other => other.clone(),
        };
        self.add_afterwards(result);
        if !verdict.is_passed() || !self.plan.runs_anything() {
            (0..self.roots.len()).for_each(|root| self.give_up(root, &verdict));
        }
    }

    pub(super) fn note_failed_build(&mut self, failed: FailedBuild) {
        self.failed_builds
            .entry(failed.cause.clone())
            .or_insert(failed);
    }

    /// Returns how many tries at this root have failed and led to another.
    pub(super) fn failed_tries(&self, root: usize) -> u32 {
        let tries = &self.roots[root];
        tries.ended.saturating_sub(tries.is_closed.into())
    }

    /// Returns how many tests of this root have no result in its current try.
    pub(super) fn unreported(&self, root: usize) -> usize {
        (self.plan.roots[root].positions.len()).saturating_sub(self.roots[root].reported)
    }

    /// Gives a failure what the `run` fixtures printed meanwhile, if its test uses any.
    pub(super) fn add_fixture_output(&mut self, result: &mut TaskResult, output: &mut Capture) {
        let uses_any = |at: usize| uses_run_fixtures(self.plan.suite, self.plan.tasks[at].test);
        if !output.is_empty()
            && result.verdict.is_failed()
            && result.subject.position().is_some_and(uses_any)
        {
            result.fixture_output = self.spool.store(&output.take());
        }
    }

    /// Tells a failure which services of the `run` fixtures have ended, if its test uses any.
    pub(super) fn add_ended_services(&self, result: &mut TaskResult) {
        let uses_any = |at: usize| uses_run_fixtures(self.plan.suite, self.plan.tasks[at].test);
        if !self.ended_services.is_empty() && result.subject.position().is_some_and(uses_any) {
            super::services::explain(&mut result.verdict, &self.ended_services);
        }
    }

    pub(super) fn is_closed(&self, root: usize) -> bool {
        self.roots[root].is_closed
    }

    /// Gives a result what its worker printed and sent for it, and had run up to it.
    pub(super) fn enrich(&mut self, result: &mut TaskResult, watch: &mut Watch, ran: &[usize]) {
        let output = &mut watch.output;
        if !watch.trail.is_empty() {
            result.clues = watch.trail.take();
        }
        let (has_failed, own) = (result.verdict.is_failed(), ran.last().copied());
        let is_retry = || own.is_some_and(|own| self.failed_tries(own) > 0);
        if !output.is_empty() && (has_failed || self.settings.keeps_all_output || is_retry()) {
            result.output = self.spool.store(&output.take());
        } else {
            output.clear();
        }
        if let Some(failed) = blocking_cause(result).and_then(|it| self.failed_builds.get(it)) {
            result.output = self.spool.join(&result.output, &failed.output);
            result.clues.append(failed.clues.clone());
        }
        if let (true, Some(own), ..MOST_CONTEXTS) =
            (has_failed && !result.is_collateral, own, self.contexts)
            && !self.plan.unit_of(own).roots.contains(&ran[0])
        {
            self.contexts += 1;
            result.context = ran.to_vec();
            result.context.dedup();
        }
    }

    /// Returns whether a result of a root that is only repeated is a failure that it did not have.
    pub(super) fn has_diverged(&mut self, root: usize, mut result: TaskResult) -> bool {
        self.judge.judge(&mut result);
        result.verdict.is_failed() && !self.roots[root].has_failed
    }

    /// Skips a root whose turn has come, if a class that it depends on has not passed. Returns whether it has.
    pub(super) fn skip_if_barred(&mut self, root: usize) -> bool {
        let obstacle = self.gates.obstacle(root).filter(|_| !self.is_closed(root));
        obstacle
            .map(|skip| self.give_up(root, &Verdict::Skipped(skip)))
            .is_some()
    }

    /// The next try of this root runs in the process of the last.
    pub(super) fn keep_worker(&mut self, root: usize) {
        for result in &mut self.roots[root].previous {
            result.kept_its_worker = true;
        }
    }

    /// The first test of this try that is to run and has no result.
    pub(super) fn next_to_run(&mut self, root: usize) -> Option<usize> {
        let positions = &self.plan.roots[root].positions;
        for position in positions.start + self.roots[root].reported..positions.end {
            let Some(reason) = &self.plan.tasks[position].ignored else {
                return Some(position);
            };
            let ignored = Verdict::Skipped(Skip::Asked(reason.clone()));
            self.add(root, TaskResult::new(Subject::Test(position), ignored));
        }
        None
    }

    pub(super) fn add(&mut self, root: usize, mut result: TaskResult) {
        let tries = &mut self.roots[root];
        result.try_number = tries.ended + 1;
        self.judge.judge(&mut result);
        if let Subject::Test(_) = result.subject {
            tries.reported += 1;
            self.finished += usize::from(tries.ended == 0);
        }
        if self.plan.roots[root].retries > 0 {
            return tries.results.push(result);
        }
        let has_failed = result.verdict.is_failed();
        tries.has_failed |= has_failed;
        tries.tally.add(result.subject, &result.verdict);
        if root == self.head {
            self.pass_on(result);
        } else {
            tries.results.push(result);
        }
        self.heed_failure(has_failed);
    }

    /// Gives this verdict to every test of this try that has none.
    pub(super) fn fill(&mut self, root: usize, verdict: &Verdict) {
        while let Some(position) = self.next_to_run(root) {
            let mut result = TaskResult::new(Subject::Test(position), verdict.clone());
            result.is_collateral = true;
            self.add(root, result);
        }
    }

    /// Ends a try, and says whether there is to be another.
    pub(super) fn end_try(&mut self, root: usize) -> bool {
        self.end(root, self.stopped.is_none())
    }

    fn end(&mut self, root: usize, may_retry: bool) -> bool {
        let entry = &self.plan.roots[root];
        if self.unreported(root) > 0 {
            let verdict = match self.stopped {
                Some(why) => Verdict::Skipped(Skip::Stopped(why)),
                None => NotRun::NoResult.into(),
            };
            self.fill(root, &verdict);
        }
        let tries = &mut self.roots[root];
        if entry.retries > 0 {
            let (previous, current) = (take(&mut tries.previous), take(&mut tries.results));
            let mut results = merge(self.plan.suite, previous, current);
            let suite = self.plan.suite;
            let is_worth_it = results.iter().any(|it| judge::deserves_retry(suite, it));
            tries.ended += 1;
            if is_worth_it && tries.ended <= entry.retries && may_retry {
                (tries.previous, tries.reported) = (results, 0);
                return true;
            }
            for result in &mut results {
                // A test in quarantine is known to be flaky.
                let is_excused =
                    |it: &TaskResult| judge::expected(suite, it) == Some(Expected::Quarantined);
                if self.settings.denies_flaky
                    && result.is_flaky()
                    && !result.earlier.iter().all(is_excused)
                {
                    result.verdict = Failure::Flaky.into();
                }
                tries.tally.add(result.subject, &result.verdict);
            }
            let has_failed = results.iter().any(|result| result.verdict.is_failed());
            (tries.results, tries.has_failed) = (results, has_failed);
            self.heed_failure(has_failed);
        }
        self.roots[root].is_closed = true;
        self.gates.close(root, self.roots[root].tally);
        self.advance();
        false
    }

    /// Ends a root that will not be tried, or not again, with this verdict for its tests.
    pub(super) fn give_up(&mut self, root: usize, verdict: &Verdict) {
        if !self.is_closed(root) {
            self.fill(root, verdict);
            self.end(root, false);
        }
    }

    /// Adds what belongs to no root.
    pub(super) fn add_afterwards(&mut self, result: TaskResult) {
        self.heed_failure(result.verdict.is_failed());
        if self.have_tests_ended {
            self.pass_on(result);
        } else {
            self.afterwards.push(result);
        }
    }

    /// Takes these for the results of all roots.
    pub(super) fn adopt(&mut self, results: Vec<TaskResult>, now: Duration) {
        (self.head, self.finished) = (self.roots.len(), self.plan.tasks.len());
        results.into_iter().for_each(|result| self.pass_on(result));
        self.end_tests(now);
    }

    /// Gives a result to every test that has none, before the teardown of any fixture can hang.
    pub(super) fn end_tests(&mut self, now: Duration) {
        if std::mem::replace(&mut self.have_tests_ended, true) {
            return;
        }
        for root in self.head..self.roots.len() {
            if !self.roots[root].is_closed {
                self.end(root, false);
            }
        }
        for result in take(&mut self.afterwards) {
            self.pass_on(result);
        }
        self.summary.duration = now;
        self.updates.push(Update::TestsEnded(self.summary.clone()));
    }

    pub(super) fn close(&mut self, duration: Duration) -> Summary {
        self.end_tests(duration);
        self.summary.duration = duration;
        self.updates.push(Update::Finished(self.summary.clone()));
        self.summary.clone()
    }

    fn heed_failure(&mut self, has_failed: bool) {
        if has_failed && self.settings.fail_fast {
            self.stop(Stop::FailFast);
        }
    }

    fn advance(&mut self) {
        while let Some(tries) = self.roots.get_mut(self.head) {
            let is_closed = tries.is_closed;
            if is_closed || self.plan.roots[self.head].retries == 0 {
                for result in take(&mut tries.results) {
                    self.pass_on(result);
                }
            }
            if !is_closed {
                break;
            }
            self.head += 1;
        }
    }

    /// A fixture that several tests need may fail in several workers. Its cause is shown once.
    fn point_to_first(&mut self, result: &mut TaskResult) {
        let Some(cause) = blocking_cause(result) else {
            return;
        };
        let is_shared = |class: usize| {
            let fixture = self.plan.suite.classes[class].options().fixture;
            fixture.is_some_and(|fixture| fixture.scope != FixtureScope::Test)
        };
        let is_of_fixture = matches!(*cause, Failure::Raised { code: Code::Hook { class, .. }, .. } if is_shared(class));
        if !is_of_fixture && !self.failed_builds.contains_key(cause) {
            return;
        }
        let first = *self.causes.entry(cause.clone()).or_insert(result.subject);
        if first != result.subject {
            let verdict = cause.clone().blocking(Some(first.id(self.plan))).into();
            *result = TaskResult {
                is_collateral: true,
                start: result.start,
                slot: result.slot,
                ..TaskResult::new(result.subject, verdict)
            };
        }
    }

    fn pass_on(&mut self, mut result: TaskResult) {
        self.point_to_first(&mut result);
        judge::count(self.plan.suite, &result, &mut self.summary);
        if !result.counts()
            && result.output.is_empty()
            && result.clues == Clues::default()
            && result.duration < Duration::from_millis(1)
        {
            return;
        }
        self.updates.push(Update::Result(result));
    }
}

/// Returns the results after one more try. If a test has failed and its retry does not pass, as
/// when the retry is skipped, the test is still failed.
fn merge(suite: &Suite, previous: Vec<TaskResult>, current: Vec<TaskResult>) -> Vec<TaskResult> {
    let failed_itself = |result: &TaskResult| result.verdict.is_failed() && !result.is_collateral;
    let is_quarantined =
        |it: &TaskResult| judge::expected(suite, it) == Some(Expected::Quarantined);
    let mut places: HashMap<Subject, usize> = previous
        .iter()
        .map(|result| result.subject)
        .zip(0..)
        .collect();
    let mut previous: Vec<Option<TaskResult>> = previous.into_iter().map(Some).collect();
    let mut merged = Vec::new();
    for mut now in current {
        if let Some(mut before) = places
            .remove(&now.subject)
            .and_then(|place| previous[place].take())
        {
            let is_skipped = matches!(now.verdict, Verdict::Skipped(_));
            if (is_skipped && now.is_collateral)
                || (failed_itself(&before) && (is_skipped || now.is_collateral))
                || (is_quarantined(&before) && is_skipped && !is_quarantined(&now))
            {
                now = before;
            } else {
                now.earlier = std::mem::take(&mut before.earlier);
                if failed_itself(&before) || is_quarantined(&before) {
                    now.earlier.push(before);
                }
            }
        }
        merged.push(now);
    }
    merged.extend(previous.into_iter().flatten().filter(failed_itself));
    merged
}

/// Returns the failure that kept a test from running, unless another result shows that failure.
fn blocking_cause(result: &TaskResult) -> Option<&Failure> {
    match result.verdict.failures() {
        [Failure::NotRun(NotRun::After { cause, see: None }), ..] => Some(cause),
        _ => None,
    }
}

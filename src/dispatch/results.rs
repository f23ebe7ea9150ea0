//! Gives every planned test exactly one result, passes results on in plan order, and says when a
//! root is tried again and when the run stops.

use std::collections::HashMap;
use std::mem::take;
use std::time::Duration;

use super::Policy;
use super::capture::Capture;
use crate::event::{Code, Event, Failure, NotRun, Record, Skip, Stop, Subject, Summary, Verdict};
use crate::os::Interrupt;
use crate::plan::Plan;
use crate::suite::defs::FixtureScope;

/// Only so many failures learn what ran before them, which costs a list as long as the run each.
const MOST_CONTEXTS: usize = 100;

pub(super) struct Results<'a> {
    pub(super) plan: &'a Plan,
    pub(super) events: Vec<Event>,
    /// How many tests have had a first try.
    pub(super) finished: usize,
    policy: Policy,
    /// How many failures have been given their context.
    contexts: usize,
    roots: Box<[Tries]>,
    /// The first root whose results have not all been passed on.
    head: usize,
    /// Failures that belong to no root.
    afterwards: Vec<Record>,
    /// The failed constructors of fixtures, each with the result that shows it.
    causes: Vec<(Failure, Subject)>,
    stopped: Option<Stop>,
    summary: Summary,
}

/// Those of one root.
#[derive(Default)]
struct Tries {
    ended: u32,
    /// How many tests of this try have a result.
    reported: usize,
    /// This try's results that have not been passed on.
    records: Vec<Record>,
    /// The results as they stood after the try before.
    previous: Vec<Record>,
    is_closed: bool,
    /// Something in it has failed for good.
    has_failed: bool,
}

impl<'a> Results<'a> {
    pub(super) fn new(plan: &'a Plan, policy: Policy) -> Self {
        Self {
            plan,
            events: vec![Event::Started],
            finished: 0,
            policy,
            contexts: 0,
            roots: plan.roots.iter().map(|_| Tries::default()).collect(),
            head: 0,
            afterwards: Vec::new(),
            causes: Vec::new(),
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
            self.events.push(Event::Interrupted);
        }
    }

    /// Settles every root at once if the setups did not pass, or if no test is to be called.
    pub(super) fn set_up(&mut self, mut verdict: Verdict) {
        if verdict.is_failed() {
            let setup = std::mem::replace(&mut verdict, NotRun::SetupFailed.into());
            self.record_afterwards(Record::new(Subject::Setup, setup));
        }
        if !verdict.is_passed() || !self.plan.runs_anything() {
            (0..self.roots.len()).for_each(|root| self.give_up(root, &verdict));
        }
    }

    pub(super) fn is_retry(&self, root: usize) -> bool {
        self.roots[root].ended > 0
    }

    pub(super) fn is_closed(&self, root: usize) -> bool {
        self.roots[root].is_closed
    }

    pub(super) fn has_failed(&self, root: usize) -> bool {
        self.roots[root].has_failed
    }

    /// Gives a record what its worker printed for it, and had run up to it.
    pub(super) fn enrich(&mut self, record: &mut Record, output: &mut Capture, ran: &[usize]) {
        let (has_failed, own) = (record.verdict.is_failed(), ran.last().copied());
        if output.is_empty() {
        } else if has_failed
            || self.policy.keeps_all_output
            || own.is_some_and(|own| self.is_retry(own))
        {
            record.output = (self.policy.store)(output.take());
        } else {
            output.clear();
        }
        if let (true, Some(own), ..MOST_CONTEXTS) =
            (has_failed && !record.is_collateral, own, self.contexts)
            && !self.plan.unit_of(own).roots.contains(&ran[0])
        {
            self.contexts += 1;
            record.context = ran.to_vec();
            record.context.dedup();
        }
    }

    /// The next try of this root runs in the process of the last.
    pub(super) fn keep_worker(&mut self, root: usize) {
        for record in &mut self.roots[root].previous {
            record.kept_its_worker = true;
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
            self.record(root, Record::new(Subject::Test(position), ignored));
        }
        None
    }

    pub(super) fn record(&mut self, root: usize, record: Record) {
        let tries = &mut self.roots[root];
        if let Subject::Test(_) = record.subject {
            tries.reported += 1;
            self.finished += usize::from(tries.ended == 0);
        }
        if self.plan.roots[root].retries > 0 {
            return tries.records.push(record);
        }
        let has_failed = record.verdict.is_failed();
        tries.has_failed |= has_failed;
        if root == self.head {
            self.pass_on(record);
        } else {
            tries.records.push(record);
        }
        self.heed_failure(has_failed);
    }

    /// Gives this verdict to every test of this try that has none.
    pub(super) fn fill(&mut self, root: usize, verdict: &Verdict) {
        self.fill_before(usize::MAX, root, verdict);
    }

    pub(super) fn fill_before(&mut self, end: usize, root: usize, verdict: &Verdict) {
        while let Some(position) = self.next_to_run(root).filter(|&position| position < end) {
            let mut record = Record::new(Subject::Test(position), verdict.clone());
            record.is_collateral = true;
            self.record(root, record);
        }
    }

    /// Ends a try, and says whether there is to be another.
    pub(super) fn end_try(&mut self, root: usize) -> bool {
        self.end(root, self.stopped.is_none())
    }

    fn end(&mut self, root: usize, may_retry: bool) -> bool {
        let entry = &self.plan.roots[root];
        if self.roots[root].reported < entry.positions.end - entry.positions.start {
            let verdict = match self.stopped {
                Some(why) => Verdict::Skipped(Skip::Stopped(why)),
                None => NotRun::NoResult.into(),
            };
            self.fill(root, &verdict);
        }
        let tries = &mut self.roots[root];
        if entry.retries > 0 {
            let (previous, current) = (take(&mut tries.previous), take(&mut tries.records));
            let mut records = merge(previous, current, tries.ended);
            let has_failed = records.iter().any(|record| record.verdict.is_failed());
            tries.ended += 1;
            if has_failed && tries.ended <= entry.retries && may_retry {
                (tries.previous, tries.reported) = (records, 0);
                return true;
            }
            for record in records
                .iter_mut()
                .filter(|it| self.policy.denies_flaky && it.is_flaky())
            {
                record.verdict = Failure::Flaky.into();
            }
            let has_failed = records.iter().any(|record| record.verdict.is_failed());
            (tries.records, tries.has_failed) = (records, has_failed);
            self.heed_failure(has_failed);
        }
        self.roots[root].is_closed = true;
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
    pub(super) fn record_afterwards(&mut self, record: Record) {
        self.heed_failure(record.verdict.is_failed());
        self.afterwards.push(record);
    }

    pub(super) fn close(&mut self, duration: Duration) -> Summary {
        for root in self.head..self.roots.len() {
            if !self.roots[root].is_closed {
                self.end(root, false);
            }
        }
        for record in take(&mut self.afterwards) {
            self.pass_on(record);
        }
        self.summary.duration = duration;
        self.events.push(Event::Finished(self.summary.clone()));
        self.summary.clone()
    }

    fn heed_failure(&mut self, has_failed: bool) {
        if has_failed && self.policy.fail_fast {
            self.stop(Stop::FailFast);
        }
    }

    fn advance(&mut self) {
        while let Some(tries) = self.roots.get_mut(self.head) {
            let is_closed = tries.is_closed;
            if is_closed || self.plan.roots[self.head].retries == 0 {
                for record in take(&mut tries.records) {
                    self.pass_on(record);
                }
            }
            if !is_closed {
                break;
            }
            self.head += 1;
        }
    }

    /// A fixture that several tests need may fail in several workers. Its cause is shown once.
    fn point_to_first(&mut self, record: &mut Record) {
        let [Failure::NotRun(NotRun::After { cause, see: None }), ..] = record.verdict.failures()
        else {
            return;
        };
        let is_shared = |class: usize| {
            let fixture = self.plan.suite.classes[class].options().fixture;
            fixture.is_some_and(|fixture| fixture.scope != FixtureScope::Test)
        };
        if !matches!(**cause, Failure::Raised { code: Code::Hook { class, .. }, .. } if is_shared(class))
        {
            return;
        }
        let Some((cause, first)) = self.causes.iter().find(|known| known.0 == **cause) else {
            return self.causes.push((Failure::clone(cause), record.subject));
        };
        *record = Record {
            is_collateral: true,
            ..Record::new(
                record.subject,
                cause.clone().blocking(Some(first.id(self.plan))).into(),
            )
        };
    }

    fn pass_on(&mut self, mut record: Record) {
        self.point_to_first(&mut record);
        if record.counts() {
            match record.verdict {
                Verdict::Passed => self.summary.passed += 1,
                Verdict::Skipped(_) => self.summary.ignored += 1,
                Verdict::Failed(_) => self.summary.failed += 1,
            }
        } else if record.output.is_empty() && record.duration < Duration::from_millis(1) {
            return;
        }
        self.events.push(Event::Result(record));
    }
}

/// The results after one more try; `previous` are those after try number `tries`. Only a pass
/// takes a failure back.
fn merge(previous: Vec<Record>, current: Vec<Record>, tries: u32) -> Vec<Record> {
    let failed_itself = |record: &Record| record.verdict.is_failed() && !record.is_collateral;
    let mut places: HashMap<Subject, usize> = previous
        .iter()
        .map(|record| record.subject)
        .zip(0..)
        .collect();
    let mut previous: Vec<Option<Record>> = previous.into_iter().map(Some).collect();
    let mut merged = Vec::new();
    for mut now in current {
        if let Some(mut before) = places
            .remove(&now.subject)
            .and_then(|place| previous[place].take())
        {
            let is_skipped = matches!(now.verdict, Verdict::Skipped(_));
            if (is_skipped && now.is_collateral)
                || (failed_itself(&before) && (is_skipped || now.is_collateral))
            {
                now = before;
            } else {
                now.earlier = std::mem::take(&mut before.earlier);
                if failed_itself(&before) {
                    now.earlier.push((tries, before));
                }
            }
        }
        merged.push(now);
    }
    merged.extend(previous.into_iter().flatten().filter(failed_itself));
    merged
}

//! The account of a run. It gives every planned test exactly one result, passes results on in
//! plan order, and decides on retries and on stopping.

use std::collections::HashMap;
use std::time::Instant;

use crate::event::{Event, Observer, Record, Subject, Summary, Verdict};
use crate::plan::Plan;
use crate::{ambient, os};

pub(super) struct Ledger<'a> {
    pub(super) plan: &'a Plan,
    observer: &'a mut dyn Observer,
    pub(super) fail_fast: bool,
    accounts: Vec<Account>,
    /// The first part whose results have not all been passed on.
    head: usize,
    /// Failures that belong to no part.
    afterwards: Vec<Record>,
    /// Why nothing more starts.
    stopped: Option<&'static str>,
    summary: Summary,
    finished_tests: usize,
    knows_seed: bool,
    start: Instant,
}

/// One part's.
#[derive(Default)]
struct Account {
    /// How many tries have ended.
    tries: u32,
    /// How many tests of this try have a result.
    reported: usize,
    /// This try's results that have not been passed on.
    records: Vec<Record>,
    /// The results as they stood after the try before.
    previous: Vec<Record>,
    is_closed: bool,
}

impl<'a> Ledger<'a> {
    pub(super) fn open(plan: &'a Plan, observer: &'a mut dyn Observer, fail_fast: bool) -> Self {
        observer.observe(&Event::Started);
        Self {
            plan,
            observer,
            fail_fast,
            accounts: plan.parts.iter().map(|_| Account::default()).collect(),
            head: 0,
            afterwards: Vec::new(),
            stopped: None,
            summary: Summary::default(),
            finished_tests: 0,
            knows_seed: plan.uses_seed,
            start: Instant::now(),
        }
    }

    pub(super) fn tell(&mut self, event: &Event<'_>) {
        self.observer.observe(event);
    }

    pub(super) fn waiting(&mut self, running: Option<&[String]>) {
        self.observer.observe(&Event::Waiting {
            finished: self.finished_tests,
            running,
        });
    }

    pub(super) fn seed_was_read(&mut self) {
        if !std::mem::replace(&mut self.knows_seed, true) {
            self.observer.observe(&Event::SeedRead);
        }
    }

    /// Notes whether code in this process has read the seed. Workers say so themselves.
    pub(super) fn heed_seed(&mut self) {
        if ambient::seed_was_read() {
            self.seed_was_read();
        }
    }

    pub(super) fn stop(&mut self, why: &'static str) {
        self.stopped.get_or_insert(why);
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.stopped.is_some()
    }

    /// Winds down after an interrupt, and says whether a second one asks for the end at once.
    pub(super) fn heed_interrupts(&mut self) -> bool {
        let Some((signal, count)) = os::interrupts() else {
            return false;
        };
        if self.summary.signal.replace(signal).is_none() {
            self.stop("the run was interrupted");
            self.tell(&Event::Interrupted);
        }
        count > 1
    }

    pub(super) fn is_retry(&self, part: usize) -> bool {
        self.accounts[part].tries > 0
    }

    /// The first test of this try that is to run and has no result.
    pub(super) fn next_to_run(&mut self, part: usize) -> Option<usize> {
        let slots = &self.plan.parts[part].slots;
        for slot in slots.start + self.accounts[part].reported..slots.end {
            match &self.plan.tasks[slot].ignored {
                Some(reason) => self.record(
                    part,
                    Record::new(Subject::Test(slot), Verdict::Ignored(reason.clone())),
                ),
                None => return Some(slot),
            }
        }
        None
    }

    pub(super) fn record(&mut self, part: usize, record: Record) {
        let account = &mut self.accounts[part];
        if let Subject::Test(_) = record.subject {
            account.reported += 1;
            self.finished_tests += usize::from(account.tries == 0);
        }
        if self.plan.parts[part].retries > 0 {
            return account.records.push(record);
        }
        let has_failed = record.verdict.is_failed();
        if part == self.head {
            self.pass_on(&record);
        } else {
            account.records.push(record);
        }
        self.heed_failure(has_failed);
    }

    /// Gives this verdict to every test of this try that has none.
    pub(super) fn fill(&mut self, part: usize, verdict: &Verdict) {
        while let Some(slot) = self.next_to_run(part) {
            self.record(
                part,
                Record {
                    is_collateral: true,
                    ..Record::new(Subject::Test(slot), verdict.clone())
                },
            );
        }
    }

    /// Ends a try, and says whether there is to be another.
    pub(super) fn end_try(&mut self, part: usize) -> bool {
        self.end(part, self.stopped.is_none())
    }

    fn end(&mut self, part: usize, may_retry: bool) -> bool {
        let entry = &self.plan.parts[part];
        if self.accounts[part].reported < entry.slots.end - entry.slots.start {
            self.fill(
                part,
                &match self.stopped {
                    Some(why) => Verdict::Ignored(format!("not run: {why}")),
                    None => Verdict::failed("not run: the harness got no result for it"),
                },
            );
        }
        let account = &mut self.accounts[part];
        if entry.retries > 0 {
            let records = merge(
                std::mem::take(&mut account.previous),
                std::mem::take(&mut account.records),
                account.tries,
            );
            let has_failed = records.iter().any(|record| record.verdict.is_failed());
            account.tries += 1;
            if has_failed && account.tries <= entry.retries && may_retry {
                (account.previous, account.reported) = (records, 0);
                return true;
            }
            account.records = records;
            self.heed_failure(has_failed);
        }
        self.accounts[part].is_closed = true;
        self.advance();
        false
    }

    /// Ends a part that will not be tried, or not again, with this verdict for its tests.
    pub(super) fn give_up(&mut self, part: usize, verdict: &Verdict) {
        self.fill(part, verdict);
        self.end(part, false);
    }

    /// Adds a failure that belongs to no part.
    pub(super) fn record_afterwards(&mut self, record: Record) {
        self.afterwards.push(record);
        self.heed_failure(true);
    }

    pub(super) fn close(&mut self) -> Summary {
        self.heed_interrupts();
        for part in self.head..self.accounts.len() {
            if !self.accounts[part].is_closed {
                self.end(part, false);
            }
        }
        for record in std::mem::take(&mut self.afterwards) {
            self.pass_on(&record);
        }
        self.summary.duration = self.start.elapsed();
        self.observer.observe(&Event::Finished(&self.summary));
        Summary {
            lost_report: !self.observer.is_sound(),
            ..self.summary.clone()
        }
    }

    fn heed_failure(&mut self, has_failed: bool) {
        if has_failed && self.fail_fast {
            self.stop("--fail-fast ended the run");
        }
    }

    fn advance(&mut self) {
        while let Some(account) = self.accounts.get_mut(self.head) {
            let is_closed = account.is_closed;
            if is_closed || self.plan.parts[self.head].retries == 0 {
                for record in &std::mem::take(&mut account.records) {
                    self.pass_on(record);
                }
            }
            if !is_closed {
                break;
            }
            self.head += 1;
        }
    }

    fn pass_on(&mut self, record: &Record) {
        if record.counts() {
            match record.verdict {
                Verdict::Passed => self.summary.passed += 1,
                Verdict::Ignored(_) => self.summary.ignored += 1,
                Verdict::Failed(_) => self.summary.failed += 1,
            }
        } else if record.output.is_empty() {
            return;
        }
        self.observer.observe(&Event::Result(record));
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
            let is_skipped = matches!(now.verdict, Verdict::Ignored(_));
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

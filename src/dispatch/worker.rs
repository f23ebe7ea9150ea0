//! What the dispatcher knows of one worker: what it is doing, since when, and what it has printed.

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use super::capture::Capture;
use super::results::Results;
use super::{Activity, Notice};
use crate::event::{Code, End, Failure, Record, Subject, Verdict};
use crate::os::Status;

#[derive(Default)]
pub(super) struct Worker {
    pub(super) slot: usize,
    /// The roots that it has been sent and has not begun.
    pub(super) sent: VecDeque<usize>,
    pub(super) root: Option<usize>,
    /// The roots that it has begun, in order.
    pub(super) ran: Vec<usize>,
    pub(super) is_recalled: bool,
    /// It is there for one attempt.
    pub(super) is_single: bool,
    /// Its root has its results, and runs again only for what it leaves in the process.
    pub(super) is_repeating: bool,
    /// A root that passed has failed when it was repeated.
    pub(super) has_diverged: bool,
    foretold: Option<Verdict>,
    /// The current test's `TempDir`, and that of its last failed order.
    folders: [Option<String>; 2],
    /// When it was told to quit, or said that it would.
    pub(super) quit_at: Option<Duration>,
    /// Why it is being killed. Its verdict has been decided, so its notices no longer count.
    pub(super) killed: Option<End>,
    /// The current step, and when it began.
    pub(super) activity: Option<(Activity, Duration)>,
    /// When the first step of the current test or stage began.
    pub(super) since: Option<Since>,
    pub(super) output: Capture,
    orders: Option<OrdersOutput>,
}

/// When something began that may turn out slow.
#[derive(Clone, Copy)]
pub(super) struct Since {
    start: Duration,
    is_told: bool,
}

impl Since {
    pub(super) fn new(start: Duration) -> Self {
        let is_told = false;
        Self { start, is_told }
    }

    /// True once.
    pub(super) fn turns_slow(&mut self, now: Duration) -> bool {
        now >= self.start + Duration::from_secs(60) && !std::mem::replace(&mut self.is_told, true)
    }
}

/// A test with `orders` shows the output of its last failed order, or else of all.
#[derive(Default)]
struct OrdersOutput {
    current: String,
    kept: Capture,
    has_failed: bool,
}

impl Worker {
    pub(super) fn new(slot: usize) -> Self {
        Self {
            slot,
            ..Self::default()
        }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.root.is_none()
            && self.sent.is_empty()
            && !self.is_recalled
            && self.quit_at.is_none()
            && self.killed.is_none()
    }

    /// Gives the roots that are this worker's no longer and have yet to run: one that is to be
    /// tried again, or those that it has given back.
    pub(super) fn follow(
        &mut self,
        notice: Notice,
        now: Duration,
        results: &mut Results<'_>,
    ) -> Option<VecDeque<usize>> {
        match notice {
            Notice::Began => {
                self.root = self.sent.pop_front();
                self.ran.push(self.root?);
                self.is_repeating = results.is_closed(self.root?);
                // This is what earlier units left running has printed since.
                self.output.clear();
            }
            Notice::Entered(activity) => {
                (self.activity, self.foretold) = (Some((activity, now)), None);
                self.since.get_or_insert(Since::new(now));
            }
            Notice::Within(activity) => self.activity.as_mut()?.0 = activity,
            Notice::Folder(path) => self.folders[0] = Some(path),
            Notice::Trying(order) => self.orders.get_or_insert_default().current = order,
            Notice::Tried { failed } => {
                self.activity.as_mut()?.0.timeout = None;
                let (orders, output) = (self.orders.as_mut()?, take(&mut self.output));
                let folder = self.folders[0].take();
                if failed {
                    self.folders[1] = folder;
                    (orders.kept, orders.has_failed) = (output, true);
                } else if !orders.has_failed {
                    orders.kept.append(output);
                }
            }
            Notice::Finished(mut record) => {
                if let Some(mut orders) = self.orders.take() {
                    orders.kept.append(take(&mut self.output));
                    self.output = orders.kept;
                }
                (self.activity, self.since) = (None, None);
                self.name_folder(&mut record);
                if self.root.is_none() {
                    // A `worker` fixture has ended.
                    results.enrich(&mut record, &mut self.output, &[]);
                    results.record_afterwards(record);
                    return None;
                } else if self.is_repeating {
                    self.has_diverged |=
                        record.verdict.is_failed() && !results.has_failed(self.root?);
                    return None;
                }
                // An ignored test may come between a failed `before_all` and the test that bears it.
                if !matches!(record.subject, Subject::Test(at) if !results.plan.tasks[at].runs()) {
                    results.enrich(&mut record, &mut self.output, &self.ran);
                }
                results.record(self.root?, record);
            }
            Notice::Ended => {
                (self.activity, self.since) = (None, None);
                let root = self.root.take()?;
                if !take(&mut self.is_repeating) && results.end_try(root) {
                    if !self.is_single && self.quit_at.is_none() {
                        results.keep_worker(root);
                    }
                    return Some([root].into());
                }
            }
            Notice::Foretold(verdict) => self.foretold = Some(verdict),
            Notice::Spent => self.quit_at = Some(now),
            Notice::Recalled(count) => {
                self.is_recalled = false;
                return Some(self.sent.split_off(self.sent.len().saturating_sub(count)));
            }
        }
        None
    }

    fn name_folder(&mut self, record: &mut Record) {
        if let [Some(path), _] | [_, Some(path)] = take(&mut self.folders)
            && record.verdict.is_failed()
        {
            record.verdict.absorb(Failure::FolderKept(path).into());
        }
    }

    /// When patience with it ends, and what that means. `terminated` is when SIGTERM came.
    pub(super) fn deadline(&self, terminated: Option<Duration>) -> Option<(Duration, End)> {
        /// For thread-local destructors and coverage files.
        const QUIT_GRACE: Duration = Duration::from_secs(10);
        const YIELD_GRACE: Duration = Duration::from_millis(500);
        let (own, start) = match (self.activity, self.quit_at) {
            _ if self.killed.is_some() => return None,
            (Some((activity, start)), _) => {
                let grace = YIELD_GRACE * activity.may_yield.into();
                let timeout = activity.timeout;
                (
                    timeout.map(|it| (start + it + grace, End::TimedOut(it))),
                    start,
                )
            }
            (None, at) => (Some((at? + QUIT_GRACE, End::Lingered)), at?),
        };
        let last = terminated.map(|at| (at.max(start) + super::TERMINATE_GRACE, End::Interrupted));
        own.into_iter().chain(last).min_by_key(|(at, _)| *at)
    }

    /// The failure of whatever was running when it ended. Outside any root, that is something
    /// that an earlier test left running, or a sanitizer.
    pub(super) fn crash(&mut self, end: End, now: Duration, results: &mut Results<'_>) -> Record {
        let order = self.orders.take().map(|orders| orders.current);
        let (subject, code) = match (self.activity, self.root) {
            (Some((activity, _)), _) => (activity.subject, activity.code),
            (None, Some(_)) => (Subject::Process, Code::Harness),
            (None, None) => (Subject::Process, Code::Idle),
        };
        let failing_order = order.clone();
        let foretold = self.foretold.take().filter(|_| {
            end == End::Status(Status::Aborted)
                && matches!(subject, Subject::Test(_))
                && order.is_none()
        });
        let mut failure = Failure::Ended { code, end, order };
        let mut next_test = || Some(Subject::Test(results.next_to_run(self.root?)?));
        let subject = match subject {
            Subject::Class { stage, .. } if stage.is_teardown() => Some(subject),
            Subject::Setup | Subject::Teardown => Some(subject),
            Subject::Class { .. } => {
                failure = failure.blocking(None);
                next_test()
            }
            _ => next_test(),
        };
        let mut record = Record {
            duration: now - self.since.map_or(now, |since| since.start),
            failing_order,
            is_crash: true,
            ..Record::new(
                subject.unwrap_or(Subject::Process),
                foretold.unwrap_or(failure.into()),
            )
        };
        self.name_folder(&mut record);
        let ran = self.root.map_or(&[][..], |_| &self.ran);
        results.enrich(&mut record, &mut self.output, ran);
        record
    }
}

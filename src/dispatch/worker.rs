//! What the dispatcher knows of one worker: what it is doing, since when, and what it has printed.

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use super::capture::Capture;
use super::results::Results;
use super::{Activity, Notice};
use crate::event::{Code, End, Failure, Record, Stage, Subject};

#[derive(Default)]
pub(super) struct Worker {
    pub(super) slot: usize,
    /// The roots that it has been sent and has not begun.
    pub(super) sent: VecDeque<usize>,
    pub(super) root: Option<usize>,
    /// The roots that it has begun, in order.
    pub(super) ran: Vec<usize>,
    pub(super) is_recalled: bool,
    /// When it was told to quit.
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
        self.root.is_none() && self.sent.is_empty() && !self.is_recalled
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
                // This is what earlier units left running has printed since.
                self.output = Capture::default();
            }
            Notice::Entered(activity) => {
                self.activity = Some((activity, now));
                self.since.get_or_insert(Since::new(now));
            }
            Notice::Trying(order) => self.orders.get_or_insert_default().current = order,
            Notice::Tried { failed } => {
                self.activity.as_mut()?.0.timeout = None;
                let (orders, output) = (self.orders.as_mut()?, take(&mut self.output));
                if failed {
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
                // An ignored test may come between a failed `before_all` and the test that bears it.
                if !matches!(record.subject, Subject::Test(at) if !results.plan.tasks[at].runs()) {
                    record.output = crate::base::Text::store(self.output.take());
                }
                (self.activity, self.since) = (None, None);
                results.record(self.root?, record);
            }
            Notice::Ended => {
                (self.activity, self.since) = (None, None);
                let root = self.root.take()?;
                return results.end_try(root).then(|| [root].into());
            }
            Notice::Recalled(count) => {
                self.is_recalled = false;
                return Some(self.sent.split_off(self.sent.len().saturating_sub(count)));
            }
        }
        None
    }

    /// When its patience ends, and what that means.
    pub(super) fn deadline(&self) -> Option<(Duration, End)> {
        /// For thread-local destructors and coverage files.
        const QUIT_GRACE: Duration = Duration::from_secs(10);
        match (self.activity, self.quit_at) {
            _ if self.killed.is_some() => None,
            (Some((activity, start)), _) => {
                let timeout = activity.timeout?;
                Some((start + timeout, End::TimedOut(timeout)))
            }
            (None, at) => Some((at? + QUIT_GRACE, End::Lingered)),
        }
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
        let mut failure = Failure::Ended { code, end, order };
        let mut next_test = || Some(Subject::Test(results.next_to_run(self.root?)?));
        let subject = match subject {
            Subject::Class { stage, .. } if stage != Stage::BeforeAll => Some(subject),
            Subject::Class { .. } => {
                failure = failure.blocking(None);
                next_test()
            }
            _ => next_test(),
        };
        Record {
            duration: now - self.since.map_or(now, |since| since.start),
            output: crate::base::Text::store(self.output.take()),
            failing_order,
            is_crash: true,
            ..Record::new(subject.unwrap_or(Subject::Process), failure.into())
        }
    }
}

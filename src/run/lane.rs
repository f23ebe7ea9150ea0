//! Follows one executor: what it is doing, since when, and what it has printed.

use std::time::{Duration, Instant};

use super::capture::Capture;
use super::job::{Activity, Doing, Notice};
use super::ledger::Ledger;
use crate::duration;
use crate::event::{Chore, Event, Record, Stage, Subject, Verdict};
use crate::plan::Plan;

const SLOW: Duration = Duration::from_secs(60);

#[derive(Default)]
pub(super) struct Lane {
    pub(super) part: Option<usize>,
    /// The current step, and when it began.
    activity: Option<(Activity, Instant)>,
    /// When the first step of the current test or stage began, and whether that was called slow.
    subject_since: Option<(Instant, bool)>,
    pub(super) output: Capture,
    orders: Option<OrdersOutput>,
}

/// A test with `orders` shows the output of its last failed order, or else of all.
#[derive(Default)]
struct OrdersOutput {
    current: String,
    kept: Capture,
    has_failed: bool,
}

/// A try at a part has ended.
pub(super) struct Ended {
    pub(super) part: usize,
    pub(super) is_to_be_retried: bool,
}

impl Lane {
    pub(super) fn follow(
        &mut self,
        notice: Notice,
        now: Instant,
        ledger: &mut Ledger<'_>,
    ) -> Option<Ended> {
        match notice {
            Notice::Began { part } => {
                self.part = Some(part);
                // This is what earlier units left running has printed since.
                self.output = Capture::default();
            }
            Notice::Entered(activity) => {
                if let Some((
                    Activity {
                        doing: Doing::WaitingForLock,
                        ..
                    },
                    _,
                )) = self.activity
                {
                    self.subject_since = None;
                }
                self.activity = Some((activity, now));
                self.subject_since.get_or_insert((now, false));
            }
            Notice::Trying(order) => self.orders.get_or_insert_default().current = order,
            Notice::Tried { failed } => {
                self.activity = self.activity.map(|(activity, since)| {
                    (
                        Activity {
                            timeout: None,
                            ..activity
                        },
                        since,
                    )
                });
                let (orders, output) = (
                    self.orders.get_or_insert_default(),
                    std::mem::take(&mut self.output),
                );
                if failed {
                    (orders.kept, orders.has_failed) = (output, true);
                } else if !orders.has_failed {
                    orders.kept.append(output);
                }
            }
            Notice::Finished(mut record) => {
                if let Some(mut orders) = self.orders.take() {
                    orders.kept.append(std::mem::take(&mut self.output));
                    self.output = orders.kept;
                }
                // An ignored test may come between a failed `before_all` and the test that bears it.
                if !matches!(record.subject, Subject::Test(slot) if !ledger.plan.tasks[slot].runs())
                {
                    record.output = self.output.take();
                }
                (self.activity, self.subject_since) = (None, None);
                ledger.record(self.part?, record);
            }
            Notice::Ended => {
                (self.activity, self.subject_since) = (None, None);
                let part = self.part.take()?;
                return Some(Ended {
                    part,
                    is_to_be_retried: ledger.end_try(part),
                });
            }
        }
        None
    }

    pub(super) fn subject(&self) -> Option<Subject> {
        self.activity.map(|(activity, _)| activity.subject)
    }

    /// What is running, for a person.
    pub(super) fn label(&self, plan: &Plan) -> Option<String> {
        let (activity, _) = self.activity?;
        let id = activity.subject.id(plan);
        Some(if activity.doing == Doing::WaitingForLock {
            format!("{id} (waiting for a lock)")
        } else {
            id
        })
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        let (activity, since) = self.activity?;
        since.checked_add(activity.timeout?)
    }

    /// Says when something is slow. If it has run out of time, gives the words for [`Self::crash`].
    pub(super) fn watch(&mut self, now: Instant, ledger: &mut Ledger<'_>) -> Option<String> {
        if let Some((since, is_told @ false)) = &mut self.subject_since
            && now.saturating_duration_since(*since) >= SLOW
        {
            *is_told = true;
            ledger.tell(&Event::Slow(&self.label(ledger.plan)?));
        }
        let timeout = self.activity?.0.timeout?;
        (now >= self.deadline()?).then(|| format!("timed out after {}", duration::exact(timeout)))
    }

    /// The executor is gone in mid-part, and `how` ends the sentence that says so. Fails what was
    /// running and the rest of the part. Gives the verdict for whatever else that loses.
    pub(super) fn crash(&mut self, how: &str, ledger: &mut Ledger<'_>) -> Option<(Ended, Verdict)> {
        let (part, plan) = (self.part?, ledger.plan);
        let Self {
            part: _,
            activity,
            subject_since,
            mut output,
            orders,
        } = std::mem::take(self);
        let doing = activity.map_or("the process".to_owned(), |(activity, _)| {
            activity.doing.name(plan.suite)
        });
        let mut cause = format!("{doing} {how}");
        let subject = match activity.map(|(activity, _)| activity.subject) {
            Some(
                teardown @ Subject::Class {
                    stage: Stage::AfterAll | Stage::Drop,
                    ..
                },
            ) => teardown,
            other => {
                if let Some(Subject::Class { .. }) = other {
                    cause.insert_str(0, "not run: ");
                }
                ledger
                    .next_to_run(part)
                    .map_or(Subject::Run(Chore::Process), Subject::Test)
            }
        };
        let failing_order = orders.map(|orders| orders.current);
        if let Some(order) = &failing_order {
            cause += &format!(" under order {order}");
        }
        let record = Record {
            duration: subject_since.map_or(Duration::ZERO, |(since, _)| since.elapsed()),
            output: output.take(),
            failing_order,
            is_crash: true,
            ..Record::new(subject, Verdict::failed(cause))
        };
        ledger.record(part, record);
        let lost = Verdict::failed(format!(
            "not run: its unit lost its state when the process ended in {}",
            subject.id(plan)
        ));
        ledger.fill(part, &lost);
        Some((
            Ended {
                part,
                is_to_be_retried: ledger.end_try(part),
            },
            lost,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::event::Observer;
    use crate::plan::properties::five_planned;

    impl Observer for Vec<String> {
        fn observe(&mut self, event: &Event<'_>) {
            if let Event::Slow(id) = event {
                self.push((*id).to_owned());
            }
        }
    }

    #[test]
    fn a_test_is_called_slow_once_after_a_minute_that_does_not_count_waiting() {
        let (plan, mut slow) = (five_planned(), Vec::new());
        let (mut ledger, mut lane, start) = (
            Ledger::open(&plan, &mut slow, false),
            Lane::default(),
            Instant::now(),
        );
        let at = |seconds| start + Duration::from_secs(seconds);
        let entered = |slot, doing| {
            Notice::Entered(Activity {
                subject: Subject::Test(slot),
                doing,
                timeout: None,
            })
        };
        for (slot, began, watched) in [(0, 0, [89, 89]), (1, 100, [190, 200])] {
            lane.follow(Notice::Began { part: slot }, at(began), &mut ledger);
            lane.follow(entered(slot, Doing::WaitingForLock), at(began), &mut ledger);
            lane.follow(entered(slot, Doing::Test), at(began + 30), &mut ledger);
            for seconds in watched {
                assert_eq!(lane.watch(at(seconds), &mut ledger), None);
            }
            lane.follow(Notice::Ended, at(began + 100), &mut ledger);
        }
        assert_eq!(slow, ["b"]);
    }
}

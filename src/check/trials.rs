//! Runs the search's orders, each in a fresh worker.

use super::search::{self, Trials};
use super::{Cause, Finding, Progress};
use crate::event::{Event, Observer, Record, Subject, Verdict};
use crate::host::Runner;
use crate::plan::Plan;

pub(super) struct OnWorkers<'a> {
    pub(super) plan: &'a Plan,
    pub(super) runner: &'a Runner,
    /// The position of each test of the search.
    pub(super) positions: &'a [usize],
    pub(super) show: &'a mut dyn FnMut(&Progress<'_>),
    pub(super) seen: Seen,
}

/// What the trials show that is no test's verdict.
#[derive(Default)]
pub(super) struct Seen {
    /// Failed teardowns, each with the shortest order that showed it.
    pub(super) teardowns: Vec<Finding>,
    findings: usize,
}

#[derive(Default)]
struct Collector(Vec<Record>);

impl Observer for Collector {
    fn observe(&mut self, event: &Event) {
        if let Event::Result(record) = event {
            let output = crate::base::Text::EMPTY;
            self.0.push(Record {
                output,
                ..record.clone()
            });
        }
    }
}

impl Trials for OnWorkers<'_> {
    fn run(&mut self, order: &[usize], progress: search::Progress) -> Option<Vec<search::Verdict>> {
        if crate::base::interrupts::get().is_some() {
            return None;
        }
        let explaining = progress
            .explaining
            .map(|now| (&*self.plan.ids[self.positions[now.victim]], now.candidates));
        let search::Progress {
            round,
            rounds,
            trials,
            ..
        } = progress;
        (self.show)(&Progress {
            round,
            rounds,
            trials,
            findings: self.seen.findings,
            explaining,
        });

        let positions: Vec<usize> = order.iter().map(|&test| self.positions[test]).collect();
        let trial = self.plan.trial(&positions, self.runner.trial_isolation());
        let mut collector = Collector::default();
        let summary = self.runner.trial(&trial, &[], &mut collector);
        if summary.interrupt.is_some() {
            return None;
        }
        let mut verdicts = vec![search::Verdict::Unknown; order.len()];
        for record in collector.0 {
            let message = record.verdict.message(trial.suite);
            match (record.subject, &record.verdict) {
                (Subject::Test(at), Verdict::Passed) => verdicts[at] = search::Verdict::Passed,
                (Subject::Test(at), Verdict::Failed(_)) if record.is_crash => {
                    verdicts[at] = search::Verdict::Crashed(message)
                }
                (Subject::Test(at), Verdict::Failed(_)) => {
                    verdicts[at] = search::Verdict::Failed(message)
                }
                (other, Verdict::Failed(_)) => {
                    self.seen.teardown(other.id(&trial), message, &positions)
                }
                _ => {}
            }
            if record.is_crash {
                break;
            }
        }
        Some(verdicts)
    }

    fn found(&mut self, _: &search::Finding) {
        self.seen.findings += 1;
    }
}

impl Seen {
    fn teardown(&mut self, victim: String, message: String, order: &[usize]) {
        self.teardowns
            .retain(|known| known.victim != victim || known.order.len() <= order.len());
        if self.teardowns.iter().all(|known| known.victim != victim) {
            self.teardowns.push(Finding {
                victim,
                cause: Cause::Teardown,
                order: order.to_vec(),
                message,
            });
        }
    }
}

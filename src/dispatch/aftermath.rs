//! The rest of a run whose main process has died.

use std::time::Duration;

use super::results::Results;
use super::worker::Worker;
use super::{Activity, Policy};
use crate::event::{End, Event, NotRun, Record, Stop, Subject};
use crate::os::Interrupt;
use crate::plan::Plan;
use crate::suite::defs::FixtureScope;

/// What is known of such a run.
pub(crate) struct Remains {
    /// The results that it had passed on.
    pub(crate) records: Vec<Record>,
    pub(crate) activity: Activity,
    pub(crate) end: End,
    pub(crate) interrupt: Option<Interrupt>,
    pub(crate) duration: Duration,
}

/// All events of the run, from its start. The first results are `remains.records`.
pub(crate) fn conclude(plan: &Plan, remains: Remains) -> Vec<Event> {
    let mut results = Results::new(plan, Policy::default());
    let (mut open, mut worker) = (0, Worker::new(0));
    results.stop(Stop::ProcessEnded);
    let root_of = |subject: Subject| match subject {
        Subject::Class { class, .. } if plan.suite.fixture(class).scope == FixtureScope::Worker => {
            None
        }
        _ => subject.position().map(|at| plan.root_of(at)),
    };
    let mut close_before = |root: usize, results: &mut Results<'_>| {
        while open < root {
            results.end_try(open);
            open += 1;
        }
    };
    for record in remains.records {
        let root = root_of(record.subject);
        close_before(root.unwrap_or(plan.roots.len()), &mut results);
        match root {
            Some(root) => results.record(root, record),
            None => results.record_afterwards(record),
        }
    }
    let subject = remains.activity.subject;
    let lost = NotRun::LostState(subject.id(plan)).into();
    worker.activity = Some((remains.activity, Duration::ZERO));
    worker.root = root_of(subject);
    if let Some(root) = worker.root {
        close_before(root, &mut results);
        // A root that may be retried had kept its results back.
        let reached = match subject {
            Subject::Class { stage, .. } if stage.is_teardown() => usize::MAX,
            _ => subject.position().unwrap_or(0),
        };
        results.fill_before(reached, root, &lost);
    }
    let record = worker.crash(remains.end, Duration::ZERO, &mut results);
    match worker.root {
        Some(root) => {
            results.record(root, record);
            (root..plan.unit_of(root).roots.end).for_each(|root| results.give_up(root, &lost));
        }
        None if subject == Subject::Setup => results.set_up(record.verdict),
        None => results.record_afterwards(record),
    }
    remains
        .interrupt
        .into_iter()
        .for_each(|first| results.interrupt(first));
    results.close(remains.duration);
    results.events
}

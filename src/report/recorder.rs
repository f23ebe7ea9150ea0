//! Adds a run to the history.
//!
//! Every test is first noted as cut off, which is what stands if the run is killed.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::event::{Event, Failure, Record, Skip, Subject, Verdict};
use crate::history::{Census, Ending, Keys, Memory, News, Store};
use crate::plan::Plan;

/// How often a long run saves what it has so far.
const INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct Recorder {
    plan: &'static Plan,
    store: &'static Store,
    /// By position.
    memories: Box<[Memory]>,
    /// The positions whose results have come and are not saved.
    unsaved: Range<usize>,
    saved_at: Instant,
    /// The failures that are no test's.
    strays: Vec<Subject>,
    /// Whether the last write worked.
    pub(super) is_working: bool,
}

impl Recorder {
    pub(super) fn new(plan: &'static Plan) -> Option<Self> {
        let store = plan.past.store.filter(|_| plan.runs_anything())?;
        let (tasks, mut at) = (&*plan.tasks, 0);
        let mut memories: Box<[Memory]> = vec![Memory::NONE; tasks.len()].into();
        while at < tasks.len() {
            memories[at] = match tasks[at].ignored {
                None => Memory::CUT_OFF,
                Some(_) => Memory::NONE,
            };
            at += 1;
        }
        Some(Self {
            plan,
            store,
            memories,
            unsaved: 0..0,
            saved_at: Instant::now(),
            strays: Vec::new(),
            is_working: true,
        })
    }

    pub(super) fn observe(&mut self, event: &Event) {
        match event {
            Event::Result(record) => self.note(record),
            Event::Started => self.save(0..self.memories.len(), None),
            Event::Waiting { .. }
                if self.is_working
                    && !self.unsaved.is_empty()
                    && self.saved_at.elapsed() > INTERVAL =>
            {
                self.save(self.unsaved.clone(), None);
                (self.unsaved.start, self.saved_at) = (self.unsaved.end, Instant::now());
            }
            Event::Finished(_) => self.finish(),
            _ => {}
        }
    }

    fn note(&mut self, record: &Record) {
        let micros = record.duration.as_micros();
        let Subject::Test(at) = record.subject else {
            // A class's hooks count towards the time of one of its tests.
            if let Some(at) = record
                .subject
                .position()
                .filter(|&at| self.plan.tasks[at].runs())
            {
                self.memories[at] = self.memories[at].longer_by(micros);
            }
            if record.verdict.is_failed() {
                self.strays.push(record.subject);
            }
            return;
        };
        self.unsaved.end = at + 1;
        let task = &(*self.plan.tasks)[at];
        if let (Some(ending), None) = (ending(record), &task.ignored) {
            let memory = self.memories[at].ended(ending).longer_by(micros);
            self.memories[at] = match &task.case {
                None => memory,
                Some(case) => memory.of_case(&case.text),
            };
        }
    }

    fn finish(&mut self) {
        for subject in std::mem::take(&mut self.strays) {
            self.blame(subject);
        }
        let (suite, lists) = (self.plan.suite, &self.plan.past.lists);
        let each = |visit: &mut dyn FnMut(u64)| {
            let mut keys = Keys::new(suite);
            suite.for_each_test(&mut |test, options| {
                let list = options.cases.and_then(|_| {
                    let at = lists.binary_search_by_key(&test, |list| list.0);
                    at.ok().map(|at| (lists[at].1, &*lists[at].2))
                });
                keys.each(test, list, visit);
            });
        };
        let total = self.plan.tasks.len() + self.plan.filtered_out;
        let census = Census { total, each: &each };
        self.save(0..self.memories.len(), Some(&census));
    }

    /// Sees to it that `--last-failed` runs again what failed beside the tests, though they passed.
    fn blame(&mut self, subject: Subject) {
        let plan = self.plan;
        let positions = match subject.position() {
            Some(at) => plan.roots[plan.root_of(at)].positions.clone(),
            None => 0..plan.tasks.len(),
        };
        let is_inside = |at: usize, class| plan.suite.path(plan.tasks[at].test).contains(&class);
        for at in positions.filter(|&at| plan.tasks[at].runs()) {
            let memory = &mut self.memories[at];
            *memory = match subject {
                Subject::Class { class, .. } if is_inside(at, class) => {
                    let failed = memory.ended(Ending::Failed);
                    (plan.tasks[at].case.as_ref()).map_or(failed, |case| failed.of_case(&case.text))
                }
                Subject::Class {
                    class, position, ..
                } if is_inside(position, class) => *memory,
                _ => memory.cut_off(),
            };
        }
    }

    fn save(&mut self, positions: Range<usize>, census: Option<&Census<'_>>) {
        let news = News {
            keys: &self.plan.past.keys[positions.clone()],
            memories: &self.memories[positions],
        };
        self.is_working = self.store.add(&news, census).is_ok();
    }
}

/// Nothing if the test was cut off, and so had no chance of a verdict of its own.
fn ending(record: &Record) -> Option<Ending> {
    match &record.verdict {
        Verdict::Passed => Some(Ending::Passed),
        Verdict::Skipped(Skip::Asked(_)) => Some(Ending::Skipped),
        Verdict::Skipped(Skip::Dependency { has_failed, .. }) if !has_failed => {
            Some(Ending::Skipped)
        }
        Verdict::Skipped(_) => None,
        Verdict::Failed(failures) => match **failures {
            _ if record.is_collateral => None,
            [Failure::Interrupted | Failure::NotRun(_)] => None,
            _ => Some(Ending::Failed),
        },
    }
}

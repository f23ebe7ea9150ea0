//! Adds a run to the history.
//!
//! Every test is first noted as cut off, which is what stands if the run is killed.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::dispatch::Update;
use crate::history::{Census, Keys, LastVerdict, Memory, News, Store};
use crate::plan::{Plan, Task};
use crate::verdict::{Failure, Skip, Subject, TaskResult, Verdict};

/// How often a long run saves what it has so far.
const INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct Recorder<'a> {
    plan: &'a Plan,
    store: &'a Store,
    /// The key of the test at each position, and what is to be remembered of it.
    keys: Vec<u64>,
    memories: Vec<Memory>,
    /// The positions whose results have come and are not saved.
    unsaved: Range<usize>,
    saved_at: Instant,
    /// The failures that are no test's.
    strays: Vec<Subject>,
    /// Whether the last write worked.
    pub(super) is_working: bool,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(plan: &'a Plan, store: &'a Store) -> Option<Self> {
        let mut keys = Keys::new(plan.suite);
        let at_first = |task: &Task| {
            if task.runs() {
                Memory::CUT_OFF
            } else {
                Memory::NONE
            }
        };
        plan.runs_anything().then(|| Self {
            plan,
            store,
            keys: plan.tasks.iter().map(|task| task.key(&mut keys)).collect(),
            memories: plan.tasks.iter().map(at_first).collect(),
            unsaved: 0..0,
            saved_at: Instant::now(),
            strays: Vec::new(),
            is_working: true,
        })
    }

    pub(super) fn observe(&mut self, update: &Update) {
        match update {
            Update::Result(result) => self.note(result),
            Update::Started => self.save(0..self.memories.len(), None),
            Update::Waiting { .. }
                if self.is_working
                    && !self.unsaved.is_empty()
                    && self.saved_at.elapsed() > INTERVAL =>
            {
                self.save(self.unsaved.clone(), None);
                (self.unsaved.start, self.saved_at) = (self.unsaved.end, Instant::now());
            }
            Update::Finished(_) => self.finish(),
            _ => {}
        }
    }

    fn note(&mut self, result: &TaskResult) {
        let micros = result.duration.as_micros();
        let Subject::Test(at) = result.subject else {
            // A class's hooks count towards the time of one of its tests.
            if let Some(at) = result
                .subject
                .position()
                .filter(|&at| self.plan.tasks[at].runs())
            {
                self.memories[at] = self.memories[at].longer_by(micros);
            }
            if result.verdict.is_failed() {
                self.strays.push(result.subject);
            }
            return;
        };
        self.unsaved.end = at + 1;
        let task = &self.plan.tasks[at];
        if let (Some(ending), None) = (ending(result), &task.ignored) {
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
        let (suite, lists) = (self.plan.suite, &self.plan.lists);
        let each = |visit: &mut dyn FnMut(u64)| {
            let mut keys = Keys::new(suite);
            suite.for_each_test(&mut |test, options| {
                let list = options.cases.and_then(|_| {
                    let at = lists.binary_search_by_key(&test, |list| list.test);
                    at.ok().map(|at| (lists[at].length, &*lists[at].names))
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
                    let failed = memory.ended(LastVerdict::Failed);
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
            keys: &self.keys[positions.clone()],
            memories: &self.memories[positions],
        };
        self.is_working = self.store.add(&news, census).is_ok();
    }
}

/// Returns `None` if the test was cut off, and so had no chance of a verdict of its own.
fn ending(result: &TaskResult) -> Option<LastVerdict> {
    match &result.verdict {
        Verdict::Passed => Some(LastVerdict::Passed),
        Verdict::Skipped(Skip::Asked(_) | Skip::Expected { .. } | Skip::AfterExpected(_)) => {
            Some(LastVerdict::Skipped)
        }
        Verdict::Skipped(Skip::Dependency { has_failed, .. } | Skip::Class { has_failed, .. })
            if !has_failed =>
        {
            Some(LastVerdict::Skipped)
        }
        Verdict::Skipped(_) => None,
        Verdict::Failed(failures) => match **failures {
            _ if result.is_collateral => None,
            [Failure::NotRun(_)] => None,
            _ => Some(LastVerdict::Failed),
        },
    }
}

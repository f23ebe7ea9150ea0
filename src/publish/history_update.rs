//! Adds a run to the history.
//!
//! Every test is first noted as cut off, which is what stands if the run is killed. A pass replaces
//! that only once all that ends after the test, such as an `after_all`, has ended well too.

use std::collections::HashSet;
use std::io;
use std::time::{Duration, Instant};

use crate::base::sort;
use crate::dispatch::Update;
use crate::history::{Census, Keys, LastVerdict, Memory, News, Standing, Store, Writer};
use crate::os::exit;
use crate::plan::{Plan, Task};
use crate::report::Event;
use crate::suite::defs::{FixtureScope, Hook};
use crate::suite::{Suite, Test};
use crate::verdict::{Failure, Skip, Subject, TaskResult, Verdict};

/// How often a long run saves what it has so far.
const INTERVAL: Duration = Duration::from_millis(500);

pub(super) struct HistoryUpdate<'a> {
    plan: &'a Plan,
    writer: Writer<'a>,
    /// The key of the test at each position, and what it has come to by itself.
    keys: Vec<u64>,
    memories: Vec<Memory>,
    /// The worst that a failure outside the test at each position makes of it.
    blames: Vec<Standing>,
    /// The failures outside tests that have been dealt with, so that a repeated one costs nothing.
    blamed: HashSet<Blamed>,
    /// The positions that have news.
    unsaved: Vec<usize>,
    /// The positions whose passes wait for the end of the run.
    waiting: Vec<usize>,
    /// The root of the last result. Those before it have ended.
    root: usize,
    saved_at: Instant,
    /// Why the last write failed.
    error: Option<io::Error>,
}

/// The tests that a failure outside any test concerns.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Blamed {
    /// Those of this class, in which the first to run has this position.
    Class(usize, usize),
    Root(usize),
    UsersOf(Vec<usize>),
    All,
}

/// The last thing that ends after a test, and could fail.
#[derive(Clone, Copy)]
enum Aftermath {
    Nothing,
    Root,
    Run,
}

impl<'a> HistoryUpdate<'a> {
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
            writer: Writer::new(store),
            keys: plan.tasks.iter().map(|task| task.key(&mut keys)).collect(),
            memories: plan.tasks.iter().map(at_first).collect(),
            blames: vec![Standing::Fine; plan.tasks.len()],
            blamed: HashSet::new(),
            unsaved: Vec::new(),
            waiting: Vec::new(),
            root: 0,
            saved_at: Instant::now(),
            error: None,
        })
    }

    /// Returns whether the last write worked.
    pub(super) fn is_working(&self) -> bool {
        self.error.is_none()
    }

    pub(super) fn observe(&mut self, update: &Update) {
        match update {
            Update::Result(result) => self.note(result),
            Update::Started => {
                let (keys, memories) = (&self.keys, &self.memories);
                self.error = self.writer.add(&News { keys, memories }, None).err();
            }
            Update::Event(Event::Waiting { .. })
                if self.is_working() && self.saved_at.elapsed() > INTERVAL =>
            {
                self.save_what_is_final();
            }
            Update::Finished(summary) => {
                self.finish();
                if let (Some(error), false) = (&self.error, summary.is_green()) {
                    exit::say(format_args!(
                        "warning: cannot record this run in the history for --last-failed: {error}"
                    ));
                }
            }
            _ => {}
        }
    }

    fn note(&mut self, result: &TaskResult) {
        let micros = result.duration.as_micros();
        let Subject::Test(at) = result.subject else {
            // A class's hooks count towards the time of one of its tests.
            if let Some(at) = (result.subject.position()).filter(|&at| self.plan.tasks[at].runs()) {
                self.memories[at] = self.memories[at].longer_by(micros);
            }
            if result.verdict.is_failed() {
                self.blame(result);
            }
            return;
        };
        while self.plan.roots[self.root].positions.end <= at {
            self.root += 1;
        }
        let task = &self.plan.tasks[at];
        if let (Some(ending), None) = (ending(result), &task.ignored) {
            self.memories[at] = ended(self.memories[at], ending, task).longer_by(micros);
            self.unsaved.push(at);
        }
    }

    /// Sees to it that `--last-failed` runs again what failed beside the tests, though they passed.
    fn blame(&mut self, result: &TaskResult) {
        let (plan, fixtures) = (self.plan, result.ended_fixtures(self.plan.suite));
        let is_inside = |at: usize, class| plan.suite.path(plan.tasks[at].test).contains(&class);
        let blamed = match result.subject {
            _ if !fixtures.is_empty() => Blamed::UsersOf(fixtures),
            Subject::Class {
                class, position, ..
            } if is_inside(position, class) => Blamed::Class(class, position),
            Subject::Class { position, .. } => Blamed::Root(plan.root_of(position)),
            _ => Blamed::All,
        };
        if !self.blamed.insert(blamed.clone()) {
            return;
        }
        let (standing, positions): (_, Vec<usize>) = match blamed {
            Blamed::Class(class, first) => {
                let inside = (first..plan.tasks.len()).take_while(|&at| is_inside(at, class));
                (Standing::Failed, inside.collect())
            }
            Blamed::Root(root) => (
                Standing::CutOff,
                plan.roots[root].positions.clone().collect(),
            ),
            Blamed::UsersOf(fixtures) => (Standing::CutOff, plan.users_of(&fixtures)),
            Blamed::All => (Standing::CutOff, (0..plan.tasks.len()).collect()),
        };
        for at in positions.into_iter().filter(|&at| plan.tasks[at].runs()) {
            self.blames[at] = self.blames[at].min(standing);
            self.unsaved.push(at);
        }
    }

    /// Returns what is to be remembered of the test at this position.
    fn memory(&self, at: usize) -> Memory {
        match self.blames[at] {
            Standing::Failed => ended(self.memories[at], LastVerdict::Failed, &self.plan.tasks[at]),
            Standing::CutOff => self.memories[at].cut_off(),
            Standing::New | Standing::Fine => self.memories[at],
        }
    }

    fn save_what_is_final(&mut self) {
        let (plan, mut positions) = (self.plan, Vec::new());
        for at in std::mem::take(&mut self.unsaved) {
            let is_root_open = at >= plan.roots[self.root].positions.start;
            match aftermath(plan.suite, plan.tasks[at].test) {
                _ if self.memory(at).standing() != Standing::Fine => positions.push(at),
                Aftermath::Run => self.waiting.push(at),
                Aftermath::Root if is_root_open => self.unsaved.push(at),
                Aftermath::Root | Aftermath::Nothing => positions.push(at),
            }
        }
        if !positions.is_empty() {
            self.save(positions, None);
        }
        self.saved_at = Instant::now();
    }

    fn finish(&mut self) {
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
        let positions = match self.is_working() {
            true => [&self.unsaved[..], &self.waiting].concat(),
            // What was saved before may be lost.
            false => (0..self.keys.len()).collect(),
        };
        self.save(positions, Some(&census));
    }

    fn save(&mut self, mut positions: Vec<usize>, census: Option<&Census<'_>>) {
        sort::ascending(&mut positions);
        positions.dedup();
        let keys: Vec<u64> = positions.iter().map(|&at| self.keys[at]).collect();
        let memories: Vec<Memory> = positions.iter().map(|&at| self.memory(at)).collect();
        let (keys, memories) = (&keys, &memories);
        self.error = self.writer.add(&News { keys, memories }, census).err();
    }
}

fn ended(memory: Memory, verdict: LastVerdict, task: &Task) -> Memory {
    let memory = memory.ended(verdict);
    (task.case.as_ref()).map_or(memory, |case| memory.of_case(&case.text))
}

fn aftermath(suite: &Suite, test: Test) -> Aftermath {
    let fixtures = suite.fixtures_of(test);
    let uses = |least| fixtures.iter().any(|&it| suite.fixture(it).scope >= least);
    let has_end = |&class: &usize| {
        let class = &suite.classes[class];
        // The one instance of a class is dropped after its tests.
        !class.options().per_method
            || (class.table.hooks.iter()).any(|it| it.kind == Hook::AfterAll)
    };
    if uses(FixtureScope::Worker) || !suite.fixtures.setups.is_empty() {
        Aftermath::Run
    } else if uses(FixtureScope::Class) || suite.path(test).iter().any(has_end) {
        Aftermath::Root
    } else {
        Aftermath::Nothing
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

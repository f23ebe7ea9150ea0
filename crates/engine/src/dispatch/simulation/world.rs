//! A supervisor and workers in memory. Chance decides what happens next, and how late it is heard of.

use std::collections::VecDeque;
use std::mem::take;
use std::time::Duration;

use crate::base::testing::Chance;
use crate::dispatch::{Action, DispatchSettings, Dispatcher, Input, Update};
use crate::os::{Exit, Interrupt, Interrupts};
use crate::plan::edge_properties::awaited;
use crate::plan::{Claims, Plan};
use crate::protocol::{Activity, Command, Notice};
use crate::report::Summary;
use crate::suite::defs::Isolation;
use crate::verdict::{Code, Failure, NotRun, Skip, Subject, TaskResult, Verdict, WorkerResult};

const TIMEOUT: Duration = Duration::from_secs(5);

/// What really happened, whatever the dispatcher made of it.
#[derive(Default)]
pub(super) struct Truth {
    /// Whether the test at each position passed when it last ran.
    pub(super) passed: Vec<Option<bool>>,
    /// How often each root began, and whether its last try met a fault.
    pub(super) tries: Vec<(u32, bool)>,
    /// A fault that no retry makes up for.
    pub(super) is_doomed: bool,
    /// Anything went wrong at all.
    pub(super) has_fault: bool,
}

#[derive(Default)]
struct FakeWorker {
    slot: usize,
    commands: VecDeque<Command>,
    roots: VecDeque<usize>,
    /// The root, its next test, and whether that has been entered.
    at: Option<(usize, usize, bool)>,
    ran: Vec<usize>,
    notices: VecDeque<Notice>,
    is_hung: bool,
    is_stopping: bool,
    is_quitting: bool,
    /// It is there for one attempt, after which it quits unasked.
    is_alone: bool,
}

pub(super) struct World<'a> {
    plan: &'a Plan,
    chance: Chance,
    /// One step in this many goes wrong.
    luck: usize,
    dispatcher: Dispatcher<'a>,
    now: Duration,
    workers: Vec<Option<FakeWorker>>,
    /// The claims of each slot, and whether they were granted.
    locks: Vec<Option<(&'a Claims, bool)>>,
    is_in_process: bool,
    is_interrupted: bool,
    /// Whether the last try of each root has begun and not ended.
    is_cut_off: Vec<bool>,
    /// The other roots that each root waits for.
    awaited: Vec<Vec<usize>>,
    truth: Truth,
}

impl<'a> World<'a> {
    pub(super) fn new(plan: &'a Plan, settings: DispatchSettings, mut chance: Chance) -> Self {
        let awaited = plan.roots.iter().map(|root| {
            let positions = awaited(plan, root.positions.start)
                .into_iter()
                .flat_map(|it| it.0);
            let outside = positions.filter(|at| !root.positions.contains(at));
            outside.map(|at| plan.root_of(at)).collect()
        });
        Self {
            plan,
            luck: chance.pick(&[6, 20, 100, usize::MAX]),
            chance,
            dispatcher: Dispatcher::new(plan, settings),
            now: Duration::ZERO,
            workers: (0..2 * settings.slots).map(|_| None).collect(),
            locks: vec![None; settings.slots],
            is_in_process: settings.is_in_process,
            is_interrupted: false,
            is_cut_off: vec![false; plan.roots.len()],
            awaited: awaited.collect(),
            truth: Truth {
                passed: vec![None; plan.tasks.len()],
                tries: vec![(0, false); plan.roots.len()],
                ..Truth::default()
            },
        }
    }

    pub(super) fn run(mut self) -> (Vec<Update>, Summary, Truth) {
        self.tell(Input::SetUp(TaskResult::new(
            Subject::Setup,
            Verdict::Passed,
        )));
        for step in 0.. {
            assert!(step < 100_000, "the run does not end");
            if self.dispatcher.is_done() {
                break;
            }
            match self.chance.below(4) {
                0 => self.pass_time(),
                _ => (0..self.workers.len()).for_each(|id| self.stir(id)),
            }
        }
        assert!(self.workers.iter().all(Option::is_none), "a worker is left");
        assert!(self.locks.iter().all(Option::is_none), "a lock is left");
        let summary = self.dispatcher.finish(self.now);
        (take(self.dispatcher.updates()), summary, self.truth)
    }

    /// `rarity` makes it so many times less likely.
    fn goes_wrong(&mut self, rarity: usize) -> bool {
        let is_wrong = self.chance.below(self.luck.saturating_mul(rarity)) == 0;
        self.truth.has_fault |= is_wrong;
        is_wrong
    }

    fn tell(&mut self, input: Input<'_>) {
        self.dispatcher.handle(input, self.now);
        let mut replies = Vec::new();
        for action in take(&mut self.dispatcher.actions) {
            match action {
                Action::Lock(slot, claims) => self.locks[slot] = Some((claims, false)),
                Action::RemoveFolder(_) => {}
                Action::Unlock(slot) => self.locks[slot] = None,
                Action::Start { worker: id, .. } if self.goes_wrong(4) => replies.push((id, false)),
                Action::Start {
                    worker: id, slot, ..
                } => {
                    let fresh = FakeWorker {
                        slot: slot % self.locks.len(),
                        ..FakeWorker::default()
                    };
                    assert!(
                        self.workers[id].replace(fresh).is_none(),
                        "a number is used twice"
                    );
                }
                Action::Send(id, command) => {
                    if let Some(worker) = &mut self.workers[id] {
                        worker.commands.push_back(command);
                    }
                }
                Action::Kill { worker: id, .. } => replies.push((id, true)),
            }
        }
        for (id, is_killed) in replies {
            if is_killed {
                self.end(id, Exit::Other("a kill".to_owned()));
            } else {
                self.tell(Input::NotStarted(id, NotRun::NoWorker(String::new())));
            }
        }
    }

    fn pass_time(&mut self) {
        self.now += Duration::from_millis(self.chance.pick(&[0, 1, 1, 30]));
        // A leap may also time out a step whose end has not been heard of.
        let is_hung = self.workers.iter().flatten().any(|worker| worker.is_hung);
        if is_hung || self.goes_wrong(10) {
            self.now += TIMEOUT / 2;
        }
        if self.goes_wrong(20) {
            let first = self.chance.pick(&[Interrupt::CtrlC, Interrupt::Terminate]);
            let is_repeated = std::mem::replace(&mut self.is_interrupted, true);
            self.truth.is_doomed = true;
            self.tell(Input::Interrupt(Interrupts { first, is_repeated }));
        }
        if self.goes_wrong(40) {
            self.truth.is_doomed = true;
            self.tell(Input::FixturesLost(TaskResult::new(
                Subject::Process,
                Failure::NotInvoked.into(),
            )));
        }
        self.tell(Input::Tick);
        self.check_tests_in_hand();
        for slot in 0..self.locks.len() {
            // Another process may hold them for a while.
            if let (Some((claims, false)), 1..) = (self.locks[slot], self.chance.below(4)) {
                if self.goes_wrong(10) {
                    self.tell(Input::Locked(slot, Err(NotRun::NoThread(String::new()))));
                } else {
                    self.locks[slot] = Some((claims, true));
                    self.tell(Input::Locked(slot, Ok(())));
                }
            }
        }
    }

    /// The supervisor sleeps on this count, so no busy worker may have fewer results still to deliver.
    fn check_tests_in_hand(&self) {
        let counted = self.dispatcher.tests_in_hand(usize::MAX);
        for worker in self.workers.iter().flatten().filter(|it| !it.is_stopping) {
            let Some((root, position, _)) = worker.at else {
                continue;
            };
            let is_result = |notice: &&Notice| matches!(notice, Notice::Finished(_));
            let unheard = worker.notices.iter().filter(is_result).count();
            let unbegun = (worker.roots.iter()).map(|&it| self.plan.roots[it].positions.len());
            let left = self.plan.roots[root].positions.end - position + unbegun.sum::<usize>();
            assert!(counted <= unheard + left, "a worker may run out of tests");
        }
    }

    fn stir(&mut self, id: usize) {
        let Some(worker) = &mut self.workers[id] else {
            return;
        };
        match self.chance.below(5) {
            0 => match worker.commands.pop_front() {
                Some(Command::Run(attempts)) => {
                    worker.is_alone = attempts.iter().any(|attempt| attempt.is_alone);
                    let firsts = attempts.iter().map(|attempt| attempt.first_position);
                    worker
                        .roots
                        .extend(firsts.map(|first| self.plan.root_of(first)));
                }
                Some(Command::Recall) => {
                    let count = take(&mut worker.roots).len();
                    // It overtakes the notices that wait for the next step.
                    let at = self.chance.below(worker.notices.len() + 1);
                    worker.notices.insert(at, Notice::Recalled(count));
                }
                Some(Command::Stop) => worker.is_stopping = true,
                Some(Command::Quit) => worker.is_quitting = true,
                Some(_) | None => {}
            },
            1 | 2 => {
                let count = self
                    .chance
                    .below(worker.notices.len() + 2)
                    .min(worker.notices.len());
                for notice in worker.notices.drain(..count).collect::<Vec<_>>() {
                    self.tell(Input::Notice(id, notice));
                }
            }
            _ if worker.is_hung => {}
            _ if worker.is_quitting => self.end(id, Exit::SUCCESS),
            _ => {
                let at = worker.at;
                if !self.goes_wrong(5) {
                    return self.work(id);
                }
                match at {
                    Some((root, ..)) => self.truth.tries[root].1 = true,
                    None => self.truth.is_doomed |= self.is_blameless(id),
                }
                let status = [Exit::Aborted, Exit::SUCCESS][self.chance.below(2)].clone();
                self.end(id, status);
            }
        }
    }

    /// Whether no root that may be retried could be charged with this idle worker's end, and the
    /// dispatcher is not about to dismiss it.
    fn is_blameless(&self, id: usize) -> bool {
        let worker = self.workers[id].as_ref().unwrap();
        !worker.ran.is_empty() && !worker.commands.iter().any(|it| matches!(it, Command::Quit))
    }

    fn end(&mut self, id: usize, status: Exit) {
        let Some(worker) = self.workers[id].take() else {
            return;
        };
        for notice in worker.notices {
            self.tell(Input::Notice(id, notice));
        }
        self.tell(Input::Ended(id, status));
    }

    /// One step of an executor.
    fn work(&mut self, id: usize) {
        let (plan, fails, hangs) = (self.plan, self.goes_wrong(1), self.goes_wrong(4));
        let worker = self.workers[id].as_mut().unwrap();
        let Some((root, position, is_entered)) = worker.at else {
            if let Some(root) = worker.roots.pop_front() {
                self.begin(id, root);
            }
            return;
        };
        if position == plan.roots[root].positions.end || (worker.is_stopping && !is_entered) {
            (worker.at, self.is_cut_off[root]) = (None, false);
            worker.is_quitting |= worker.is_alone;
            worker
                .notices
                .extend(worker.is_alone.then_some(Notice::Spent));
            return worker.notices.push_back(Notice::Ended);
        }
        let subject = Subject::Test(position);
        let verdict = if !plan.tasks[position].runs() {
            Verdict::Skipped(Skip::Asked(String::new()))
        } else if !is_entered {
            (worker.at, worker.is_hung) = (Some((root, position, true)), hangs);
            self.truth.passed[position] = Some(false);
            self.truth.tries[root].1 |= hangs;
            let activity = Activity {
                timeout: Some(TIMEOUT),
                ..Activity::untimed(subject, Code::Test)
            };
            return worker.notices.push_back(Notice::Entered(activity));
        } else {
            self.truth.passed[position] = Some(!fails);
            self.truth.tries[root].1 |= fails;
            if fails {
                Failure::NotInvoked.into()
            } else {
                Verdict::Passed
            }
        };
        worker.at = Some((root, position + 1, false));
        worker
            .notices
            .push_back(Notice::Finished(WorkerResult::new(subject, verdict)));
    }

    /// Where order, edges and locks are checked.
    fn begin(&mut self, id: usize, root: usize) {
        let plan = self.plan;
        let (unit, claims) = (plan.unit_of(root), &plan.roots[root].claims);
        for (other, ..) in self.workers.iter().flatten().filter_map(|worker| worker.at) {
            assert!(!unit.roots.contains(&other), "a unit runs twice at once");
            assert!(!self.awaited[root].contains(&other), "it does not wait");
            assert!(
                !claims.clash_with(&plan.roots[other].claims),
                "locks overlap"
            );
        }
        let tries = &mut self.truth.tries;
        let mut begun = (root + 1..unit.roots.end).filter(|&later| tries[later].0 > 0);
        let is_repeat = begun.clone().next().is_some();
        assert!(
            !is_repeat || (unit.is_merged() && begun.any(|later| self.is_cut_off[later])),
            "a unit is out of order"
        );
        let has_overtaken =
            |other: usize| tries[other].0 > 0 && self.awaited[other].contains(&root);
        assert!(
            is_repeat || !(0..tries.len()).any(has_overtaken),
            "it was not waited for"
        );
        let worker = self.workers[id].as_mut().unwrap();
        assert_eq!(
            self.locks[worker.slot],
            Some((claims, true)),
            "it runs without its locks"
        );
        let is_apart =
            |root: usize| plan.roots[root].isolation == Isolation::Process && !self.is_in_process;
        let is_barred = |root: usize| tries[root].0 == 0 && !self.awaited[root].is_empty();
        let shared = (unit.roots.start..root).filter(|&it| !is_apart(it) && !is_barred(it));
        for earlier in shared.filter(|_| unit.is_merged()) {
            assert!(
                !unit.shares_state || !self.is_cut_off[earlier],
                "a unit goes on without its state"
            );
            // No retry may hide what an earlier root leaves behind.
            self.truth.is_doomed |= !is_apart(root) && !worker.ran.contains(&earlier);
        }
        let mut company = worker.ran.iter();
        assert!(
            !company.any(|&other| is_apart(other) || is_apart(root)),
            "a root is not isolated"
        );
        self.is_cut_off[root] = true;
        tries[root] = (tries[root].0 + u32::from(!is_repeat), false);
        worker.ran.push(root);
        worker.at = Some((root, plan.roots[root].positions.start, false));
        worker.notices.push_back(Notice::Began);
    }
}

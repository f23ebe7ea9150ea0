//! `--repeat`: runs the plan round after round on new workers, while one keeper holds the setups and
//! `run` fixtures.

use std::collections::{HashMap, HashSet};
use std::mem::replace;
use std::time::Duration;

use super::{Keeper, Session, Supervisor, WorkerOptions};
use crate::api::temp_dir;
use crate::base::seed;
use crate::dispatch::{DispatchSettings, Input, Observer, RoundResults, Update};
use crate::os;
use crate::plan::{Plan, Task};
use crate::report::Event;
use crate::settings::Repeat;
use crate::verdict::{Failure, Subject, TaskResult, Verdict};

/// Keeps the results of one round, and lets the whole run show what is going on meanwhile.
struct Collector<'a, 'b> {
    whole: &'a mut Session<'b>,
    /// When the round began, counted from the start of the run.
    start: Duration,
    results: Vec<TaskResult>,
}

impl Observer for Collector<'_, '_> {
    fn observe(&mut self, update: Update) {
        match update {
            Update::Result(mut result) => {
                result.start += self.start;
                (result.earlier.iter_mut()).for_each(|earlier| earlier.start += self.start);
                self.results.push(result);
            }
            Update::Event(Event::Waiting { .. } | Event::Slow { .. }) => self.whole.relay(update),
            _ => {}
        }
    }
}

impl Supervisor<'_> {
    /// Runs the rounds, and gives `whole` one result for each test.
    pub(super) fn repeat(
        &mut self,
        repeat: Repeat,
        dispatching: DispatchSettings,
        whole: &mut Session<'_>,
        keeper: &mut Keeper,
        options: &WorkerOptions,
    ) {
        let (first, began) = (whole.plan, whole.now());
        let (mut rounds, mut reordered) = (RoundResults::new(first), None);
        let (mut has_warned, mut unnamed) = (false, HashSet::new());
        loop {
            let plan = reordered.as_ref().unwrap_or(first);
            self.starter.seed = plan.ordering.seed;
            let mut collector = Collector {
                start: whole.now(),
                whole,
                results: Vec::new(),
            };
            let mut session = Session::open(plan, dispatching, &self.starter, &mut collector);
            session.set_up(keeper, TaskResult::new(Subject::Setup, Verdict::Passed));
            let options = WorkerOptions {
                is_again: rounds.ended > 0,
                ..options.clone()
            };
            self.run_tests(&mut session, keeper, options);
            let has_failed = session.close().failed > 0;

            let mut results = collector.results;
            let mut news = (results.iter_mut()).filter(|result| rounds.is_news(plan, result));
            whole.explain_round(rounds.ended + 1, plan, &mut news);
            for dropped in rounds.add(plan, results) {
                add_folders(&dropped, &mut unnamed);
            }
            let has_more = match repeat {
                Repeat::Rounds(count) => rounds.ended < count as u64,
                Repeat::For(time) => whole.now() - began < time,
            };
            let is_stopped = || os::interrupts().is_some() || (has_failed && dispatching.fail_fast);
            if !has_more || keeper.is_lost() || is_stopped() {
                break;
            } else if first.uses_seed {
                let seed = seed::key(first.ordering.seed, &format!("round {}", rounds.ended + 1));
                // Like every fresh seed, it is short enough for any reader of JSON.
                reordered = self.reorder(first, seed >> 16);
                if reordered.is_none() && !is_stopped() && !replace(&mut has_warned, true) {
                    os::exit::say(format_args!(
                        "warning: the seed of round {} gives no plan of the same tests, so such rounds have the order of the first",
                        rounds.ended + 1
                    ));
                }
            }
            if is_stopped() {
                break;
            }
        }
        // A `ClassTempDir` may be named both by a failure that is shown and by one that is not.
        let (results, mut named) = (rounds.finish(), HashSet::new());
        results.iter().for_each(|it| add_folders(it, &mut named));
        for path in unnamed.difference(&named) {
            drop(temp_dir::adopt(path.into()));
        }
        whole.tell(Input::Repeated(results));
    }

    /// Returns the tests of `first` in the order of another seed. It returns `None` if that seed
    /// gives other tests, as a list of cases that reads it may, or if planning fails.
    fn reorder(&mut self, first: &Plan, seed: u64) -> Option<Plan> {
        let mut arrangement = self.plan_again(seed)?;
        // Requirements are evaluated once, so the first plan says which tests run.
        let earlier: HashMap<&String, &Task> = first.ids.iter().zip(&first.tasks).collect();
        arrangement.tasks.retain_mut(|task| {
            let Some(earlier) = earlier.get(&task.id(first.suite)) else {
                return false;
            };
            (task.ignored, task.is_unmet) = (earlier.ignored.clone(), earlier.is_unmet);
            true
        });
        arrangement.uses_seed = true;
        let mut plan = Plan::new(first.suite, arrangement, self.settings.defaults()).ok()?;
        if first.roots.iter().all(|root| root.claims.exclusive) {
            (plan.roots.iter_mut()).for_each(|root| root.claims.exclusive = true);
        }
        (plan.tasks.len() == first.tasks.len()).then_some(plan)
    }
}

/// Adds the `TempDir`s that were kept for this result's failures.
fn add_folders(result: &TaskResult, folders: &mut HashSet<String>) {
    result
        .earlier
        .iter()
        .for_each(|it| add_folders(it, folders));
    for failure in result.verdict.failures() {
        if let Failure::FolderKept(path) = failure {
            folders.insert(path.clone());
        }
    }
}

//! `--repeat`: makes one result for each test out of the results of many rounds.

use std::collections::HashMap;

use crate::base::phrase::counted;
use crate::base::sort;
use crate::plan::Plan;
use crate::report::Stage;
use crate::verdict::{Skip, Subject, TaskResult, Verdict};

/// The results of all rounds so far, in the terms of the first round's plan.
pub struct RoundResults<'a> {
    positions: HashMap<&'a str, usize>,
    /// The first and the last position of each class.
    spans: HashMap<usize, (usize, usize)>,
    scores: HashMap<Subject, Score>,
    /// How many rounds have ended.
    pub ended: u64,
}

/// How one test or hook has fared.
struct Score {
    /// The first result that was as bad as any.
    shown: TaskResult,
    /// In how many rounds it had such a result, and the last of those rounds.
    times: u64,
    latest: u64,
    /// In how many rounds its turn came.
    turns: u64,
}

/// How much a result has to tell. The first of the highest stands for all.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Gravity {
    Stopped,
    Skipped,
    Passed,
    Expected,
    Flaky,
    Collateral,
    Failed,
}

impl<'a> RoundResults<'a> {
    /// Starts with no round. `plan` is that of the first round, whose order the report keeps.
    pub fn new(plan: &'a Plan) -> Self {
        let mut spans = HashMap::new();
        for (at, task) in plan.tasks.iter().enumerate() {
            for &class in plan.suite.path(task.test) {
                spans.entry(class).or_insert((at, at)).1 = at;
            }
        }
        Self {
            positions: plan.ids.iter().map(String::as_str).zip(0..).collect(),
            spans,
            scores: HashMap::new(),
            ended: 0,
        }
    }

    /// Returns whether this result of a round is worse than all that its subject has had.
    pub fn is_news(&self, round: &Plan, result: &TaskResult) -> bool {
        let known = self.scores.get(&self.subject(round, result.subject));
        known.is_none_or(|known| gravity(result) > gravity(&known.shown))
    }

    /// Adds the results of a round, whose plan has the same tests as the first in any order.
    /// Returns the results that will not be shown.
    pub fn add(&mut self, round: &Plan, results: Vec<TaskResult>) -> Vec<TaskResult> {
        let mut dropped = Vec::new();
        self.ended += 1;
        for mut result in results {
            result.subject = self.subject(round, result.subject);
            result.context.clear();
            let (now, latest) = (gravity(&result), self.ended);
            let turn = u64::from(now != Gravity::Stopped);
            match self.scores.get_mut(&result.subject) {
                Some(known) if now <= gravity(&known.shown) => {
                    known.turns += turn;
                    if now == gravity(&known.shown) && known.latest != latest {
                        (known.times, known.latest) = (known.times + 1, latest);
                    }
                    dropped.push(result);
                }
                known => {
                    let turns = turn + known.map_or(0, |known| known.turns);
                    let score = Score {
                        shown: result,
                        times: 1,
                        latest,
                        turns,
                    };
                    let replaced = self.scores.insert(score.shown.subject, score);
                    dropped.extend(replaced.map(|it| it.shown));
                }
            }
        }
        dropped
    }

    /// Returns the results in the order of the plan, each with a remark that counts its rounds.
    pub fn finish(self) -> Vec<TaskResult> {
        let mut results = Vec::new();
        for Score {
            mut shown,
            times,
            turns,
            ..
        } in self.scores.into_values()
        {
            // A hook that passes quickly has no result, so its turns are not counted.
            let is_test = matches!(shown.subject, Subject::Test(_));
            let turns = if is_test { turns } else { self.ended };
            let rounds = |count: u64| counted(count as usize, "round");
            let remark = match gravity(&shown) {
                Gravity::Stopped | Gravity::Skipped => None,
                Gravity::Passed if times == turns || !is_test => is_test.then(|| rounds(turns)),
                Gravity::Passed => Some(format!("{}, skipped in {}", rounds(turns), turns - times)),
                _ => Some(format!("{times} of {}", rounds(turns))),
            };
            let remarks: Vec<String> = shown.remark.take().into_iter().chain(remark).collect();
            shown.remark = (!remarks.is_empty()).then(|| remarks.join("; "));
            results.push(shown);
        }
        sort::by_key(&mut results, |result| place(result.subject));
        results
    }

    /// Returns what the first plan calls this subject of a round.
    fn subject(&self, round: &Plan, subject: Subject) -> Subject {
        let translate = |at: usize| self.positions[&*round.ids[at]];
        match subject {
            Subject::Test(at) => Subject::Test(translate(at)),
            Subject::Class {
                class,
                stage,
                position,
            } => Subject::Class {
                class,
                stage,
                position: match (self.spans.get(&class), stage) {
                    (Some(&(first, _)), Stage::BeforeAll) => first,
                    (Some(&(_, last)), _) => last,
                    (None, _) => translate(position),
                },
            },
            other => other,
        }
    }
}

fn gravity(result: &TaskResult) -> Gravity {
    match &result.verdict {
        Verdict::Failed(_) if result.is_collateral => Gravity::Collateral,
        Verdict::Failed(_) => Gravity::Failed,
        Verdict::Passed if result.is_flaky() => Gravity::Flaky,
        Verdict::Passed => Gravity::Passed,
        Verdict::Skipped(Skip::Stopped(_)) => Gravity::Stopped,
        Verdict::Skipped(Skip::Expected { .. }) => Gravity::Expected,
        Verdict::Skipped(_) => Gravity::Skipped,
    }
}

/// Returns a key by which results sort as a single round would give them. An outer class has a lower
/// index than the classes in it, so it starts first and ends last.
fn place(subject: Subject) -> (usize, u8, usize, bool) {
    match subject {
        Subject::Test(at) => (at, 1, 0, false),
        Subject::Class {
            class,
            stage: Stage::BeforeAll,
            position,
        } => (position, 0, class, false),
        Subject::Class {
            class,
            stage,
            position,
        } => (position, 2, usize::MAX - class, stage == Stage::Drop),
        other => (usize::MAX, 0, 0, other == Subject::Teardown),
    }
}

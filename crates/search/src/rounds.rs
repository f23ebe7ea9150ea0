//! Runs the rounds in batches, and takes in their results as if the rounds had run one by one.

use std::collections::VecDeque;

use super::evidence::TestEvidence;
use super::recorder::{Interrupted, TrialRecorder, crash};
use super::schedule::Schedule;
use super::{Cost, Limits, Observation, Trial};

/// How often a round starts over after a crash. From then on it resumes where it stopped, which
/// leaves behind a polluter that makes test after test crash.
const RESTARTS: usize = 2;

pub(super) struct Rounds<'a> {
    pub(super) schedule: Schedule<'a>,
    limits: Limits,
    /// The rounds that are finished.
    pub(super) done: Cost,
    /// The rest of the latest batch.
    waiting: VecDeque<Round>,
    is_out_of_time: bool,
}

struct Round {
    planned: Vec<usize>,
    is_whole: bool,
    /// What ran of it while other trials did, and how that went.
    overlapped: Option<(Trial, Vec<Observation>)>,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(schedule: Schedule<'a>, limits: Limits) -> Self {
        Self {
            schedule,
            limits,
            done: Cost::default(),
            waiting: VecDeque::new(),
            is_out_of_time: false,
        }
    }

    /// Finishes one more round, unless there is none to run.
    pub(super) fn advance(&mut self, recorder: &mut TrialRecorder) -> Result<bool, Interrupted> {
        if self.waiting.is_empty() {
            self.plan_batch(recorder);
        }
        if self.waiting.is_empty() {
            return Ok(false);
        }
        let foreseen = self.schedule.estimate.rounds.min(self.limits.rounds);
        recorder.progress.round = self.done.rounds + 1;
        recorder.progress.rounds = foreseen.max(self.done.rounds + self.waiting.len());
        if self.waiting.len() > 1 && self.waiting[0].overlapped.is_none() {
            self.overlap(recorder)?;
        }
        self.finish_first(recorder)?;
        if self.waiting.is_empty() {
            self.schedule.review();
        }
        Ok(true)
    }

    pub(super) fn is_complete(&self) -> bool {
        self.waiting.is_empty() && !self.schedule.has_order()
    }

    fn plan_batch(&mut self, recorder: &mut TrialRecorder) {
        // The first round runs alone, since only it sees the disk as no trial has left it.
        let is_first = self.done.rounds == 0;
        let size = if is_first {
            1
        } else {
            self.limits.at_once.max(1)
        };
        let size = size.min(self.limits.rounds - self.done.rounds);
        while self.waiting.len() < size && !self.is_out_of_time && self.schedule.has_order() {
            self.is_out_of_time = !is_first && !recorder.trials.may_start_round();
            if !self.is_out_of_time {
                let (planned, is_whole) = self.schedule.next_order();
                self.waiting.push_back(Round {
                    planned,
                    is_whole,
                    overlapped: None,
                });
            }
        }
    }

    fn overlap(&mut self, recorder: &mut TrialRecorder) -> Result<(), Interrupted> {
        let (mut batch, mut rounds) = (Vec::new(), Vec::new());
        for round in &mut self.waiting {
            let trial = Trial::of(&without_crashers(recorder, &round.planned));
            if trial.order.is_empty() {
                round.overlapped = Some((trial, Vec::new()));
            } else {
                batch.push(trial);
                rounds.push(round);
            }
        }
        let results = recorder.run_at_once(&batch)?;
        for ((round, trial), observed) in rounds.into_iter().zip(batch).zip(results) {
            round.overlapped = Some((trial, observed));
        }
        Ok(())
    }

    fn finish_first(&mut self, recorder: &mut TrialRecorder) -> Result<(), Interrupted> {
        let (root, round) = (recorder.root, &mut self.waiting[0]);
        let mut order = without_crashers(recorder, &round.planned);
        let (mut reached, mut crashes) = (0, 0);
        while reached < order.len() {
            if crashes > RESTARTS {
                order = root.only(&order, &order[reached..]);
            }
            // A test's new answer may be due to an overlapping trial, so the round then runs again alone.
            let observed = match round.overlapped.take() {
                Some((trial, observed))
                    if trial.order == order && !recorder.evidence.is_news(&order, &observed) =>
                {
                    recorder.evidence.record(&order, &observed, false);
                    observed
                }
                _ => recorder.run_alone(&Trial::of(&order), None)?,
            };
            self.schedule.record(&order, &observed);
            recorder.evidence.keep_round(&order, &observed);
            let Some(place) = crash(&observed) else { break };
            order = root.without(&order, &[order[place]]);
            reached = place;
            crashes += 1;
        }
        recorder.whole_rounds += usize::from(round.is_whole);
        self.done.rounds += 1;
        self.done.executions += round.planned.len();
        self.waiting.pop_front();
        Ok(())
    }
}

fn without_crashers(recorder: &TrialRecorder, order: &[usize]) -> Vec<usize> {
    (recorder.root).without(order, &recorder.evidence.select(TestEvidence::only_crashes))
}

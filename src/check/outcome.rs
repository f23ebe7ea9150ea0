//! Runs one trial, and reads its events as the search needs them.

use std::time::{Duration, Instant};

use super::search::{Observation, Trial};
use crate::base::{Refusal, refuse};
use crate::dispatch::{Observer, Update};
use crate::plan::Plan;
use crate::protocol::Omission;
use crate::supervise::{Keeper, TrialRunner};
use crate::verdict::{Code, Subject, Verdict};

pub(super) struct TrialResult {
    pub(super) observed: Vec<Observation>,
    /// The id and the message of each failure that is no test's.
    pub(super) teardowns: Vec<(String, String)>,
    /// The time in tests and hooks.
    pub(super) busy: Duration,
    pub(super) duration: Duration,
}

struct Reader<'a> {
    plan: &'a Plan,
    outcome: TrialResult,
    has_crashed: bool,
    /// The id and the message of the first test that could not be tried.
    untried: Option<(String, String)>,
}

/// `positions` has the position of each test of the search, and `codes` the code of each routine.
pub(super) fn of(
    trial: &Trial,
    is_explaining: bool,
    positions: &[usize],
    codes: &[Code],
    runner: &TrialRunner<'_>,
    job: usize,
    keeper: Option<&mut Keeper>,
) -> Result<TrialResult, Refusal> {
    let start = Instant::now();
    let order: Vec<usize> = trial.order.iter().map(|&test| positions[test]).collect();
    let plan = runner.plan(&order);
    let mut reader = Reader {
        plan: &plan,
        outcome: TrialResult {
            observed: vec![Observation::Unknown; order.len()],
            teardowns: Vec::new(),
            busy: Duration::ZERO,
            duration: Duration::ZERO,
        },
        has_crashed: false,
        untried: None,
    };
    let omission = trial.omission.as_ref().and_then(|omission| {
        Some(Omission {
            position: trial.order.iter().position(|&test| test == omission.test)?,
            codes: omission.routines.iter().map(|&id| codes[id]).collect(),
        })
    });
    runner.run(&plan, omission, is_explaining, job, keeper, &mut reader)?;
    if let Some((id, message)) = reader.untried {
        refuse!("the search cannot go on, since {id} was {message}");
    }
    reader.outcome.duration = start.elapsed();
    Ok(reader.outcome)
}

impl Observer for Reader<'_> {
    fn observe(&mut self, update: Update) {
        let (Update::Result(result), false) = (update, self.has_crashed) else {
            return;
        };
        let (outcome, message) = (&mut self.outcome, || {
            result.verdict.message(self.plan.suite)
        });
        outcome.busy += result.duration;
        self.has_crashed = result.is_crash;
        match (result.subject, &result.verdict) {
            (subject, verdict) if verdict.is_refused_by_machine() => {
                (self.untried).get_or_insert_with(|| (subject.id(self.plan), message()));
            }
            (Subject::Test(at), Verdict::Passed) => outcome.observed[at] = Observation::Passed,
            (Subject::Test(at), Verdict::Failed(_)) if result.is_crash => {
                outcome.observed[at] = Observation::Crashed(message());
            }
            (Subject::Test(at), Verdict::Failed(_)) => {
                outcome.observed[at] = Observation::Failed(message());
            }
            (other, Verdict::Failed(_)) => outcome.teardowns.push((other.id(self.plan), message())),
            _ => {}
        }
    }
}

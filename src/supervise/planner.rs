//! Has the first worker order and select the tests.

use super::attended::{Attended, Sign};
use super::{Link, Starter, Supervisor, WorkerOptions};
use crate::base::Refusal;
use crate::os::{self, Exit, Spawner, exit};
use crate::plan::Arrangement;
use crate::protocol::{Activity, Command, Notice, PlanRequest, Planned};
use crate::suite::Suite;
use crate::verdict::{Code, End, Subject};

impl Supervisor<'_> {
    /// Has the first worker begin to plan.
    pub(crate) fn ask_for_plan(&mut self, request: PlanRequest) {
        self.request = self.settings.running.repeat.map(|_| request.clone());
        let first = self.first.as_mut().expect("a run is planned once");
        first.send(&Command::Plan(Box::new(request)));
    }

    /// Returns the whole suite and its arrangement. If the user's code ends the worker, or an interrupt
    /// comes, this says so and returns `None`.
    pub(crate) fn wait_for_plan(
        &mut self,
    ) -> Result<Option<(&'static Suite, Arrangement)>, Refusal> {
        let first = self.first.take().expect("a run is planned once");
        let Some(planned) = self.hear(first).transpose()? else {
            return Ok(None);
        };
        self.class_cases = planned.class_cases;
        let mut lists = self.class_cases.iter();
        let suite = self
            .suite
            .with_cases(&mut |_, _| Ok(lists.next().cloned().unwrap_or_default()))?;
        Ok(Some((suite, planned.arrangement)))
    }

    /// Has a new worker arrange the same suite with another seed, if that can be done.
    pub(super) fn plan_again(&mut self, seed: u64) -> Option<Arrangement> {
        let mut request = self.request.clone()?;
        (request.ordering.seed, request.is_for_later_round) = (seed, true);
        // Like the first worker that planned, this one gets nothing from the setups and fixtures, and
        // so it cannot go on to run tests.
        let mut starter = Starter::new(self.settings, Spawner::without_forks());
        starter.seed = seed;
        let options = WorkerOptions::new(self.placement.streams());
        let mut link = starter.start(&options).ok()?;
        link.send(&Command::Plan(Box::new(request)));
        let answer = self.hear(link);
        self.dismiss_first();
        let planned = answer?
            .inspect_err(|why| exit::say(format_args!("warning: with the seed {seed}, {why}")))
            .ok()?;
        (planned.class_cases == self.class_cases).then_some(planned.arrangement)
    }

    /// Waits for this worker's plan, and keeps the worker as the first unless it ends.
    fn hear(&mut self, link: Link) -> Option<Result<Box<Planned>, Refusal>> {
        let mut worker = Attended::new(link);
        let answer = attend(&mut worker)?;
        self.first = Some(worker.link);
        self.is_first_used = answer.as_ref().is_ok_and(|it| it.has_run_users_code);
        Some(answer)
    }
}

fn attend(worker: &mut Attended) -> Option<Result<Box<Planned>, Refusal>> {
    let mut running = "the worker that plans".to_owned();
    loop {
        if os::interrupts().is_some() {
            // Nothing has been built that would need a teardown.
            worker.kill(End::Interrupted);
        }
        let sign = worker.next();
        // This output belongs to no test, and standard output may be for a machine.
        let _ = os::write_error(&worker.watch.output.take_bytes());
        match sign {
            Sign::Notice(Notice::Planned(answer)) => return Some(answer),
            Sign::Notice(Notice::Evaluating(what)) => {
                let now = worker.now();
                worker.watch.leave(now);
                (worker.watch).enter(Activity::untimed(Subject::Process, Code::Cases), now);
                running = what;
            }
            Sign::Quiet { is_slow: true } => {
                exit::say(format_args!(
                    "note: {running} has been running for over 60 seconds"
                ));
            }
            Sign::Ended(end) => {
                let how = match end {
                    End::Interrupted => end.predicate(),
                    End::Exit(Exit::Exited(_)) => "called exit before the run had ended".to_owned(),
                    _ => end.predicate() + " before the run had ended",
                };
                exit::say(format_args!("error: {running} {how}"));
                return None;
            }
            _ => {}
        }
    }
}

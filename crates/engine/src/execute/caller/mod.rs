//! Makes single calls of the user's code, and reports to the supervisor.
//!
//! Each call is announced before it is made, since it may crash or hang. Which calls are made, and
//! in what order, is decided by [`super::lifecycle`] and [`super::fixtures`].

mod cases;
mod hooks;

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::fixtures::Fixtures;
use super::guard::{self, EXPECTED, Unwound, guarded};
use super::{ExecutorState, LocalCases, Values, omission, timeouts};
use crate::api::{Body, Call, Case, Context, Env, Instance, Outcome, Returned, Runtime, Timer};
use crate::base::worker;
use crate::ops::Order;
use crate::os::exit;
use crate::protocol::{Activity, Attempt, Notice, Uplink};
use crate::suite::{Suite, Test};
use crate::verdict::{Code, End, Failure, Subject, Tally, Verdict, WorkerResult, expectation};

/// Calls the user's code during one attempt, and holds the values that this code can ask for.
pub(super) struct Caller<'a> {
    pub(super) suite: &'static Suite,
    pub(super) attempt: &'a Attempt,
    pub(super) uplink: &'a Uplink,
    pub(super) state: &'a mut ExecutorState,
    pub(super) fixtures: &'a mut Fixtures,
    cases: &'a mut LocalCases,
    runtime: Option<&'a Runtime>,
    /// The instances of the open classes, outermost first. Only the innermost classes can lack
    /// one, if they are `per_method`.
    instances: Vec<Instance>,
    /// How the results that were reported have fared, since whoever asks has last cleared this.
    pub(super) tally: Tally,
}

/// A call that has been announced, and has not ended.
pub(super) struct RunningCall {
    activity: Activity,
    timer: Option<Timer>,
}

impl<'a> Caller<'a> {
    pub(super) fn new(
        state: &'a mut ExecutorState,
        values: &'a mut Values,
        attempt: &'a Attempt,
        uplink: &'a Uplink,
        runtime: Option<&'a Runtime>,
    ) -> Self {
        Self {
            suite: state.suite,
            state,
            cases: &mut values.cases,
            fixtures: &mut values.fixtures,
            attempt,
            uplink,
            runtime,
            instances: Vec::new(),
            tally: Tally::default(),
        }
    }

    /// Lets synchronous code spawn tasks on the attempt's runtime, until the value is dropped.
    pub(super) fn enter_runtime(&self) -> impl Sized + use<'a> {
        self.runtime.map(Runtime::enter)
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.state.has_failed_fast || self.uplink.is_stopping()
    }

    /// Sends a result to the supervisor.
    pub(super) fn report(&mut self, result: WorkerResult) {
        if self.attempt.fails_fast {
            // The dispatcher will judge it in the same way, but too late to stop the next test.
            let verdict = match (result.subject, result.verdict.clone()) {
                (Subject::Test(at), verdict) => expectation::apply(
                    self.suite,
                    self.attempt.tasks[at - self.attempt.first_position].test,
                    verdict,
                ),
                (_, verdict) => verdict,
            };
            self.state.has_failed_fast |= verdict.is_failed();
        }
        self.tally.add(result.subject, &result.verdict);
        self.uplink.notify(Notice::Finished(result));
    }

    /// Reports a stage of a class or a fixture that began at `start`. A skip counts as a pass here.
    pub(super) fn report_stage(&mut self, subject: Subject, verdict: Verdict, start: Instant) {
        let verdict = Some(verdict).filter(Verdict::is_failed);
        self.report(WorkerResult {
            duration: start.elapsed(),
            ..WorkerResult::new(subject, verdict.unwrap_or(Verdict::Passed))
        });
    }

    /// Returns whether an order search has asked to leave this code out.
    pub(super) fn is_omitted(&self, code: Code, subject: Subject) -> bool {
        let omits = |it| omission::omits(it, self.suite, self.attempt, code, subject);
        self.state.omission.as_ref().is_some_and(omits)
    }

    /// Announces a call to the supervisor, and starts its clock. `declared` is the timeout that is
    /// written on the code, if any.
    pub(super) fn enter(
        &self,
        subject: Subject,
        code: Code,
        declared: Option<Duration>,
    ) -> RunningCall {
        let settings = self.state.settings;
        let activity = Activity {
            subject,
            code,
            timeout: timeouts::of_call(self.suite, self.attempt, settings, subject, declared),
            may_yield: self.runtime.is_some() || self.state.runtimes.of_worker().is_some(),
        };
        self.uplink.notify(Notice::Entered(activity));
        let timer = activity.timeout.map(Timer::start);
        RunningCall { activity, timer }
    }

    /// Tells the supervisor that the call goes on in other code, which is to blame for a crash.
    pub(super) fn pass_to(&self, code: Code, running: &RunningCall) {
        let activity = Activity {
            code,
            ..running.activity
        };
        if !worker::current().is_forked() {
            self.uplink.notify(Notice::Within(activity));
        }
    }

    /// Ends a call, and adds a missed timeout or a stray panic to the verdict of its code.
    pub(super) fn leave(
        &self,
        RunningCall { activity, timer }: RunningCall,
        mut verdict: Verdict,
    ) -> Verdict {
        guard::end_if_forked(verdict.is_failed());
        // The supervisor may not have looked at the clock in time, and the verdict must not depend on that.
        if let Some(timer) = timer {
            let late = Failure::ended(activity.code, End::TimedOut(timer.timeout));
            if !verdict.failures().contains(&late) && timer.has_run_out() {
                verdict.absorb(late.into());
            }
        }
        if let Some(stray) = guard::take_stray()
            && !self.allows_strays(activity.subject)
        {
            verdict.absorb(stray);
        }
        verdict
    }

    fn allows_strays(&self, subject: Subject) -> bool {
        let classes = match subject {
            Subject::Test(position) => {
                let test = self.attempt.tasks[position - self.attempt.first_position].test;
                if self.suite.def(test).options.stray_panics {
                    return true;
                }
                self.suite.path(test)
            }
            Subject::Class { class, .. } => &self.suite.classes[class].path,
            _ => &[],
        };
        let allows = |&class: &usize| self.suite.classes[class].options().stray_panics;
        classes.iter().any(allows)
    }

    /// Gathers the arguments for the function at `index` of a class's table.
    fn arguments<'c>(
        &'c self,
        index: usize,
        context: &'c Context,
        running: &RunningCall,
    ) -> Call<'c> {
        Call {
            index,
            instances: &self.instances,
            fixtures: &self.fixtures.instances,
            env: Env(Vec::new()).into(),
            context,
            runtime: self.runtime,
            timer: running.timer,
            order: None,
            case: Cell::new(None),
            returned: Cell::new(Returned::Nothing),
        }
    }

    /// Announces the call of a test, with its own timeout or else its class's.
    pub(super) fn enter_test(&self, test: Test, subject: Subject) -> RunningCall {
        self.enter(subject, Code::Test, timeouts::of_test(self.suite, test))
    }

    /// Calls the test's own function, as part of a call that [`Self::enter_test`] has announced.
    pub(super) fn test_body(
        &self,
        test: Test,
        context: &Context,
        case: Option<Box<dyn Case>>,
        order: Option<&Order>,
        running: &RunningCall,
    ) -> Verdict {
        let body = match test.class {
            Some(class) => Body::Shim(self.suite.classes[class].table.call),
            None => self.suite.free[test.index].body,
        };
        let mut call = self.arguments(test.index, context, running);
        call.order = order;
        call.case = case.into();
        let expected = self.suite.def(test).options.should_panic;
        if cfg!(panic = "abort") {
            EXPECTED.set(expected);
        }
        let unwound = guarded(&mut || body.call(&call));
        match (unwound, expected) {
            (Ok(()), None) => match call.returned.into_inner() {
                Returned::Error(error) => returned_error(Code::Test, error),
                _ => Verdict::Passed,
            },
            (Ok(()), Some(_)) => Failure::DidNotPanic(test).into(),
            (Err(Unwound::Panic { message, .. }), Some(expected)) => {
                if message.as_deref().unwrap_or("").contains(expected) {
                    Verdict::Passed
                } else {
                    Failure::WrongPanic { test, message }.into()
                }
            }
            (Err(unwound), _) => unwound.into_verdict(Code::Test),
        }
    }
}

/// Prints a returned error at once, as libtest does, so that it is not lost if a later hook crashes.
fn returned_error(code: Code, error: String) -> Verdict {
    exit::say(&error);
    guard::raised(code, error)
}

/// Converts a verdict to the form in which hooks and interceptors see it.
pub(super) fn outcome(verdict: &Verdict, suite: &'static Suite) -> Outcome {
    match verdict {
        Verdict::Passed => Outcome::Passed,
        Verdict::Skipped(_) => Outcome::Skipped(verdict.message(suite)),
        Verdict::Failed(_) => Outcome::Failed(verdict.message(suite)),
    }
}

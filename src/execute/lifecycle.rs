//! The state of one attempt, and the single calls of the user's code that it is made of.

use std::cell::{Cell, OnceCell};
use std::time::Duration;

use super::guard;
use super::{Cases, ExecutorState, Fixtures, Values};
use crate::api::Timer;
use crate::api::{Call, Context, Env, Instance, Interceptor, Outcome, Returned, Runtime};
use crate::base::worker;
use crate::os::exit;
use crate::protocol::{Activity, Attempt, Notice, Uplink};
use crate::suite::Suite;
use crate::verdict::{Code, End, Failure, Subject, TaskResult, Verdict};

pub(super) struct Lifecycle<'a> {
    pub(super) state: &'a mut ExecutorState,
    pub(super) cases: &'a mut Cases,
    pub(super) fixtures: &'a mut Fixtures,
    pub(super) suite: &'static Suite,
    pub(super) attempt: &'a Attempt,
    pub(super) uplink: &'a Uplink,
    pub(super) runtime: Option<&'a Runtime>,
    /// The open classes, outermost first.
    pub(super) levels: Vec<Level>,
    /// Those of the outermost levels. Only `per_method` levels at the inner end can lack one.
    pub(super) instances: Vec<Instance>,
}

pub(super) struct Level {
    pub(super) class: usize,
    pub(super) interceptors: OnceCell<Vec<Box<dyn Interceptor>>>,
    /// In a stepwise class: the task that failed.
    pub(super) failed_step: Option<usize>,
    /// The tests that did not pass, and whether they failed.
    pub(super) unmet: Vec<(usize, bool)>,
}

/// A step under way.
pub(super) struct RunningCall(Activity, Option<Timer>);

impl<'a> Lifecycle<'a> {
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
            levels: Vec::new(),
            instances: Vec::new(),
        }
    }

    pub(super) fn run(&mut self) {
        let _entered = self.runtime.map(Runtime::enter);
        self.members(0..self.attempt.tasks.len());
        self.end_attempt_fixtures();
    }

    pub(super) fn is_stopping(&self) -> bool {
        self.state.has_failed_fast || self.uplink.is_stopping()
    }

    pub(super) fn finish(&mut self, result: TaskResult) {
        self.state.has_failed_fast |= self.attempt.fails_fast && result.verdict.is_failed();
        self.uplink.notify(Notice::Finished(Box::new(result)));
    }

    /// `timeout` is the declared one; the run's default stands in for none, but not for a `run` fixture.
    pub(super) fn enter(
        &self,
        subject: Subject,
        code: Code,
        timeout: Option<Duration>,
    ) -> RunningCall {
        let settings = self.state.settings;
        let activity = Activity {
            subject,
            code,
            timeout: match subject {
                _ if settings.is_debugged => None,
                Subject::Setup | Subject::Teardown => timeout,
                _ => timeout.or(settings.timeout),
            },
            may_yield: self.runtime.is_some() || self.state.runtime.is_some(),
        };
        self.uplink.notify(Notice::Entered(activity));
        RunningCall(activity, activity.timeout.map(Timer::start))
    }

    /// Says whom a crash in this step is to be charged to from now on.
    pub(super) fn pass_to(&self, code: Code, step: &RunningCall) {
        let activity = Activity { code, ..step.0 };
        if !worker::current().is_forked() {
            self.uplink.notify(Notice::Within(activity));
        }
    }

    /// The step's verdict, given how its code ended.
    pub(super) fn leave(
        &self,
        RunningCall(activity, timer): RunningCall,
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

    pub(super) fn call<'c>(
        &'c self,
        index: usize,
        context: &'c Context,
        step: &RunningCall,
    ) -> Call<'c> {
        Call {
            index,
            instances: &self.instances,
            fixtures: &self.fixtures.instances,
            env: Env(Vec::new()).into(),
            context,
            runtime: self.runtime,
            timer: step.1,
            order: None,
            case: Cell::new(None),
            returned: Cell::new(Returned::Nothing),
        }
    }
}

/// Printed as libtest does, so that it is not lost if a later hook crashes.
pub(super) fn returned_error(code: Code, error: String) -> Verdict {
    exit::say(&error);
    guard::raised(code, error)
}

pub(super) fn outcome(verdict: &Verdict, suite: &'static Suite) -> Outcome {
    match verdict {
        Verdict::Passed => Outcome::Passed,
        Verdict::Skipped(_) => Outcome::Skipped(verdict.message(suite)),
        Verdict::Failed(_) => Outcome::Failed(verdict.message(suite)),
    }
}

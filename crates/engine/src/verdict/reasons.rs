//! Why a test failed or did not run. `words` has what reports say for each.

use std::time::Duration;

use crate::os::Exit;
use crate::suite::Test;

/// How a test, or something that ran beside the tests, has ended.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// Nothing went wrong.
    Passed,
    /// It did not run, or not to its end.
    Skipped(Skip),
    /// These things went wrong, the first of them first.
    Failed(Vec<Failure>),
}

/// Why a test was skipped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Skip {
    /// `#[ignore]` or `skip!`, with a reason that may be empty.
    Asked(String),
    /// The step with this id failed.
    StepFailed {
        /// The id of the step, with its case.
        id: String,
        /// The step's test function.
        test: Test,
    },
    /// A class that it depends on has not passed. This is that class's declaration.
    Class {
        /// The index of the class.
        class: usize,
        /// Something in the class has failed, and was not merely skipped.
        has_failed: bool,
    },
    /// The test has failed in these ways, as its `known_failure` or `quarantine` allows.
    Expected {
        /// The test that has the expectation.
        test: Test,
        /// How it has failed.
        failures: Vec<Failure>,
    },
    /// The skip follows from a failure that was expected.
    AfterExpected(Box<Skip>),
    /// A test of the same class that it depends on has not passed.
    Dependency {
        /// The test that it depends on.
        test: Test,
        /// That test has failed, and was not merely skipped.
        has_failed: bool,
    },
    /// The run stopped between two orders of its operations.
    CutShort,
    /// The run had stopped before the test's turn came.
    Stopped(Stop),
}

/// Why nothing more starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stop {
    /// A signal has come.
    Interrupted,
    /// Something has failed under `--fail-fast`.
    FailFast,
    /// A process ended that no other can replace: the harness's own, or that of the setups.
    ProcessEnded,
}

/// One thing that went wrong.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Failure {
    /// A panic or a returned error, with its text as it stands in captured output.
    Raised {
        /// The code that raised it.
        code: Code,
        /// The text of the panic or the error.
        text: String,
    },
    /// It did not return in time, or at all.
    Ended {
        /// The code that was running.
        code: Code,
        /// How that code ended.
        end: End,
        /// The order of operations that was being tried, if any.
        order: Option<String>,
    },
    /// This test has `#[should_panic]`, and has returned.
    DidNotPanic(Test),
    /// The message is missing if the payload is no string.
    WrongPanic {
        /// The test with `#[should_panic(expected = …)]`.
        test: Test,
        /// What it panicked with instead.
        message: Option<String>,
    },
    /// An interceptor returned without running the test.
    NotInvoked,
    /// The test has failed in one order of its operations.
    Order {
        /// That order, as the `order` parameter spells it.
        order: String,
        /// What the failing orders have in common, in words.
        explanation: String,
    },
    /// A failure that is only a message, such as why the harness refuses the test's `orders`.
    Worded(String),
    /// It passed only on a retry, which is denied.
    Flaky,
    /// It was skipped, which is denied.
    Denied(Skip),
    /// It is a known failure, and has passed.
    UnexpectedPass(Test),
    /// No failure of its own: this says why its expectation does not cover the others.
    NotAsExpected(Test),
    /// The test with this id failed when it was run again for a branch.
    Repeated {
        /// The id of the test.
        id: String,
        /// How it failed that time.
        cause: Box<Failure>,
    },
    /// What this fixture shares could not be parsed. There is a cause if it has travelled as TOML.
    Unreadable {
        /// The index of the fixture.
        fixture: usize,
        /// What the parser has said.
        cause: Option<String>,
    },
    /// No failure of its own: the test's `TempDir` is still there.
    FolderKept(String),
    /// No failure of its own: this may be the cause of the others.
    ServiceEnded(ServiceEnd),
    /// The test was never called.
    NotRun(NotRun),
}

/// A `Service` has ended before its drop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ServiceEnd {
    /// The name of its program's file.
    pub(crate) name: String,
    /// How it ended, in the system's words.
    pub(crate) status: String,
}

/// Why a test failed without being called.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum NotRun {
    /// What had to run first has failed.
    After {
        /// The failure of what had to run first.
        cause: Box<Failure>,
        /// The id of the result that shows that failure, unless this one does.
        see: Option<String>,
    },
    /// The process ended in what has this id.
    LostState(String),
    /// A setup has failed.
    SetupFailed,
    /// The process that held its `run` fixtures has ended.
    FixturesLost,
    /// No worker could be started, for this reason.
    NoWorker(String),
    /// No thread could be started, for this reason.
    NoThread(String),
    /// Its locks could not be taken.
    NoLocks {
        /// The folder of the lock files.
        folder: String,
        /// What the system has said.
        error: String,
    },
    /// No tokio runtime could be started, for this reason.
    NoRuntime(String),
    /// Its list of cases has another length on the worker than it had in the plan.
    CaseCount {
        /// The length in the plan.
        was: usize,
        /// The length on the worker.
        is: usize,
    },
    /// The case with this `Debug` text is no longer in the list.
    CaseGone(String),
    /// This case is still in the list, and others are not.
    CasesDiffer,
    /// Its worker has ended the attempt without a result for it.
    NoResult,
}

/// What was running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    /// The test's own function.
    Test,
    /// A constructor or a hook.
    Hook {
        /// The index of its class or fixture.
        class: usize,
        /// Its index among the hooks of that class.
        index: usize,
    },
    /// The drop of an instance.
    Drop {
        /// The index of its class or fixture.
        class: usize,
    },
    /// An interceptor, before or after it calls the test.
    Interceptor,
    /// The expression of a `cases = …`.
    Cases,
    /// A thread or a task other than the test's own.
    Stray,
    /// A tokio runtime drops the tasks that are left.
    StoppingRuntime,
    /// The thread of an isolated root drops its thread-locals.
    EndingThread,
    /// Between two pieces of the user's code.
    Harness,
    /// No test was running.
    Idle,
    /// The setups and `run` fixtures were built, and their process was only holding them.
    Holding,
}

/// How the user's code ended without returning.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// Its process has ended.
    Exit(Exit),
    /// It has taken longer than this.
    TimedOut(Duration),
    /// It did not end in time after SIGTERM, or a second interrupt came.
    Interrupted,
    /// A worker did not quit when it was told to.
    Lingered,
    /// It was killed, since the process that held its `run` fixtures had ended.
    FixturesLost,
}

impl From<Failure> for Verdict {
    fn from(failure: Failure) -> Self {
        Self::Failed(vec![failure])
    }
}

impl From<NotRun> for Verdict {
    fn from(why: NotRun) -> Self {
        Failure::NotRun(why).into()
    }
}

impl Failure {
    /// Returns the failure of code that did not return, outside any order of operations.
    pub fn ended(code: Code, end: End) -> Self {
        let order = None;
        Self::Ended { code, end, order }
    }

    /// This, as the reason why a test did not run.
    pub(crate) fn blocking(self, see: Option<String>) -> Self {
        let cause = match self {
            Self::NotRun(NotRun::After { cause, .. }) => cause,
            Self::NotRun(_) => return self,
            other => Box::new(other),
        };
        Self::NotRun(NotRun::After { cause, see })
    }
}

impl Verdict {
    /// Returns whether it is [`Self::Passed`].
    pub fn is_passed(&self) -> bool {
        matches!(self, Self::Passed)
    }

    /// Returns whether it is [`Self::Failed`].
    pub fn is_failed(&self) -> bool {
        matches!(self, Self::Failed(_))
    }

    /// Returns what went wrong, which is nothing unless it has failed.
    pub fn failures(&self) -> &[Failure] {
        match self {
            Self::Failed(failures) => failures,
            _ => &[],
        }
    }

    /// Whether the machine refused the harness something, which says nothing of the test.
    pub fn is_refused_by_machine(&self) -> bool {
        matches!(
            self.failures(),
            [Failure::NotRun(
                NotRun::NoWorker(_) | NotRun::NoThread(_) | NotRun::NoLocks { .. }
            )]
        )
    }

    /// Adds what happened next. A failure outranks a skip, which outranks a pass, and no failure
    /// hides another.
    pub fn absorb(&mut self, next: Self) {
        match (&mut *self, next) {
            (Self::Failed(failures), Self::Failed(more)) => failures.extend(more),
            (_, Self::Passed) | (Self::Failed(_) | Self::Skipped(_), Self::Skipped(_)) => {}
            (_, next) => *self = next,
        }
    }
}

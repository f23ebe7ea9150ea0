//! Why a test failed or did not run. `words` has what reports say for each.

use std::time::Duration;

use crate::os::Exit;
use crate::suite::Test;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Verdict {
    Passed,
    Skipped(Skip),
    Failed(Vec<Failure>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Skip {
    /// `#[ignore]` or `skip!`, with a reason that may be empty.
    Asked(String),
    /// The step with this id failed.
    StepFailed {
        id: String,
        test: Test,
    },
    /// A class that it depends on has not passed. This is that class's declaration.
    Class {
        class: usize,
        has_failed: bool,
    },
    /// The test has failed in these ways, as its `known_failure` or `quarantine` allows.
    Expected {
        test: Test,
        failures: Vec<Failure>,
    },
    /// The skip follows from a failure that was expected.
    AfterExpected(Box<Skip>),
    Dependency {
        test: Test,
        has_failed: bool,
    },
    /// The run stopped between two orders of its operations.
    CutShort,
    Stopped(Stop),
}

/// Why nothing more starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stop {
    Interrupted,
    FailFast,
    /// A process ended that no other can replace: the harness's own, or that of the setups.
    ProcessEnded,
}

/// One thing that went wrong.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Failure {
    /// A panic or a returned error, with its text as it stands in captured output.
    Raised {
        code: Code,
        text: String,
    },
    /// It did not return in time, or at all. `order` is that of the test's operations.
    Ended {
        code: Code,
        end: End,
        order: Option<String>,
    },
    DidNotPanic(Test),
    /// The message is missing if the payload is no string.
    WrongPanic {
        test: Test,
        message: Option<String>,
    },
    /// An interceptor returned without running the test.
    NotInvoked,
    Order {
        order: String,
        explanation: String,
    },
    /// The harness has refused something, such as the test's `orders`, in these words.
    Refused(String),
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
        id: String,
        cause: Box<Failure>,
    },
    /// What this fixture shares could not be parsed. There is a cause if it has travelled as TOML.
    Unreadable {
        fixture: usize,
        cause: Option<String>,
    },
    /// No failure of its own: the test's `TempDir` is still there.
    FolderKept(String),
    /// No failure of its own: this may be the cause of the others.
    ServiceEnded(ServiceEnd),
    NotRun(NotRun),
}

/// A `Service` has ended before its drop.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ServiceEnd {
    /// The name of its program's file.
    pub(crate) name: String,
    /// How it ended, in the system's words.
    pub(crate) status: String,
}

/// Why a test failed without being called.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NotRun {
    /// What had to run first failed. `see` is the id of the result that shows all of it.
    After {
        cause: Box<Failure>,
        see: Option<String>,
    },
    /// The process ended in what has this id.
    LostState(String),
    SetupFailed,
    /// The process that held its `run` fixtures has ended.
    FixturesLost,
    NoWorker(String),
    NoThread(String),
    NoLocks {
        folder: String,
        error: String,
    },
    NoRuntime(String),
    CaseCount {
        was: usize,
        is: usize,
    },
    /// The case with this `Debug` text is no longer in the list.
    CaseGone(String),
    /// This case is still in the list, and others are not.
    CasesDiffer,
    NoResult,
}

/// What was running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    Test,
    Hook {
        class: usize,
        index: usize,
    },
    Drop {
        class: usize,
    },
    Interceptor,
    Cases,
    /// A thread or a task other than the test's own.
    Stray,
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
pub(crate) enum End {
    Exit(Exit),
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
    pub(crate) fn ended(code: Code, end: End) -> Self {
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
    pub(crate) fn is_passed(&self) -> bool {
        matches!(self, Self::Passed)
    }

    pub(crate) fn is_failed(&self) -> bool {
        matches!(self, Self::Failed(_))
    }

    pub(crate) fn failures(&self) -> &[Failure] {
        match self {
            Self::Failed(failures) => failures,
            _ => &[],
        }
    }

    /// Whether the machine refused the harness something, which says nothing of the test.
    pub(crate) fn is_refused_by_machine(&self) -> bool {
        matches!(
            self.failures(),
            [Failure::NotRun(
                NotRun::NoWorker(_) | NotRun::NoThread(_) | NotRun::NoLocks { .. }
            )]
        )
    }

    /// Adds what happened next. A failure outranks a skip, which outranks a pass, and no failure
    /// hides another.
    pub(crate) fn absorb(&mut self, next: Self) {
        match (&mut *self, next) {
            (Self::Failed(failures), Self::Failed(more)) => failures.extend(more),
            (_, Self::Passed) | (Self::Failed(_) | Self::Skipped(_), Self::Skipped(_)) => {}
            (_, next) => *self = next,
        }
    }
}

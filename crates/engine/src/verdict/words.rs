//! What reports, and `Context::outcome`, say for each reason.

use super::{Code, End, Failure, NotRun, Skip, Stop, Verdict};
use crate::base::duration;
use crate::os::{ABORTED, Exit};
use crate::report::{Expected, Problem, Status};
use crate::suite::defs::Hook;
use crate::suite::{Suite, Test};

const NOT_RUN: &str = "not run: ";

impl Verdict {
    /// Returns the verdict in the words of the reports.
    pub fn worded(&self, suite: &'static Suite) -> Status {
        match self {
            Self::Passed => Status::Passed,
            Self::Skipped(skip) => Status::Skipped(skip.reason(suite)),
            Self::Failed(failures) => {
                Status::Failed(failures.iter().map(|it| it.worded(suite)).collect())
            }
        }
    }

    /// Returns the reason for a skip, which may be empty, or every failure in full, a line each.
    pub fn message(&self, suite: &'static Suite) -> String {
        self.worded(suite).message()
    }
}

impl Skip {
    fn reason(&self, suite: &'static Suite) -> String {
        match self {
            Self::Asked(reason) => reason.clone(),
            Self::StepFailed { id, .. } => format!("the step {id} failed"),
            Self::Class { class, has_failed } => {
                let how = if *has_failed { "failed" } else { "was skipped" };
                format!(
                    "depends on {}, which {how}",
                    suite.classes[*class].written_id()
                )
            }
            Self::Expected { test, .. } => expectation(suite, *test),
            Self::AfterExpected(skip) => format!("{}, as expected", skip.reason(suite)),
            Self::Dependency { test, has_failed } => {
                let how = if *has_failed { "failed" } else { "was skipped" };
                format!("depends on {}, which {how}", suite.id(*test))
            }
            Self::CutShort => "stopped before it had tried every order".to_owned(),
            Self::Stopped(Stop::Interrupted) => format!("{NOT_RUN}the run was interrupted"),
            Self::Stopped(Stop::FailFast) => format!("{NOT_RUN}--fail-fast ended the run"),
            Self::Stopped(Stop::ProcessEnded) => format!("{NOT_RUN}the process had to end"),
        }
    }
}

impl Failure {
    /// Returns the text in which `matching` looks. The place of a panic is no part of it.
    pub(super) fn said(&self, suite: &'static Suite) -> String {
        let text = self.worded(suite).text_beside("");
        let message = text
            .strip_prefix("panicked at ")
            .and_then(|it| it.split_once('\n'));
        message.map_or(text.clone(), |(_, message)| message.to_owned())
    }

    /// Puts the failure into words for the reports.
    pub fn worded(&self, suite: &'static Suite) -> Problem {
        Problem {
            heading: self.heading(suite),
            detail: self.detail().map(str::to_owned),
        }
    }

    /// What the user's code said.
    fn detail(&self) -> Option<&str> {
        match self {
            Self::Raised { text, .. } => Some(text),
            Self::NotRun(NotRun::After { cause, see: None }) | Self::Repeated { cause, .. } => {
                cause.detail()
            }
            _ => None,
        }
    }

    fn heading(&self, suite: &'static Suite) -> String {
        match self {
            Self::Raised { code, .. } if *code == Code::Test => String::new(),
            Self::Raised {
                code: Code::Stray, ..
            } => "another thread or task panicked, and `stray-panics` is denied\nif the test means to do that, give it the option `stray_panics`".to_owned(),
            Self::Raised { code, .. } => format!("{} failed", code.name(suite)),
            Self::Ended { code, end, order } => {
                let when = match order {
                    Some(order) => &format!(" under order {order}"),
                    None if *code == Code::Idle => ", while no test was running",
                    None => "",
                };
                format!("{} {}{when}", code.name(suite), end.predicate())
            }
            // These two are worded as libtest does.
            Self::DidNotPanic(test) => {
                format!("test did not panic as expected at {}", suite.place(*test))
            }
            Self::WrongPanic { test, message } => {
                let found = match message {
                    Some(message) => &format!(
                        "panic did not contain expected string\n      panic message: {message:?}"
                    ),
                    None => "expected panic with string value, found non-string value",
                };
                let expected = suite.def(*test).options.should_panic.unwrap_or("");
                format!("{found}\n expected substring: {expected:?}")
            }
            Self::NotInvoked => {
                "an interceptor returned without running the test: call `test.run()`, or `skip!`"
                    .to_owned()
            }
            Self::Order { order, explanation } => format!("order {order}: {explanation}"),
            Self::Worded(text) => text.clone(),
            Self::Unreadable { fixture, cause } => {
                let way = match cause {
                    Some(cause) => &format!("TOML: {cause}"),
                    None => "its `FromStr`",
                };
                let id = &suite.classes[*fixture].id;
                format!("what {id} shares does not come back through {way}")
            }
            Self::FolderKept(path) => format!("its TempDir is kept: {path}"),
            Self::ServiceEnded(end) => {
                format!("the service `{}` had ended ({})", end.name, end.status)
            }
            Self::Flaky => "it passed only on a retry, and `flaky` is denied".to_owned(),
            Self::Denied(skip) => {
                let reason = skip.reason(suite);
                let heading = format!("it was skipped, and `skipped` is denied: {reason}");
                heading.trim_end_matches(": ").to_owned()
            }
            Self::UnexpectedPass(test) => format!(
                "it passed, and is marked as the known failure {}: if that is fixed, remove `known_failure` at {}",
                suite.expectation(*test).map_or("", |it| it.label),
                suite.place(*test)
            ),
            Self::NotAsExpected(test) => {
                let text = suite.expectation(*test).and_then(|it| it.matching);
                let with_text = text.map_or(String::new(), |text| format!(" that says {text:?}"));
                let declared = expectation(suite, *test);
                format!("`{declared}` covers only a failure of the test itself{with_text}")
            }
            Self::Repeated { id, cause } => {
                let cause = cause.heading(suite);
                let cause = cause.trim_start_matches(NOT_RUN);
                let heading = format!("{id} failed when it was run again for this branch: {cause}");
                heading.trim_end_matches(": ").to_owned()
            }
            Self::NotRun(why) => format!("{NOT_RUN}{}", why.reason(suite)),
        }
    }
}

impl NotRun {
    fn reason(&self, suite: &'static Suite) -> String {
        let cases = |how: String| {
            format!(
                "the list of cases has changed since start-up: {how}. \
                 Make `cases` give the same values, with the same `Debug` text, each time"
            )
        };
        match self {
            Self::After { cause, see } => match see {
                Some(id) => format!("{}; see {id}", cause.heading(suite)),
                None => cause.heading(suite),
            },
            Self::LostState(id) => {
                format!("its unit lost its state when the process ended in {id}")
            }
            Self::FixturesLost => {
                "the process that held its `run` fixtures has ended; see [process]".to_owned()
            }
            Self::SetupFailed => "a setup failed; see [setup]".to_owned(),
            Self::NoWorker(error) => format!("no worker could be started: {error}"),
            Self::NoThread(error) => format!("no thread could be started: {error}"),
            Self::NoLocks { folder, error } => format!(
                "cannot take its locks in {folder}: {error}; name another folder with --lock-dir"
            ),
            Self::NoRuntime(error) => format!("cannot start the tokio runtime: {error}"),
            Self::CaseCount { was, is } => cases(format!("it had {was} cases, and now has {is}")),
            Self::CaseGone(text) => cases(format!("the case {text} is gone")),
            Self::CasesDiffer => cases("other cases are gone".to_owned()),
            Self::NoResult => "the harness got no result for it".to_owned(),
        }
    }
}

impl Code {
    /// In the form of an id, such as `Shop::[before_all]`.
    pub fn id(self, suite: &Suite) -> String {
        let (class, marker) = match self {
            Self::Hook { class, index } => {
                (class, marker(suite.classes[class].table.hooks[index].kind))
            }
            Self::Drop { class } => (class, "drop"),
            _ => return self.name(suite),
        };
        format!("{}::[{marker}]", suite.classes[class].id)
    }

    /// As the subject of a sentence.
    fn name(self, suite: &Suite) -> String {
        let is_setup = |class| suite.fixtures.setups.contains(&class);
        let name = |class: usize| suite.classes[class].def().name;
        match self {
            Self::Test => "the test".to_owned(),
            Self::Hook { class, .. } if is_setup(class) => format!("the setup `{}`", name(class)),
            Self::Drop { class } if is_setup(class) => {
                format!("dropping the guard of the setup `{}`", name(class))
            }
            Self::Hook { class, index } => {
                let class = &suite.classes[class];
                let hook = &class.table.hooks[index];
                let kind = match hook.kind {
                    Hook::New => "the constructor",
                    other => marker(other),
                };
                format!("{kind} `{}` of {}", hook.name, class.id)
            }
            Self::Drop { class } => format!("the Drop of {}", suite.classes[class].id),
            Self::Interceptor => "an interceptor".to_owned(),
            Self::Stray => "another thread or task".to_owned(),
            Self::Cases => "evaluating `cases`".to_owned(),
            Self::StoppingRuntime => "a task that was dropped with its runtime".to_owned(),
            Self::EndingThread => "the Drop of a thread-local".to_owned(),
            Self::Harness => "the process".to_owned(),
            Self::Idle => "a worker".to_owned(),
            Self::Holding => "the process of the setups and `run` fixtures".to_owned(),
        }
    }
}

fn expectation(suite: &Suite, test: Test) -> String {
    match suite.expectation(test) {
        Some(it) if it.kind == Expected::KnownFailure => format!("known failure: {}", it.label),
        other => format!("quarantined: {}", other.map_or("", |it| it.label)),
    }
}

fn marker(hook: Hook) -> &'static str {
    match hook {
        Hook::New => "new",
        Hook::BeforeAll => "before_all",
        Hook::BeforeEach => "before_each",
        Hook::AfterEach => "after_each",
        Hook::AfterAll => "after_all",
        Hook::Share => "share",
        Hook::Reset => "reset",
    }
}

impl End {
    /// The rest of a sentence about what ended.
    pub fn predicate(&self) -> String {
        match self {
            Self::Exit(Exit::Exited(Some(code))) => format!("called exit({code})"),
            Self::Exit(Exit::Exited(None)) => "called exit".to_owned(),
            Self::Exit(Exit::Aborted) if cfg!(panic = "abort") => {
                format!("{ABORTED}, as any panic or `skip!` does under `-C panic=abort`")
            }
            Self::Exit(Exit::Replaced) => {
                "called exec, or closed the harness's files".to_owned()
            }
            Self::Exit(Exit::Aborted) => ABORTED.to_owned(),
            Self::Exit(Exit::Segfaulted) => "hit a segmentation fault (SIGSEGV)".to_owned(),
            Self::Exit(Exit::Other(how)) => format!("was ended by {how}"),
            Self::TimedOut(timeout) => format!("timed out after {}", duration::exact(*timeout)),
            Self::Interrupted => "was killed, since the run was interrupted".to_owned(),
            Self::FixturesLost => "was killed, since the process of the setups and `run` fixtures had ended; see [process]".to_owned(),
Self::Lingered => "did not end after its last test, and was killed".to_owned(),
        }
    }
}

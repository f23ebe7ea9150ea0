//! `known_failure` and `quarantine`. An expectation is no verdict of its own: it turns a failure that
//! it covers into a skip that keeps the failure, and the pass of a known failure into a failure.

use super::{Code, End, Failure, Skip, Verdict};
use crate::report::Expected;
use crate::suite::{Expectation, Suite, Test};

/// Returns the verdict that the test gets, given how it has ended.
pub(crate) fn apply(suite: &'static Suite, test: Test, verdict: Verdict) -> Verdict {
    let Some(expectation) = suite.expectation(test) else {
        return verdict;
    };
    match verdict {
        Verdict::Passed if expectation.kind == Expected::KnownFailure => {
            Failure::UnexpectedPass(test).into()
        }
        Verdict::Failed(failures) if covers(suite, expectation, &failures) => {
            Verdict::Skipped(Skip::Expected { test, failures })
        }
        Verdict::Failed(mut failures) if failures.iter().any(is_the_tests_own) => {
            failures.push(Failure::NotAsExpected(test));
            Verdict::Failed(failures)
        }
        other => other,
    }
}

/// One failure of a hook is enough to keep the test red, so that it cannot hide behind a known one.
fn covers(suite: &'static Suite, expectation: Expectation, failures: &[Failure]) -> bool {
    let mut real = failures
        .iter()
        .filter(|it| !matches!(it, Failure::FolderKept(_) | Failure::ServiceEnded(_)));
    let has_text = |text| real.clone().any(|it| it.said(suite).contains(text));
    expectation.matching.is_none_or(has_text) && real.all(is_the_tests_own)
}

fn is_the_tests_own(failure: &Failure) -> bool {
    matches!(
        failure,
        Failure::Raised {
            code: Code::Test,
            ..
        } | Failure::Ended {
            code: Code::Test,
            end: End::Exit(_) | End::TimedOut(_),
            ..
        } | Failure::DidNotPanic(_)
            | Failure::WrongPanic { .. }
            | Failure::Order { .. }
    )
}

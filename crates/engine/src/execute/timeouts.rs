//! How long each call of the user's code may take.

use std::time::Duration;

use crate::protocol::{Attempt, CallSettings};
use crate::suite::{Suite, Test};
use crate::verdict::Subject;

/// Returns the timeout that is written on the test, or else on its nearest class.
pub(super) fn of_test(suite: &Suite, test: Test) -> Option<Duration> {
    let of_class = || suite.classes[test.class?].timeout;
    suite.def(test).options.timeout.or_else(of_class)
}

/// Returns the timeout that is written on the attempt's top-level class or free test.
fn of_root(suite: &Suite, attempt: &Attempt) -> Option<Duration> {
    let test = attempt.tasks.first()?.test;
    match suite.path(test) {
        [top_level, ..] => suite.classes[*top_level].timeout,
        [] => of_test(suite, test),
    }
}

/// Returns the timeout of a call that is made for `subject`.
///
/// Code that has not `declared` one gets the run's default, or the timeout of the test or class that
/// it serves if that is longer. Setups and `run` fixtures have no default.
pub(super) fn of_call(
    suite: &Suite,
    attempt: &Attempt,
    settings: CallSettings,
    subject: Subject,
    declared: Option<Duration>,
) -> Option<Duration> {
    if settings.is_debugged {
        return None;
    } else if declared.is_some() {
        return declared;
    }
    let default = settings.timeout?;
    let served = match subject {
        Subject::Setup | Subject::Teardown => return None,
        Subject::Test(position) => {
            of_test(suite, attempt.tasks[position - attempt.first_position].test)
        }
        Subject::Class { class, .. } if suite.classes[class].options().fixture.is_none() => {
            suite.classes[class].timeout
        }
        _ => of_root(suite, attempt),
    };
    served.max(Some(default))
}

/// Returns the timeout for dropping what an attempt leaves behind: its tasks and its thread-locals.
pub(super) fn of_leftovers(
    suite: &Suite,
    attempt: &Attempt,
    settings: CallSettings,
) -> Option<Duration> {
    let longer = of_root(suite, attempt).max(settings.timeout);
    longer.filter(|_| !settings.is_debugged)
}

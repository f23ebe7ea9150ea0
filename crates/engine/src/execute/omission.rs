//! Decides which calls an order search leaves out.

use crate::protocol::{Attempt, Omission};
use crate::suite::Suite;
use crate::verdict::{Code, Subject};

/// Returns whether `code`, when it is called for `subject` in this attempt, is to be left out.
pub(super) fn omits(
    Omission { position, codes }: &Omission,
    suite: &Suite,
    attempt: &Attempt,
    code: Code,
    subject: Subject,
) -> bool {
    let is_around = match subject {
        Subject::Test(own) => own == *position,
        // A trial opens a class once, so these codes run around no other test.
        _ => (position.checked_sub(attempt.first_position))
            .and_then(|at| attempt.tasks.get(at))
            .is_some_and(|task| match subject {
                Subject::Class { class, .. }
                    if suite.classes[class].options().fixture.is_none() =>
                {
                    suite.path(task.test).contains(&class)
                }
                _ => true,
            }),
    };
    is_around && (code == Code::Test || codes.contains(&code))
}

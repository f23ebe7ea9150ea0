//! Finds what has stopped or broken a test. A record says that only in the words of the verdict.

use procession_report::{Status, TestResult};

/// The words before and after the id, in each way that the harness has to name a cause.
const PHRASES: [(&str, &str); 7] = [
    ("; see ", ""),
    ("the step ", " failed"),
    ("depends on ", ", which "),
    ("when the process ended in ", ""),
    ("", " failed when it was run again"),
    (" fails after ", " in their declared order"),
    (" fails after ", ""),
];

/// Returns the texts in the verdict that stand where the id of a cause would.
pub(super) fn candidates(result: &TestResult) -> impl Iterator<Item = &str> {
    let (reason, problems) = match &result.last.status {
        Status::Passed => (None, &[][..]),
        Status::Skipped(reason) => (Some(&**reason), &[][..]),
        Status::Failed(problems) => (None, &problems[..]),
    };
    let headings = problems.iter().map(|it| &*it.heading);
    reason.into_iter().chain(headings).flat_map(ids_in)
}

fn ids_in(text: &str) -> impl Iterator<Item = &str> {
    PHRASES.iter().filter_map(move |(before, after)| {
        let (_, rest) = text.split_once(before)?;
        match *after {
            "" => Some(rest),
            after => Some(rest.rsplit_once(after)?.0),
        }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_phrase_gives_its_id() {
        for text in [
            "the step A::b failed",
            "the step A::b failed, as expected",
            "depends on A::b, which was skipped",
            "not run: before_all `x` of A failed; see A::b",
            "not run: its unit lost its state when the process ended in A::b",
            "A::b failed when it was run again for this branch",
        ] {
            assert_eq!(super::ids_in(text).collect::<Vec<_>>(), ["A::b"], "{text}");
        }
    }
}

//! What follows a failure in every format: its case, and the commands that bring it back.

use super::Replay;
use crate::plan::Plan;
use crate::report::{Advice, shortened};
use crate::verdict::{Subject, TaskResult};

/// How many characters of a case's value are shown.
const LONGEST_CASE: usize = 2000;

/// There are none for a test that passed at once.
pub(super) fn lines(result: &TaskResult, plan: &Plan, replay: &Replay<'_>) -> Vec<Advice> {
    let mut lines = Vec::new();
    if !result.verdict.is_failed() && result.earlier.is_empty() {
        return lines;
    }
    let mut add = |label: &'static str, key: &'static str, text: Option<String>| {
        lines.extend(text.map(|text| line(label, key, text)));
    };

    add("case", "case", case(result, plan));
    if result.earlier.iter().any(|it| it.kept_its_worker) {
        let note = "the retry ran on the same worker, with what the failed try left in its \
                    statics; --isolate process gives each try a new one";
        add("note", "note", Some(note.to_owned()));
    }
    if result.verdict.is_failed() {
        add("replay", "replay", Some(replay.failure(result)));
        add(
            "that order alone",
            "order_alone",
            replay.order_alone(result),
        );
        add("in context", "in_context", replay.in_context(result));
        add(
            "with these set as they were",
            "variables",
            replay.variables(),
        );
    }
    lines
}

/// The lines for a result of a round of `--repeat`.
pub(super) fn of_round(
    number: u64,
    result: &TaskResult,
    plan: &Plan,
    replay: &Replay<'_>,
) -> Vec<Advice> {
    let mut lines = lines(result, plan, replay);
    if !lines.is_empty() {
        lines.insert(
            0,
            line("first failed in round", "round", number.to_string()),
        );
    }
    lines
}

fn case(result: &TaskResult, plan: &Plan) -> Option<String> {
    let Subject::Test(position) = result.subject else {
        return None;
    };
    let case = plan.tasks[position].case.as_ref()?;
    let text = shortened(&case.text, LONGEST_CASE);
    Some(crate::base::phrase::one_line(&text).into_owned())
}

/// Makes one line of advice. People read `label`, and programs find the line by `key`.
pub(super) fn line(label: &'static str, key: &'static str, text: String) -> Advice {
    Advice {
        label: label.into(),
        key: key.into(),
        text,
    }
}

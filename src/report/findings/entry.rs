//! Puts each finding into words, once for all formats, and writes the orders that show it.

use crate::base::exit;
use crate::base::phrase::shell_command;
use crate::check::{Conclusion, Diagnosis, Finding, Names, Teardown};
use crate::host::TRIAL_MARK;
use crate::report::advice::Line;
use crate::report::{Run, paths};

/// How many ids a line lists before it counts the rest.
const MOST_LISTED: usize = 8;

pub(super) struct Entry<'a> {
    pub(super) id: &'a str,
    /// Nothing for a teardown.
    pub(super) test: Option<usize>,
    pub(super) kind: &'static str,
    /// The culprits, or the candidates.
    pub(super) tests: Vec<&'a str>,
    pub(super) headline: String,
    pub(super) message: &'a str,
    /// The command that shows it comes first.
    pub(super) advice: Vec<Line>,
}

impl<'a> Entry<'a> {
    pub(super) fn all(conclusion: &'a Conclusion, run: &Run) -> Vec<Self> {
        let mut entries = Vec::new();
        for finding in &conclusion.report.findings {
            entries.push(Self::of_test(finding, conclusion, run));
        }
        for teardown in &conclusion.teardowns {
            entries.push(Self::of_teardown(teardown, &conclusion.names, run));
        }
        entries
    }

    fn of_test(finding: &'a Finding, conclusion: &'a Conclusion, run: &Run) -> Self {
        let names = &conclusion.names;
        let id = names.test(finding.victim);
        let tests = match &finding.diagnosis {
            Diagnosis::FailsAfter(culprits) | Diagnosis::Needs(culprits) => {
                culprits.iter().map(|&one| names.culprit(one)).collect()
            }
            Diagnosis::Unexplained { candidates } => names.tests(candidates),
            _ => Vec::new(),
        };
        let (kind, headline) = headline(&finding.diagnosis, id, &tests);
        let mut advice = replay(id, &names.tests(&finding.order), run);
        if let Diagnosis::Rearranged { passing } = &finding.diagnosis {
            let text = command(id, "passes", &names.tests(passing), run);
            advice.push(line("it passes in", "passes_in", text));
        }
        let has_reset = run.settings.searching.reset.is_some();
        let hint = hint(&finding.diagnosis, has_reset);
        advice.extend(hint.map(|text| line("hint", "hint", text.to_owned())));
        Self {
            id,
            test: Some(finding.victim),
            kind,
            tests,
            headline,
            message: &finding.message,
            advice,
        }
    }

    fn of_teardown(teardown: &'a Teardown, names: &Names, run: &Run) -> Self {
        let id = &teardown.id;
        Self {
            id,
            test: None,
            kind: "teardown",
            tests: Vec::new(),
            headline: format!("teardown failed: {id}"),
            message: &teardown.message,
            advice: replay(id, &names.tests(&teardown.order), run),
        }
    }
}

/// The kind, and the line for people.
fn headline(diagnosis: &Diagnosis, id: &str, tests: &[&str]) -> (&'static str, String) {
    let all = tests.join(", ");
    match diagnosis {
        Diagnosis::FailsAfter(_) => (
            "fails-after",
            format!("order-dependent: {id} fails after {all}"),
        ),
        Diagnosis::Needs(_) => ("needs", format!("order-dependent: {id} needs {all}")),
        Diagnosis::Rearranged { .. } => (
            "rearranged",
            format!(
                "order-dependent: {id} fails in one order of the tests that are declared before it"
            ),
        ),
        Diagnosis::OutlivesProcess { passed_at_first } => {
            let story = match passed_at_first {
                true => "passed at first and has failed ever since",
                false => "failed at first and has passed ever since",
            };
            (
                "outlives-process",
                format!("outlives the process: {id} {story}"),
            )
        }
        Diagnosis::Flaky => ("flaky", format!("flaky: {id}")),
        Diagnosis::AlwaysFails => ("always-fails", format!("always fails: {id}")),
        Diagnosis::Unexplained { .. } if tests.is_empty() => {
            ("unexplained", format!("unexplained: {id} failed"))
        }
        Diagnosis::Unexplained { .. } => (
            "unexplained",
            format!(
                "unexplained: {id} failed; candidates left: {}",
                some_of(tests)
            ),
        ),
    }
}

fn hint(diagnosis: &Diagnosis, has_reset: bool) -> Option<&'static str> {
    Some(match (diagnosis, has_reset) {
        (Diagnosis::OutlivesProcess { .. }, true) => {
            "some test leaves state outside the process that --order-reset does not reset"
        }
        (
            Diagnosis::OutlivesProcess {
                passed_at_first: true,
            },
            _,
        ) => {
            "some test has left state outside the process, as in a file or a database; give \
             --order-reset a command that clears it, and the search will name that test"
        }
        (Diagnosis::OutlivesProcess { .. }, _) => {
            "it needs what some test has since left outside the process, so the replay passes \
             until that is gone; give --order-reset a command that clears it, and the search will \
             name that test"
        }
        (Diagnosis::Flaky | Diagnosis::AlwaysFails, false) => {
            "state that tests leave in a file or a database can look like this; if it uses any, \
             give --order-reset a command that clears it"
        }
        _ => return None,
    })
}

fn line(label: &'static str, key: &'static str, text: String) -> Line {
    Line { label, key, text }
}

fn replay(id: &str, order: &[&str], run: &Run) -> Vec<Line> {
    let mut lines = vec![line("replay", "replay", command(id, "fails", order, run))];
    let variables = run.replay.variables();
    lines.extend(variables.map(|text| line("with these set as they were", "variables", text)));
    lines
}

/// Writes the order to a file, and gives the command that runs it as its trial ran.
fn command(id: &str, verdict: &str, order: &[&str], run: &Run) -> String {
    let settings = run.settings;
    let order = order.join("\n");
    let text = format!("{TRIAL_MARK}\n# An order in which {id} {verdict}.\n{order}\n");
    let (path, saved) = paths::keep_order(&settings.launch, id, verdict, &text);
    if let Err(error) = saved {
        exit::say(format_args!(
            "error: {error}; this is what it would hold:\n{text}"
        ));
    }
    let command = run.replay.order_file(&path);
    if settings.given.order_reset.is_none() {
        return command;
    }
    let reset = settings.searching.reset.clone().unwrap_or_default();
    let flag = shell_command(&["--order-reset".to_owned(), reset]);
    format!("{command} {flag}")
}

pub(super) fn some_of(ids: &[&str]) -> String {
    match ids.split_at_checked(MOST_LISTED) {
        Some((listed, rest)) if !rest.is_empty() => {
            format!("{} and {} more", listed.join(", "), rest.len())
        }
        _ => ids.join(", "),
    }
}

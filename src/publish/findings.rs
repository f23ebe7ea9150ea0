//! Puts what a search has found into words, and writes the orders that show it.

use super::advice::line;
use super::{Replay, paths};
use crate::base::phrase::shell_command;
use crate::check::{Conclusion, Diagnosis, Finding, Names, Teardown};
use crate::os::exit;
use crate::plan::{Plan, TRIAL_MARK, has_reset_hook};
use crate::report::record::RecordWriter;
use crate::report::{
    self, Advice, Catalogue, Coverage, FindingReports, Out, SearchFinding, SearchSummary, Shortfall,
};
use crate::settings::{Mode, Searching, Settings};

pub(crate) struct SearchPublisher<'a> {
    settings: &'a Settings,
    /// A `run` fixture has a `#[reset]`.
    has_reset_hook: bool,
    replay: Replay<'a>,
    reports: FindingReports<'a>,
}

impl<'a> SearchPublisher<'a> {
    pub(crate) fn new(
        plan: &'a Plan,
        catalogue: &'a Catalogue,
        settings: &'a Settings,
        out: Out,
        record: Option<RecordWriter>,
    ) -> Self {
        let replay = Replay::new(plan, settings);
        report::list::preamble(&plan.notes, replay.seed().as_ref());
        let title = match settings.mode {
            Mode::Check => "order check",
            _ => "order bisect",
        };
        let (options, files) = (
            settings.reporting.options,
            paths::report_files(plan, settings),
        );
        let reports = FindingReports::new(catalogue, title, options, files, record, out);
        Self {
            settings,
            has_reset_hook: has_reset_hook(plan),
            replay,
            reports,
        }
    }

    /// Reports all that is known, and returns whether it was delivered.
    pub(crate) fn conclude(mut self, conclusion: &Conclusion<'_>, seed_was_read: bool) -> bool {
        self.replay.uses_seed |= seed_was_read;
        let (report, names) = (&conclusion.report, &conclusion.names);
        let of_tests = report.findings.iter().map(|it| self.of_test(it, names));
        let of_teardowns = conclusion
            .teardowns
            .iter()
            .map(|it| self.of_teardown(it, names));
        let overlapping = names.tests(&report.failed_only_in_overlap);
        let summary = SearchSummary {
            findings: of_tests.chain(of_teardowns).collect(),
            positions: names.positions.clone(),
            never_ran: names.tests(&report.never_ran),
            failed_only_in_overlap: [overlapping, conclusion.teardowns_in_overlap.clone()].concat(),
            changed_files: conclusion.leftovers.clone(),
            coverage: Coverage {
                rounds: report.rounds,
                trials: report.trials,
                pairs: report.pairs,
                pairs_covered: report.pairs_covered,
                shortfall: (!report.is_complete).then(|| shortfall(&self.settings.searching)),
                full_cover_rounds: report.full_cover.rounds,
                full_cover_time: conclusion.time_for_full_cover,
            },
            is_check: self.settings.mode == Mode::Check,
            is_interrupted: report.is_interrupted,
            obstacle: conclusion.obstacle.as_ref().map(ToString::to_string),
            seed: self.replay.uses_seed.then_some(self.settings.ordering.seed),
            duration: conclusion.duration,
        };
        self.reports.conclude(&summary)
    }

    /// Reports that a setup kept the search from starting.
    pub(crate) fn abandon(self, why: &str) {
        self.reports.abandon(why);
    }

    fn of_test(&self, finding: &Finding, names: &Names<'_>) -> SearchFinding {
        let id = names.test(finding.victim);
        let tests = match &finding.diagnosis {
            Diagnosis::FailsAfter(culprits) | Diagnosis::Needs(culprits) => culprits
                .iter()
                .map(|&one| names.culprit(one).to_owned())
                .collect(),
            Diagnosis::Unexplained { candidates } => names.tests(candidates),
            Diagnosis::FailsAfterDeclared { culprit, .. } => names.tests(&[*culprit]),
            _ => Vec::new(),
        };
        let (kind, headline) = headline(&finding.diagnosis, id, &tests);
        let mut advice = self.replay_of(id, &names.tests(&finding.order));
        if let Diagnosis::Rearranged { passing } | Diagnosis::FailsAfterDeclared { passing, .. } =
            &finding.diagnosis
        {
            let text = self.command(id, "passes", &names.tests(passing));
            advice.push(line("it passes in", "passes_in", text));
        }
        let hint = match finding.diagnosis {
            Diagnosis::OutlivesProcess { .. } if self.has_reset_hook => Some(
                "some test leaves state outside the process that neither a `#[reset]` nor --order-reset resets",
            ),
            _ => hint(&finding.diagnosis, self.settings.searching.reset.is_some()),
        };
        advice.extend(hint.map(|text| line("hint", "hint", text.to_owned())));
        SearchFinding {
            id: id.to_owned(),
            position: Some(names.positions[finding.victim]),
            kind,
            tests,
            headline,
            message: finding.message.clone(),
            advice,
        }
    }

    fn of_teardown(&self, teardown: &Teardown, names: &Names<'_>) -> SearchFinding {
        let id = &teardown.id;
        SearchFinding {
            id: id.clone(),
            position: None,
            kind: "teardown",
            tests: Vec::new(),
            headline: format!("teardown failed: {id}"),
            message: teardown.message.clone(),
            advice: self.replay_of(id, &names.tests(&teardown.order)),
        }
    }

    fn replay_of(&self, id: &str, order: &[String]) -> Vec<Advice> {
        let mut lines = vec![line("replay", "replay", self.command(id, "fails", order))];
        let variables = self.replay.variables();
        lines.extend(variables.map(|text| line("with these set as they were", "variables", text)));
        lines
    }

    /// Writes the order to a file, and returns the command that runs it as its trial ran.
    fn command(&self, id: &str, verdict: &str, order: &[String]) -> String {
        let order = order.join("\n");
        let text = format!("{TRIAL_MARK}\n# An order in which {id} {verdict}.\n{order}\n");
        let (path, saved) = self.replay.save_order(id, verdict, &text);
        if let Err(error) = saved {
            exit::say(format_args!(
                "error: {error}; this is what it would hold:\n{text}"
            ));
        }
        let command = self.replay.order_file(&path);
        match &self.settings.given.order_reset {
            None => command,
            Some(reset) => format!(
                "{command} {}",
                shell_command(&["--order-reset".to_owned(), reset.clone()])
            ),
        }
    }
}

fn shortfall(searching: &Searching) -> Shortfall {
    match (searching.budget, searching.rounds) {
        (None, _) => Shortfall::Rounds,
        (Some(_), None | Some(usize::MAX)) => Shortfall::Budget,
        (Some(_), Some(_)) => Shortfall::RoundsAndBudget,
    }
}

/// Returns the kind, and the line for people.
fn headline(diagnosis: &Diagnosis, id: &str, tests: &[String]) -> (&'static str, String) {
    let all = tests.join(", ");
    match diagnosis {
        Diagnosis::FailsAfter(_) => (
            "fails-after",
            format!("order-dependent: {id} fails after {all}"),
        ),
        Diagnosis::FailsAfterDeclared { .. } => (
            "fails-after-declared",
            format!(
                "order-dependent: {id} fails after {all} in their declared order, and passes without it"
            ),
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
                SearchFinding::some_of(tests)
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

//! Turns what the dispatcher says into events that mean something outside this binary, and hands
//! them to the reports. It also adds the run to the history.

mod advice;
mod catalogue;
mod findings;
mod forecast;
mod history_update;
mod list;
mod order_files;
mod paths;
pub(crate) mod record;
mod replay;

use std::mem::take;

pub(crate) use catalogue::catalogue;
pub(crate) use findings::SearchPublisher;
use history_update::HistoryUpdate;
pub(crate) use list::list;
pub(crate) use paths::{remove_old, remove_old_at};
use replay::Replay;

use crate::dispatch::{self, Observer, Update};
use crate::history::Store;
use crate::plan::Plan;
use crate::report::record::RecordWriter;
use crate::report::{Catalogue, Event, Out, Reports, Summary, TestResult, Try};
use crate::settings::Settings;
use crate::suite::defs::FixtureScope;
use crate::verdict::{Skip, Subject, TaskResult, Verdict};

pub(crate) struct Publisher<'a> {
    plan: &'a Plan,
    settings: &'a Settings,
    /// How many tests may run at once.
    slots: usize,
    replay: Replay<'a>,
    history: Option<HistoryUpdate<'a>>,
    reports: Reports<'a>,
}

impl<'a> Publisher<'a> {
    pub(crate) fn new(
        plan: &'a Plan,
        catalogue: &'a Catalogue,
        settings: &'a Settings,
        history: Option<&'a Store>,
        slots: usize,
        out: Out,
    ) -> Self {
        let files = paths::report_files(plan, settings);
        Self {
            plan,
            settings,
            slots,
            replay: Replay::new(plan, settings),
            history: history.and_then(|store| HistoryUpdate::new(plan, store)),
            reports: Reports::new(catalogue, settings.reporting.options, files, out),
        }
    }

    /// Says whether the run is that of an order file which a search wrote. Its replays are so too.
    pub(crate) fn set_trial(&mut self, is_trial: bool) {
        self.replay.is_trial = is_trial;
    }

    /// Has the run added to this record too.
    pub(crate) fn set_record(&mut self, record: Option<RecordWriter>) {
        self.reports.set_record(record);
    }

    /// Returns whether every report has been delivered.
    pub(crate) fn is_sound(&self) -> bool {
        self.reports.is_sound()
    }

    /// Returns `None` for an update that no report needs.
    fn event(&mut self, update: Update) -> Option<Event> {
        Some(match update {
            Update::Started => Event::Started {
                seed: self.replay.seed(),
                notes: self.plan.notes.clone(),
                forecast: (self.settings.reporting.options.is_live)
                    .then(|| forecast::of(self.plan, self.slots))
                    .flatten(),
            },
            Update::SeedRead => {
                self.replay.uses_seed = true;
                Event::SeedRead(self.replay.seed()?)
            }
            Update::Result(result) => Event::Result(self.result(result)),
            Update::Event(event) => event,
            Update::TestsEnded(_) if !has_teardown(self.plan) => return None,
            Update::TestsEnded(summary) => Event::TestsEnded(summary),
            Update::Finished(summary) => Event::Finished(Summary {
                rerun: self.rerun(&summary),
                ..summary
            }),
        })
    }

    fn result(&self, mut result: TaskResult) -> TestResult {
        let advice = (result.advice.take())
            .unwrap_or_else(|| advice::lines(&result, self.plan, &self.replay));
        let has_failed_itself = result.verdict.is_failed() && !result.is_collateral;
        let has_passed_before = || match result.subject {
            Subject::Test(at) => self.plan.memories.get(at).is_some_and(|it| it.has_passed()),
            _ => false,
        };
        let is_newly_failed = has_failed_itself && has_passed_before();
        let mut earlier = Vec::new();
        for tried in &mut result.earlier {
            earlier.push(self.take_try(tried));
        }
        TestResult {
            subject: result.subject,
            last: self.take_try(&mut result),
            earlier,
            advice,
            is_collateral: result.is_collateral,
            expected: dispatch::expected(self.plan.suite, &result),
            is_newly_failed,
            remark: result.remark,
        }
    }

    /// Words one try. It moves the clues out of the result.
    fn take_try(&self, result: &mut TaskResult) -> Try {
        Try {
            number: result.try_number,
            status: result.verdict.worded(self.plan.suite),
            start: result.start,
            duration: result.duration,
            slot: result.slot,
            output: result.output.clone(),
            fixture_output: result.fixture_output.clone(),
            checkpoints: take(&mut result.clues.checkpoints),
            stacks: take(&mut result.clues.stacks),
            attachments: take(&mut result.clues.attachments),
            excused: match &result.verdict {
                Verdict::Skipped(Skip::Expected { failures, .. }) => failures
                    .iter()
                    .map(|it| it.worded(self.plan.suite))
                    .collect(),
                _ => Vec::new(),
            },
        }
    }

    /// Returns the command that runs what failed, if the history has this run's results. nextest has
    /// its own way to do that, and would show this one once for each unit.
    fn rerun(&self, summary: &Summary) -> Option<String> {
        let is_red = summary.failed > 0 || summary.interrupt.is_some();
        let is_recorded = self.history.as_ref().is_some_and(HistoryUpdate::is_working);
        (is_red && is_recorded && !self.settings.selection.names_units)
            .then(|| self.replay.last_failed())
    }
}

impl Observer for Publisher<'_> {
    fn observe(&mut self, update: Update) {
        if let Some(history) = &mut self.history {
            history.observe(&update);
        }
        if let Some(event) = self.event(update) {
            self.reports.report(event);
        }
    }

    fn explain_round(
        &mut self,
        number: u64,
        plan: &Plan,
        results: &mut dyn Iterator<Item = &mut TaskResult>,
    ) {
        let mut replay = Replay::new(plan, self.settings);
        replay.uses_seed |= self.replay.uses_seed;
        replay.is_trial = self.replay.is_trial;
        for result in results {
            result.advice = Some(advice::of_round(number, result, plan, &replay));
        }
    }
}

/// Returns whether a setup, or a fixture that outlasts the tests, may still have to be ended.
fn has_teardown(plan: &Plan) -> bool {
    let suite = plan.suite;
    let outlasts = |fixture| suite.fixture(fixture).scope >= FixtureScope::Worker;
    let mut running = plan.tasks.iter().filter(|task| task.runs());
    match suite.fixtures.setups[..] {
        [] if !suite.fixture_indices().any(outlasts) => false,
        [] => running.any(|task| suite.fixtures_of(task.test).into_iter().any(outlasts)),
        _ => running.next().is_some(),
    }
}

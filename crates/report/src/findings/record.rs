//! A search as a record, in which each test with a finding has failed.

use std::collections::HashSet;

use procession_os as os;

use super::{SearchFinding, SearchSummary, text};
use crate::{Advice, Catalogue, Event, Problem, Status, Subject, Summary, TestResult};

/// Returns the events of a run that has come to the same verdicts.
pub(super) fn events(summary: &SearchSummary, catalogue: &Catalogue) -> Vec<Event> {
    let mut notes = text::remarks(summary);
    notes.push(text::counts(summary));
    let mut events = vec![Event::Started {
        seed: None,
        notes,
        forecast: None,
    }];
    let never_ran: HashSet<&String> = summary.never_ran.iter().collect();
    let mut finding_at = vec![None; catalogue.tests.len()];
    for finding in &summary.findings {
        if let Some(position) = finding.position {
            finding_at[position] = Some(finding);
        }
    }
    for (at, test) in catalogue.tests.iter().enumerate() {
        let is_checked =
            summary.positions.binary_search(&at).is_ok() && !never_ran.contains(&test.id);
        let mut result = TestResult::failed(Subject::Test(at), "");
        match finding_at[at] {
            Some(finding) => result = failure(Subject::Test(at), finding),
            None if is_checked => result.last.status = Status::Passed,
            None => result.last.status = Status::Skipped("no trial gave it a verdict".to_owned()),
        }
        events.push(Event::Result(result));
    }
    for finding in &summary.findings {
        if finding.position.is_none() {
            events.push(Event::Result(failure(Subject::Teardown, finding)));
        }
    }
    if summary.is_interrupted {
        let why = summary
            .obstacle
            .as_deref()
            .unwrap_or("the search was interrupted");
        events.push(Event::Result(TestResult::failed(Subject::Process, why)));
    }
    events.push(Event::Finished(Summary {
        interrupt: os::interrupts().map(|it| it.first),
        duration: summary.duration,
        ..Summary::default()
    }));
    events
}

fn failure(subject: Subject, finding: &SearchFinding) -> TestResult {
    let mut result = TestResult::failed(subject, "");
    let problem = |heading: &str| Problem {
        heading: heading.to_owned(),
        detail: None,
    };
    result.last.status =
        Status::Failed(vec![problem(&finding.headline), problem(&finding.message)]);
    let (label, key, text) = ("finding".into(), "finding".into(), finding.kind.to_owned());
    result.advice.push(Advice { label, key, text });
    result.advice.extend_from_slice(&finding.advice);
    result
}

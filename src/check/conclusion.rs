//! All that a search has learnt, for the reports.

use std::time::Duration;

use super::search::{Culprit, SearchReport};
use crate::base::Refusal;
use crate::os::exit;
use crate::plan::Plan;

pub(crate) struct Conclusion<'a> {
    pub(crate) report: SearchReport,
    pub(crate) names: Names<'a>,
    /// Failures that are no test's, and are not searched into.
    pub(crate) teardowns: Vec<Teardown>,
    /// The ids of teardowns that failed only while trials overlapped.
    pub(crate) teardowns_in_overlap: Vec<String>,
    /// Files that changed during the search, if a finding may be due to one.
    pub(crate) leftovers: Vec<String>,
    /// What kept a trial from starting, and so ended the search.
    pub(crate) obstacle: Option<Refusal>,
    /// About how long the rounds of full cover would take.
    pub(crate) time_for_full_cover: Duration,
    pub(crate) duration: Duration,
}

/// What the search's numbers stand for.
pub(crate) struct Names<'a> {
    pub(super) plan: &'a Plan,
    /// The position of each test.
    pub(crate) positions: Vec<usize>,
    /// The id of each routine.
    pub(super) routines: Vec<String>,
}

pub(crate) struct Teardown {
    pub(crate) id: String,
    pub(crate) message: String,
    /// The tests of the shortest trial that showed it.
    pub(crate) order: Vec<usize>,
}

impl Conclusion<'_> {
    pub(crate) fn finding_count(&self) -> usize {
        self.report.findings.len() + self.teardowns.len()
    }

    pub(crate) fn exit_code(&self) -> u8 {
        let interrupt = crate::os::interrupts().filter(|_| self.report.is_interrupted);
        let is_green = self.finding_count() == 0 && !self.report.is_interrupted;
        exit::code(is_green, interrupt.map(|it| it.first))
    }
}

impl Names<'_> {
    pub(crate) fn test(&self, test: usize) -> &str {
        &self.plan.ids[self.positions[test]]
    }

    pub(crate) fn tests(&self, tests: &[usize]) -> Vec<String> {
        tests
            .iter()
            .map(|&test| self.test(test).to_owned())
            .collect()
    }

    pub(crate) fn culprit(&self, culprit: Culprit) -> &str {
        match culprit {
            Culprit::Test(test) => self.test(test),
            Culprit::Routine(routine) => &self.routines[routine],
        }
    }
}

//! `--order-check` and `--order-bisect`: finds tests that depend on each other by accident.

mod layout;
mod search;
mod trials;

use std::time::{Duration, Instant};

use layout::Layout;
use search::Kind;
use trials::{OnWorkers, Seen};

use crate::base::{Refusal, exit, refuse};
use crate::event::Verdict;
use crate::execute::Setups;
use crate::host::Runner;
use crate::plan::Plan;
use crate::settings::{Mode, Settings};

/// Where the search stands as a trial starts.
pub(crate) struct Progress<'a> {
    pub(crate) round: usize,
    pub(crate) rounds: usize,
    pub(crate) trials: usize,
    pub(crate) findings: usize,
    /// The test whose failure is being explained, and how many tests may still be to blame.
    pub(crate) explaining: Option<(&'a str, usize)>,
}

/// All that a search has learnt.
pub(crate) struct Conclusion {
    pub(crate) findings: Vec<Finding>,
    /// The ids of tests that got no verdict in any trial.
    pub(crate) never_ran: Vec<String>,
    pub(crate) tests: usize,
    pub(crate) rounds: usize,
    /// The least that covering every pair takes.
    pub(crate) rounds_needed: usize,
    pub(crate) trials: usize,
    pub(crate) pairs_covered: usize,
    pub(crate) pairs: usize,
    pub(crate) is_interrupted: bool,
    pub(crate) duration: Duration,
}

pub(crate) struct Finding {
    pub(crate) victim: String,
    pub(crate) cause: Cause,
    /// The positions of an order in which it fails.
    pub(crate) order: Vec<usize>,
    pub(crate) message: String,
}

/// Tests are given by id.
pub(crate) enum Cause {
    FailsAfter(Vec<String>),
    Needs(Vec<String>),
    /// Order decides, but only among tests that it cannot run without. It passes in these positions' order.
    Rearranged(Vec<usize>),
    Flaky,
    AlwaysFails,
    /// The search ended first; these were still suspected.
    Unexplained(Vec<String>),
    /// A failure that is no test's, and is not searched into.
    Teardown,
}

impl Conclusion {
    pub(crate) fn exit_code(&self) -> u8 {
        let interrupt = crate::base::interrupts::get().filter(|_| self.is_interrupted);
        exit::code(self.findings.is_empty(), interrupt.map(|(first, _)| first))
    }
}

/// The setups run once for the whole search. The error is that of one that did not pass.
pub(crate) fn search(
    plan: &Plan,
    settings: &Settings,
    runner: &Runner,
    show: &mut dyn FnMut(&Progress<'_>),
) -> Result<Conclusion, Refusal> {
    let start = Instant::now();
    let layout = Layout::new(plan);
    let (mut setups, verdict) = Setups::start(
        plan.suite,
        !layout.positions.is_empty(),
        crate::host::guardian::announce,
    );
    if !verdict.is_passed() {
        setups.undo();
        let message = verdict.message(plan.suite);
        if let Verdict::Skipped(_) = verdict {
            refuse!("nothing was checked, since a setup skipped the run: {message}");
        }
        refuse!("{message}");
    }
    let mut trials = OnWorkers {
        plan,
        runner,
        positions: &layout.positions,
        show,
        seen: Seen::default(),
    };
    let report = match settings.mode {
        Mode::Check => search::check(
            &layout.root(),
            settings.searching.rounds.unwrap_or(search::DEFAULT_ROUNDS),
            &mut trials,
        ),
        _ => search::bisect(&layout.root(), &mut trials),
    };
    let undone = setups.undo();

    let positions = |tests: &[usize]| -> Vec<usize> {
        tests.iter().map(|&test| layout.positions[test]).collect()
    };
    let id = |test: usize| plan.ids[layout.positions[test]].clone();
    let ids = |tests: &[usize]| -> Vec<String> { tests.iter().copied().map(id).collect() };
    let explained = report.findings.into_iter().map(|found| {
        let cause = match found.kind {
            Kind::FailsAfter(polluters) => Cause::FailsAfter(ids(&polluters)),
            Kind::Needs(setters) => Cause::Needs(ids(&setters)),
            Kind::Rearranged { passing } => Cause::Rearranged(positions(&passing)),
            Kind::Flaky => Cause::Flaky,
            Kind::AlwaysFails => Cause::AlwaysFails,
        };
        Finding {
            victim: id(found.victim),
            cause,
            order: positions(&found.order),
            message: found.message,
        }
    });
    let unexplained = report.unexplained.into_iter().map(|open| {
        let cause = Cause::Unexplained(ids(&open.candidates.unwrap_or_default()));
        Finding {
            victim: id(open.victim),
            cause,
            order: positions(&open.order),
            message: open.message,
        }
    });
    let guards = undone.is_failed().then(|| Finding {
        victim: "[teardown]".to_owned(),
        cause: Cause::Teardown,
        order: layout.positions[..1].to_vec(),
        message: undone.message(plan.suite),
    });
    Ok(Conclusion {
        findings: explained
            .chain(unexplained)
            .chain(trials.seen.teardowns)
            .chain(guards)
            .collect(),
        never_ran: ids(&report.never_ran),
        tests: layout.positions.len(),
        rounds: report.rounds,
        rounds_needed: report.rounds_needed,
        trials: report.trials,
        pairs_covered: report.pairs_covered,
        pairs: report.pairs,
        is_interrupted: report.interrupted,
        duration: start.elapsed(),
    })
}

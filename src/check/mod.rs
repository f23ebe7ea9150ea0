//! `--order-check` and `--order-bisect`: finds tests that depend on each other by accident.

mod layout;
mod search;
mod trials;

use std::time::{Duration, Instant};

use layout::Layout;
use search::Kind;
use trials::{OnWorkers, Seen};

use crate::event::Verdict;
use crate::plan::Plan;
use crate::run::{self, Runner};
use crate::settings::Mode;
use crate::{ambient, exit, os};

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
    pub(crate) seed_was_read: bool,
    pub(crate) duration: Duration,
}

pub(crate) struct Finding {
    pub(crate) victim: String,
    pub(crate) cause: Cause,
    /// The slots of an order in which it fails.
    pub(crate) order: Vec<usize>,
    pub(crate) message: String,
}

/// Tests are given by id.
pub(crate) enum Cause {
    FailsAfter(Vec<String>),
    Needs(Vec<String>),
    /// Order decides, but only among tests that it cannot run without. It passes in these slots' order.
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
        match os::interrupts() {
            Some((signal, _)) if self.is_interrupted => exit::interrupted(signal),
            _ if self.findings.is_empty() => exit::PASSED,
            _ => exit::FAILED,
        }
    }
}

/// The setups run once for the whole search. The error is that of one that did not pass.
pub(crate) fn search(
    plan: &Plan,
    mode: Mode,
    runner: &Runner,
    show: &mut dyn FnMut(&Progress<'_>),
) -> Result<Conclusion, String> {
    let start = Instant::now();
    let layout = Layout::new(plan);
    let (mut setups, verdict) = run::begin(plan, !layout.slots.is_empty());
    if !verdict.is_passed() {
        setups.undo();
        return Err(match verdict {
            Verdict::Ignored(reason) => {
                format!("nothing was checked, since a setup skipped the run: {reason}")
            }
            failed => failed.message(),
        });
    }
    let mut trials = OnWorkers {
        plan,
        runner,
        slots: &layout.slots,
        show,
        seen: Seen::default(),
    };
    let report = match mode {
        Mode::Check { rounds } => search::check(
            &layout.root(),
            rounds.unwrap_or(search::DEFAULT_ROUNDS),
            &mut trials,
        ),
        _ => search::bisect(&layout.root(), &mut trials),
    };
    let undone = setups.undo();

    let slots =
        |tests: &[usize]| -> Vec<usize> { tests.iter().map(|&test| layout.slots[test]).collect() };
    let id = |test: usize| plan.ids[layout.slots[test]].clone();
    let ids = |tests: &[usize]| -> Vec<String> { tests.iter().copied().map(id).collect() };
    let explained = report.findings.into_iter().map(|found| {
        let cause = match found.kind {
            Kind::FailsAfter(polluters) => Cause::FailsAfter(ids(&polluters)),
            Kind::Needs(setters) => Cause::Needs(ids(&setters)),
            Kind::Rearranged { passing } => Cause::Rearranged(slots(&passing)),
            Kind::Flaky => Cause::Flaky,
            Kind::AlwaysFails => Cause::AlwaysFails,
        };
        Finding {
            victim: id(found.victim),
            cause,
            order: slots(&found.order),
            message: found.message,
        }
    });
    let unexplained = report.unexplained.into_iter().map(|open| {
        let cause = Cause::Unexplained(ids(&open.candidates.unwrap_or_default()));
        Finding {
            victim: id(open.victim),
            cause,
            order: slots(&open.order),
            message: open.message,
        }
    });
    let guards = undone.is_failed().then(|| Finding {
        victim: "[teardown]".to_owned(),
        cause: Cause::Teardown,
        order: layout.slots[..1].to_vec(),
        message: undone.message(),
    });
    Ok(Conclusion {
        findings: explained
            .chain(unexplained)
            .chain(trials.seen.teardowns)
            .chain(guards)
            .collect(),
        never_ran: ids(&report.never_ran),
        tests: layout.slots.len(),
        rounds: report.rounds,
        rounds_needed: report.rounds_needed,
        trials: report.trials,
        pairs_covered: report.pairs_covered,
        pairs: report.pairs,
        is_interrupted: report.interrupted,
        seed_was_read: trials.seen.seed_was_read || ambient::seed_was_read(),
        duration: start.elapsed(),
    })
}

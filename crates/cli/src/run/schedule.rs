//! Decides when each binary starts.
//!
//! The slowest start first. While others wait to start, a binary of procession's has one slot, and
//! afterwards it takes any that is free. Any other harness fixes its number of threads when it starts, so
//! it gets slots in proportion to its part of the work.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::Result;
use procession_base::file_lock::Lease;
use procession_base::hub::Hub;
use procession_os as os;

use super::binary::TestBinary;
use super::estimates::Estimates;
use super::past_runs::PastRuns;
use super::progress::RunProgress;
use super::running::{EndedBinary, RunningBinary};
use super::settings::RunSettings;
use crate::session::{POLL, ToolSession};

/// How often the records are followed and the progress is drawn.
const REDRAW: Duration = Duration::from_millis(100);

/// Runs the binaries, and returns how each that has started has gone.
pub(super) fn run_all<'a>(
    binaries: &[&'a TestBinary],
    settings: &RunSettings,
    past_runs: &PastRuns,
    session: &mut ToolSession,
) -> Result<Vec<EndedBinary<'a>>> {
    let estimates = Estimates::new(binaries, past_runs, settings.slots);
    let mut waiting: VecDeque<&TestBinary> = binaries.iter().copied().collect();
    waiting
        .make_contiguous()
        .sort_by(|a, b| estimates.work(b).total_cmp(&estimates.work(a)));

    let progress = RunProgress::new(binaries.len(), settings.look);
    let (mut running, mut ended) = (
        Vec::<RunningBinary<'_>>::new(),
        Vec::<EndedBinary<'_>>::new(),
    );
    let (mut leases, mut drawn) = (Vec::new(), Instant::now());
    session.hub.set_crowded(true)?;
    while !(waiting.is_empty() && running.is_empty()) {
        let has_failed = settings.fails_fast && ended.iter().any(|it| !it.is_green);
        if has_failed || os::interrupts().is_some() {
            let reason = if has_failed {
                "a binary has failed"
            } else {
                "the run was interrupted"
            };
            for binary in waiting.drain(..) {
                session.own.add_left_out(&binary.name, reason);
            }
            leases.clear();
        }
        while let Some(&binary) = waiting.front() {
            let threads = estimates.threads(binary);
            let busy: usize = running.iter().map(RunningBinary::weight).sum();
            if busy + threads.max(1) > settings.slots
                || !take_slots(&session.hub, &mut leases, threads)?
            {
                break;
            }
            waiting.pop_front();
            let leases = std::mem::take(&mut leases);
            running.push(RunningBinary::start(binary, leases, settings, session)?);
        }
        if waiting.is_empty() && session.hub.is_crowded() {
            session.hub.set_crowded(false)?;
        }
        std::thread::sleep(POLL);
        session.serve()?;
        for at in (0..running.len()).rev() {
            if running[at].has_ended()? {
                let binary = running.remove(at);
                ended.push(binary.finish(&settings.arguments, session, &progress)?);
            }
        }
        if drawn.elapsed() > REDRAW {
            drawn = Instant::now();
            for binary in &mut running {
                binary.follow(session, &progress);
            }
            let records = running
                .iter()
                .map(|it| (&*it.binary.name, &it.reader.record));
            progress.draw(records, estimates.time_left(&waiting, &running));
        }
    }
    Ok(ended)
}

/// Takes free slots until there are `count`, and returns whether there are.
fn take_slots(hub: &Hub, leases: &mut Vec<Lease>, count: usize) -> Result<bool> {
    while leases.len() < count
        && let Some(lease) = hub.try_take_slot()?
    {
        leases.push(lease);
    }
    Ok(leases.len() == count)
}

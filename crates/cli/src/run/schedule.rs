//! Decides when each job starts.
//!
//! The slowest start first. While some job waits, a binary of procession's has one slot, and afterwards
//! it takes any that is free. Any other harness fixes its number of threads when it starts, so it gets
//! slots in proportion to its part of the work.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::Result;
use procession_base::hub::{Hub, Lease};
use procession_os as os;

use super::estimates::Estimates;
use super::job::Job;
use super::memory::Memory;
use super::progress::Progress;
use super::running::{Ended, Running};
use super::settings::RunSettings;
use crate::session::{POLL, Session};

/// How often the records are followed and the progress is drawn.
const REDRAW: Duration = Duration::from_millis(100);

/// Runs the jobs, and returns how each that has started has gone.
pub(super) fn run_all<'a>(
    jobs: &[&'a Job],
    settings: &RunSettings,
    memory: &Memory,
    session: &mut Session,
) -> Result<Vec<Ended<'a>>> {
    let estimates = Estimates::new(jobs, memory, settings.slots);
    let mut waiting: VecDeque<&Job> = jobs.iter().copied().collect();
    waiting
        .make_contiguous()
        .sort_by(|a, b| estimates.work(b).total_cmp(&estimates.work(a)));

    let progress = Progress::new(jobs.len(), settings.look);
    let (mut running, mut ended) = (Vec::<Running<'_>>::new(), Vec::<Ended<'_>>::new());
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
            for job in waiting.drain(..) {
                session.own.add_left_out(&job.name, reason);
            }
            leases.clear();
        }
        while let Some(&job) = waiting.front() {
            let threads = estimates.threads(job);
            let busy: usize = running.iter().map(Running::weight).sum();
            if busy + threads.max(1) > settings.slots
                || !take_slots(&session.hub, &mut leases, threads)?
            {
                break;
            }
            waiting.pop_front();
            let leases = std::mem::take(&mut leases);
            running.push(Running::start(job, leases, settings, session)?);
        }
        if waiting.is_empty() && session.hub.is_crowded() {
            session.hub.set_crowded(false)?;
        }
        std::thread::sleep(POLL);
        session.serve()?;
        for at in (0..running.len()).rev() {
            if running[at].has_ended()? {
                let job = running.remove(at);
                ended.push(job.finish(&settings.arguments, session, &progress)?);
            }
        }
        if drawn.elapsed() > REDRAW {
            drawn = Instant::now();
            for job in &mut running {
                job.follow(session, &progress);
            }
            let records = running.iter().map(|it| (&*it.job.name, &it.reader.record));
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

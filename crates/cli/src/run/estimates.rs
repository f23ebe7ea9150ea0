//! How long each job will take, going by its last run.

use std::collections::VecDeque;
use std::time::Duration;

use super::harness::Harness;
use super::job::Job;
use super::memory::Memory;
use super::running::Running;

/// *Work* is the number of seconds that something takes in one slot.
pub(super) struct Estimates<'a> {
    memory: &'a Memory,
    slots: usize,
    /// The work of the slowest job. One that has never run is taken to be as slow.
    most: f64,
    /// The work of all jobs together.
    total: f64,
    has_all_times: bool,
}

impl<'a> Estimates<'a> {
    pub(super) fn new(jobs: &[&Job], memory: &'a Memory, slots: usize) -> Self {
        let known = jobs.iter().map(|job| memory.of(job).work);
        let most = known.clone().flatten().fold(0.001, f64::max);
        Self {
            memory,
            slots,
            most,
            total: known.clone().map(|work| work.unwrap_or(most)).sum(),
            has_all_times: known.clone().all(|work| work.is_some()),
        }
    }

    pub(super) fn work(&self, job: &Job) -> f64 {
        self.memory.of(job).work.unwrap_or(self.most)
    }

    /// Returns how many slots the tool is to hold for the job. A binary of procession's takes its own.
    pub(super) fn threads(&self, job: &Job) -> usize {
        if job.harness == Harness::Procession {
            return 0;
        }
        let share = self.slots as f64 * self.work(job) / self.total;
        (share.round() as usize).clamp(1, self.slots)
    }

    /// Returns `None` if some job has never run, since the figure would then be a guess.
    pub(super) fn time_left(
        &self,
        waiting: &VecDeque<&Job>,
        running: &[Running<'_>],
    ) -> Option<Duration> {
        let of_waiting = waiting.iter().map(|job| self.work(job));
        let of_running = running.iter().map(|it| it.work_left(self.work(it.job)));
        let seconds = of_waiting.chain(of_running).sum::<f64>() / self.slots as f64;
        Duration::try_from_secs_f64(seconds)
            .ok()
            .filter(|_| self.has_all_times)
    }
}
